package redact

import (
	"math/rand/v2"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
)

func TestPathsThatPeopleWroteStayReadable(t *testing.T) {
	for path := range strings.FieldsSeq(`/webhooks/stripe /api/v1/hooks/identity-verification /v1beta1/oauth2callback /hooks/KYCWebhook
		/api/StripeWebhookHandler /api/2024-01-01/payment_intent.succeeded /tenants/acme2024/n8n/auth0/3ds /wp-json/wc/v3/webhook.php
		/tr%C3%A9bol/notificaciones /healthchecks/identityverification /partner-0042/e1234 /effects/{resource_id} /handleWebhookV2
		/effects/$HOOKCONFORM_RESOURCE_ID /通知/ウェブフック /index.php?route=webhook&id={resource_id}&v=2`) {
		assert.Empty(t, URLSecrets("https://k8s-ingress-7f9c4d.example:8443"+path), path)
	}
}

func TestTokensInAURLAreHidden(t *testing.T) {
	for path, want := range map[string]string{
		"/services/T024BE7LD/B01M2N3P4Q5/x8GkQ2vTz0LmWc4RbY7nHs1d": "/services/#/#/#",
		"/hooks/catch/123456/bq7x2ko/":                             "/hooks/catch/123456/#/",
		"/webhook/0b9f3c1e-5d2a-4c7b-9e8f-1a2b3c4d5e6f":            "/webhook/#",
		"/webhook/abcdef12-1234-1234-1234-abcdefabcdef":            "/webhook/#",
		"/bot123456:AAH-dqTcvCH1vGWJxfSeofSAs0K5PALDsaw/in":        "/#/in",
		"/hook/PATHTOKEN":                                     "/hook/#",
		"/hook/tok_9f8e7d6c/{resource_id}":                    "/hook/#/{resource_id}",
		"/hook/a%2Fb%2BZ9q7Kx%3D":                             "/hook/#",
		"/hook?sig=QSIG343434&hmac=abc&subscription-key=open": "/hook?sig=#&hmac=#&subscription-key=#",
		"/hook?s=abcdefgh&t=12345678&u=a+b%21cdef&kind=paid":  "/hook?#&t=#&u=#&kind=paid",
		"/hook?Zk29xQ7p#Qw83nV5r":                             "/hook?###",
	} {
		for _, origin := range []string{"", "https://hooks.example"} {
			assert.Equal(t, origin+want, strings.ReplaceAll(New(URLSecrets(origin+path)...).Text(origin+path), Mark, "#"))
		}
	}
}

func TestRandomTokensAreRecognised(t *testing.T) {
	const lower, digits = "abcdefghijklmnopqrstuvwxyz", "0123456789"
	random := rand.New(rand.NewPCG(1, 2))
	for _, alphabet := range []string{"abcdef" + digits, lower + digits, lower + strings.ToUpper(lower) + digits + "-_", strings.ToUpper(lower) + "234567"} {
		missed := 0
		for range 10_000 {
			token := make([]byte, 20)
			for i := range token {
				token[i] = alphabet[random.IntN(len(alphabet))]
			}
			if !isToken(string(token)) {
				missed++
			}
		}
		t.Log(missed, "of 10,000 were missed in", alphabet)
		assert.LessOrEqual(t, missed, 30, alphabet)
	}
}

func TestPlainSettingsAreNoSecrets(t *testing.T) {
	for setting := range strings.FieldsSeq(`PORT=8080 DEBUG=1 NODE_ENV=production ASPNETCORE_ENVIRONMENT=Development LEVEL=WARNING WAIT=250ms
		HOST=127.0.0.1 LISTEN=:${PORT} BIND=0.0.0.0:8080 CACHE=redis:6379 EVENT=invoice.paid ROUTE=/webhooks/stripe NODE_PATH=/usr/share/nodejs
		DB=${HOOKCONFORM_DATA_DIR}/app.db KEY=${HOOKCONFORM_SECRET} API=${HOOKCONFORM_DOWNSTREAM_URL}/v1 QUEUE=redis://auth:6379/0
		DB=postgres://postgres@localhost/app?sslmode=disable
		USE_SECRET=true TOKEN_TTL=3600 SIGNATURE_HEADER=Signature KEY_FILE=./server.key PWD=/srv/app EMPTY=`) {
		name, value, _ := strings.Cut(setting, "=")
		assert.Empty(t, SettingSecrets(name, value), setting)
	}
}

