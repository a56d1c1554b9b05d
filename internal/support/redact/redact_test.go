package redact

import (
	"encoding/base64"
	"encoding/hex"
	"encoding/json"
	"fmt"
	"html"
	"net/url"
	"strconv"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
)

func inJSON(text string) string {
	quoted, _ := json.Marshal(text) // a string always marshals
	return string(quoted[1 : len(quoted)-1])
}

func everyByte(format string) func(string) string {
	return func(text string) (escaped string) {
		for _, b := range []byte(text) {
			escaped += fmt.Sprintf(format, b)
		}
		return escaped
	}
}

func TestEachSpellingIsHidden(t *testing.T) {
	spell := map[string]func(string) string{
		"as it is":     strings.Clone,
		"JSON":         inJSON,
		"JSON twice":   func(s string) string { return inJSON(inJSON(s)) },
		"JSON, as PHP": func(s string) string { return strings.ReplaceAll(inJSON(s), "/", `\/`) },
		"JSON, all ASCII": func(s string) string {
			return strings.NewReplacer("é", `\u00e9`, "😀", `\ud83d\ude00`).Replace(inJSON(s))
		},
		"Go literal":         func(s string) string { return strings.Trim(strconv.QuoteToASCII(s), `"`) },
		"byte escapes":       everyByte(`\x%02x`),
		"query":              url.QueryEscape,
		"path":               url.PathEscape,
		"every byte escaped": everyByte("%%%02x"),
		"query twice":        func(s string) string { return url.QueryEscape(url.QueryEscape(s)) },
		"HTML":               html.EscapeString,
		"HTML in JSON":       func(s string) string { return inJSON(html.EscapeString(s)) },
		"hex":                func(s string) string { return hex.EncodeToString([]byte(s)) },
		"base64":             func(s string) string { return base64.StdEncoding.EncodeToString([]byte(s)) },
		"base64 for URLs":    func(s string) string { return base64.RawURLEncoding.EncodeToString([]byte(s)) },
		"base64 in a query":  func(s string) string { return url.QueryEscape(base64.StdEncoding.EncodeToString([]byte(s))) },
	}
	for _, secret := range []string{"plain-signing-secret", `a/b+c= "d"<é>&😀\z`, "100%41&amp;sure"} {
		redactor := New(secret)
		for name, write := range spell {
			text := "key [" + write(secret) + "] is wrong"
			assert.Equal(t, "key ["+Mark+"] is wrong", redactor.Text(text), "%s of %s", name, secret)
			assert.True(t, redactor.Contains(text))
		}
	}
}

func TestASecretInsideLongerBase64IsFound(t *testing.T) {
	const secret = "plain-signing-secret"
	for _, before := range []string{"", "a", "ab"} {
		assert.True(t, New(secret).Contains(base64.StdEncoding.EncodeToString([]byte(before+secret+"after"))), before)
	}
}

func TestUsablePartsAreHidden(t *testing.T) {
	key := []byte("twenty-four bytes of key")
	bare := base64.StdEncoding.EncodeToString(key)
	redactor := New("whsec_"+bare, "Bearer abcdefgh", "Basic "+base64.StdEncoding.EncodeToString([]byte("me:open-sesame")))
	for _, text := range []string{"whsec_" + bare, bare, hex.EncodeToString(key), "abcdefgh", "open-sesame"} {
		assert.Equal(t, Mark, redactor.Text(text))
	}
}

func TestOtherTextIsLeftAlone(t *testing.T) {
	const text = `the latest tests: 100% \q &c; "a\"b" 61 password`
	for _, redactor := range []*Redactor{nil, New(), New("", " "), New("test", "e", "my_password")} {
		assert.Equal(t, text, redactor.Text(text))
		assert.False(t, redactor.Contains(text))
	}
}

func TestAShortSecretIsHiddenWhereItStandsAlone(t *testing.T) {
	assert.Equal(t, `latest key=[redacted] "[redacted]" key%3D[redacted]`, New("test").Text(`latest key=test "test" key%3Dtest`))
}

func TestOverlappingSecretsLeaveNoPart(t *testing.T) {
	assert.Equal(t, "<"+Mark+">", New("aaaa-bbbb-cccc", "cccc-dddd-eeee").Text("<aaaa-bbbb-cccc-dddd-eeee>"))
}

func TestHeader(t *testing.T) {
	for _, name := range []string{"Authorization", "proxy-authorization", "Set-Cookie", "X-API-Key", "X-Auth-Token"} {
		assert.Equal(t, Mark, New().Header(name, "unknown"), name)
	}
	assert.Equal(t, "v1=abc", New().Header("X-Signature", "v1=abc"))
	assert.Equal(t, "42", New().Header("Idempotency-Key", "42"))
	assert.Equal(t, "is "+Mark, New("the-secret").Header("X-Debug", "is the-secret"))
}

func TestURL(t *testing.T) {
	for raw, want := range map[string]string{
		"https://me:pw@host/a@b":            "https://host/a@b",
		"https://token@host":                "https://host",
		"https://me:p/w#x@host/hook":        "https://host/hook",
		"me:pw@host/hook":                   "host/hook",
		"http://h/?k=v&bare&e=#fragment":    "http://h/?k=redacted&redacted&e=",
		"http://h/{resource_id}":            "http://h/{resource_id}",
		"http://h/effects?id={resource_id}": "http://h/effects?id={resource_id}",
	} {
		assert.Equal(t, want, URL(raw))
	}
}

func TestURLSecrets(t *testing.T) {
	assert.ElementsMatch(t, []string{"bWU6cEB3", "p@w", "abc", "0123456789abcdef", "provider=advanceai"},
		URLSecrets("https://me:p%40w@host/?token=abc&code=0123456789abcdef&provider=advanceai&id={resource_id}"))
}

func TestArgument(t *testing.T) {
	for argument, want := range map[string]string{
		"psql postgres://me:p@w@db/app -c x":     "psql postgres://[redacted]@db/app -c x",
		"psql postgres://me:$PASSWORD@db/app":    "psql postgres://me:$PASSWORD@db/app",
		"curl -u me:pw http://h":                 "curl -u me:[redacted] http://h",
		`curl -H "Authorization: Bearer abc" h`:  `curl -H "Authorization: Bearer [redacted]" h`,
		`curl -H "Authorization: Bearer $TOKEN"`: `curl -H "Authorization: Bearer $TOKEN"`,
		"PGPASSWORD=pw psql":                     "PGPASSWORD=[redacted] psql",
		"http://h/?monkey=1&api_key=abc&x=1":     "http://h/?monkey=1&api_key=[redacted]&x=1",
		"http://h/?key={resource_id}":            "http://h/?key={resource_id}",
		"./serve known-secret":                   "./serve [redacted]",
	} {
		assert.Equal(t, want, New("known-secret").Argument(argument))
	}
}

func FuzzText(f *testing.F) {
	f.Add(`\ud83d\u`, "%4", "&#x1F600;")
	f.Add("whsec_abc", `\`, "%")
	f.Fuzz(func(t *testing.T, before, secret, after string) {
		// Long enough to be hidden inside words too, and unlike any part of the mark.
		secret = "<<<<" + secret + ">>>>"
		redactor := New(secret)
		assert.NotContains(t, redactor.Text(before+secret+after), secret)
		assert.NotContains(t, redactor.Argument(before+secret+after), secret)
		assert.NotContains(t, URL(before), "#")
	})
}