func TestSecretsInASettingAreHiddenAloneToo(t *testing.T) {
	for setting, secret := range map[string]string{
		"API_KEY=open":                                   "open",
		"DB_PASS=sesame":                                 "sesame",
		"ANYTHING=some-chosen-value":                     "some-chosen-value",
		"ANYTHING=Xk29fQ":                                "Xk29fQ",
		"ANYTHING=prefix-and-more-${PORT}":               "prefix-and-more-",
		"DATABASE_URL=postgres://app:s%40same@db/app":    "s@same",
		"DATABASE_URL=postgres://app:se/s#ame@db/app":    "se/s#ame",
		"CACHE=redis://:sesame@cache:${PORT}":            "sesame",
		"DB=jdbc:postgresql://db/app?password=sesame":    "sesame",
		"DB=host=db password='open sesame' user=app":     "open sesame",
		"DB=Server=db;Pwd=sesame;Database=app":           "sesame",
		"DB=app:sesame@tcp(db:3306)/app":                 "sesame",
		`CONFIG={"user": "app", "password": "sesame"}`:   "sesame",
		"SENTRY=https://9f8e7d6c5b4a@errors.example/1":   "9f8e7d6c5b4a",
		"API=https://sesame@api.example":                 "sesame",
		"CHAT=https://chat.example/in/x8GkQ2vTz0LmWc4R":  "x8GkQ2vTz0LmWc4R",
		"PEM=-----BEGIN-----\nMIIEvQIBADANBgkq\n--END--": "MIIEvQIBADANBgkq",
	} {
		name, value, _ := strings.Cut(setting, "=")
		redactor := New(SettingSecrets(name, value)...)
		assert.Equal(t, "is "+Mark, redactor.Text("is "+secret), setting)
		assert.NotContains(t, redactor.Text(value), secret)
	}
}

func TestAnInheritedVariableIsSecretByItsNameOrItsLogin(t *testing.T) {
	assert.Empty(t, InheritedSecrets("GIT_AUTHOR_EMAIL", "builds@acme.example"))
	assert.Empty(t, InheritedSecrets("SSH_AUTH_SOCK", "/tmp/ssh-Xk29fQ/agent"))
	assert.Contains(t, InheritedSecrets("PGPASSWORD", "sesame"), "sesame")
	assert.Contains(t, InheritedSecrets("DATABASE_URL", "postgres://app:sesame@db/app"), "sesame")
}

func TestPasswordsInCommands(t *testing.T) {
	for _, line := range []string{
		"redis-cli -h cache -a sesame get x", "redis-cli -a 'sesame' get x", "mysql -u app -psesame app", "sshpass -p sesame ssh -p 2222 host",
		"mongosh -u app -p sesame", "sqlcmd -U sa -P sesame", "count --password sesame", `count --api-key "sesame"`, "count --token=sesame",
		"curl -u me:sesame host", "curl -H 'X-Api-Key: sesame' host", "curl 'http://host/count?sig=sesame'", "MYSQL_PWD=sesame mysql -p app",
	} {
		assert.Equal(t, Mark, New(CommandSecrets(line)...).Text("sesame"), line)
		assert.Equal(t, strings.ReplaceAll(line, "sesame", Mark), New().Argument(line))
	}
	for _, line := range []string{
		"mkdir -p data && ls -a data", "redis-cli -p 6379 get x | grep -a handled", `redis-cli -a "$REDIS_PW2" get "key:$ID"`,
		"psql -p 5432 --no-password -c x", "curl http://auth:8080/count", "count --token-file secrets.txt", "count --token $(cat file)",
	} {
		assert.Empty(t, CommandSecrets(line), line)
		assert.Equal(t, line, New().Argument(line))
	}
}
