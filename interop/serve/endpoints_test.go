package serve

import (
	"crypto/tls"
	"fmt"
	"io"
	"log/slog"
	"net/http"
	"net/http/httptest"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"github.com/tidwall/gjson"

	"github.com/hookconform/hookconform/internal/mockserver"
	"github.com/hookconform/hookconform/internal/network/pki"
	"github.com/hookconform/hookconform/interop/internal/servertest"
)

func TestAGeneratedSecretIsShownOnceAndSigns(t *testing.T) {
	mock := start(t, mockserver.Options{})
	receiver := servertest.NewReceiver(t, accept)
	generated := mock.Register(object{"provider": "acme", "url": receiver.URL}).Get("secret").Str
	require.NotEmpty(t, generated)
	mock.Fire(acme)
	stampedHeader("Acme-Signature", generated)(t, receiver.Requests()[0])
	assert.NotContains(t, mock.Get("/api/endpoints/1").Raw, generated)
}

func TestAChangeReachesPendingDeliveries(t *testing.T) {
	mock := start(t, mockserver.Options{})
	mock.receive(fail, object{"description": "kept"})
	mock.Fire(acme)

	fixed := servertest.NewReceiver(t, accept)
	changed := mock.Call("PATCH /api/endpoints/1", object{"url": fixed.URL, "secret": "another-secret", "status": "disabled"}, http.StatusOK)
	assert.Equal(t, "kept", changed.Get("description").Str)
	mock.Advance("24h")
	assert.Empty(t, fixed.Requests(), "a disabled endpoint's retries wait")

	mock.Call("PUT /api/endpoints/1", object{"status": "enabled"}, http.StatusOK)
	mock.Advance("0s")
	require.Len(t, fixed.Requests(), 1)
	stampedHeader("Acme-Signature", "another-secret")(t, fixed.Requests()[0])
}

func TestDeletingAnEndpointCancelsItsDeliveries(t *testing.T) {
	mock := start(t, mockserver.Options{})
	receiver := mock.receive(fail, nil)
	mock.Fire(acme)

	arrived, release := make(chan struct{}), make(chan struct{})
	receiver.Answer(http.HandlerFunc(func(w http.ResponseWriter, _ *http.Request) {
		close(arrived)
		<-release
		w.WriteHeader(http.StatusBadGateway)
	}))
	mock.Call("POST /api/events", acme, http.StatusAccepted)
	<-arrived
	mock.Call("DELETE /api/endpoints/1", nil, http.StatusNoContent)
	close(release)

	assert.Zero(t, mock.Advance("24h").Get("pending").Int())
	assert.Equal(t, `[["cancelled",1],["cancelled",1]]`, mock.Get("/api/deliveries").Get("deliveries.#.[status,attempts.#]").Raw)
	assert.Equal(t, "[]", mock.Get("/api/endpoints").Get("endpoints").Raw)
	mock.Call("GET /api/endpoints/1", nil, http.StatusNotFound)
	assert.Contains(t, mock.Call("POST /api/deliveries/1/resend", nil, http.StatusBadRequest).Raw, "deleted")
}

func TestBothSecretsSignDuringTheOverlap(t *testing.T) {
	mock := start(t, mockserver.Options{})
	receiver := mock.receive(accept, nil)
	rotated := mock.Call("POST /api/endpoints/1/rotate", object{"overlap": "1h"}, http.StatusOK)
	assert.True(t, rotated.Get("overlap_ends_at").Exists())
	fresh := rotated.Get("secret").Str

	mock.Advance("59m")
	mock.Fire(acme)
	mock.Advance("1m")
	mock.Fire(acme)
	stampedHeader("Acme-Signature", fresh, secret)(t, receiver.Requests()[0])
	stampedHeader("Acme-Signature", fresh)(t, receiver.Requests()[1])
	assert.False(t, mock.Get("/api/endpoints/1").Get("overlap_ends_at").Exists())
}

func TestSecretsTakeTurnsWhereAHeaderHoldsOneSignature(t *testing.T) {
	mock := start(t, mockserver.Options{})
	receiver := mock.receive(accept, object{"provider": "truv"})
	rotated := mock.Call("POST /api/endpoints/1/rotate", object{"secret": "the-next-secret"}, http.StatusOK)
	assert.False(t, rotated.Get("secret").Exists())
	for range 2 {
		mock.Fire(object{"provider": "truv", "body": "{}"})
	}
	requests := receiver.Requests()
	assert.ElementsMatch(t, []string{"v1=" + hexSum(secret, "{}"), "v1=" + hexSum("the-next-secret", "{}")},
		[]string{requests[0].Header.Get("X-WEBHOOK-SIGN"), requests[1].Header.Get("X-WEBHOOK-SIGN")})
}

func TestAHandshakeNeedsItsChallengeBack(t *testing.T) {
	mock := start(t, mockserver.Options{})
	receiver := mock.receive(accept, nil)
	for format, want := range map[string]string{
		"%s\n": "delivered", `{"challenge": "%s"}`: "delivered", "challenge=%s": "delivered",
		"not %s": "failed", "%.5s": "failed", "%.0s": "failed",
	} {
		receiver.Answer(http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
			body, _ := io.ReadAll(r.Body)
			fmt.Fprintf(w, format, gjson.GetBytes(body, "challenge").Str)
		}))
		handshake := mock.Call("POST /api/endpoints/1/handshake", nil, http.StatusOK)
		assert.Equal(t, want, handshake.Get("status").Str, format)
		assert.JSONEq(t, handshake.Raw, mock.Get("/api/deliveries/"+handshake.Get("id").Raw).Raw)
	}
	stampedHeader("Acme-Signature", secret)(t, receiver.Requests()[0])
	assert.Zero(t, mock.Get("/api/clock").Get("pending").Int(), "a handshake is not retried")
}

// mutualTLS starts an endpoint that demands a client certificate, and returns the settings that reach it.
func mutualTLS(t *testing.T, answer http.Handler) (url string, settings object) {
	t.Helper()
	authority, err := pki.NewAuthority("test")
	require.NoError(t, err)
	client, err := authority.Client("provider")
	require.NoError(t, err)
	pair, err := authority.Server([]string{"127.0.0.1"}, time.Now().Add(time.Hour))
	require.NoError(t, err)
	certificate, err := pair.TLS()
	require.NoError(t, err)

	endpoint := httptest.NewUnstartedServer(answer)
	endpoint.TLS = &tls.Config{Certificates: []tls.Certificate{certificate}, ClientCAs: authority.Pool(), ClientAuth: tls.RequireAndVerifyClientCert}
	endpoint.Config.ErrorLog = slog.NewLogLogger(slog.DiscardHandler, slog.LevelError)
	endpoint.StartTLS()
	t.Cleanup(endpoint.Close)
	return endpoint.URL, object{"ca": string(authority.CertPEM), "client_cert": string(client.CertPEM), "client_key": string(client.KeyPEM)}
}

func TestEachEndpointHasItsOwnCertificates(t *testing.T) {
	mock := start(t, mockserver.Options{})
	url, settings := mutualTLS(t, accept)
	for _, pems := range []object{{}, {"ca": settings["ca"]}, settings} {
		mock.Register(object{"provider": "acme", "url": url, "tls": pems})
	}
	mock.Fire(acme)
	log := mock.Get("/api/deliveries")
	assert.Equal(t, `["delivered","pending","pending"]`, log.Get("deliveries.#.status").Raw)
	assert.Contains(t, log.Get("deliveries.2.attempts.0.error").Str, "unknown authority")
}

func TestCredentialsReachNoAnswerOrLogEvenWhenEchoed(t *testing.T) {
	const header, password, query, token = "header-value-123", "url-password-123", "query-token-123", "server-token-123"
	const neighbour, second, third = "neighbours-secret-123", "second-secret-123", "third-secret-123"
	var terminal strings.Builder
	mock := start(t, mockserver.Options{Token: token, Logger: slog.New(slog.NewTextHandler(&terminal, nil))})
	mock.Client = mock.With("Authorization", "Bearer "+token)

	known := make(chan string, 1)
	url, settings := mutualTLS(t, http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		w.Header().Set("X-Echo", r.Header.Get("X-Tenant")+" "+secret)
		fmt.Fprintln(w, "echo:", r.Header, r.URL, <-known)
	}))
	key := settings["client_key"].(string)
	credentials := []string{secret, second, third, neighbour, header, password, query, token, strings.Split(key, "\n")[1]}
	known <- fmt.Sprintf("%q %q", credentials, key)

	url = strings.Replace(url, "://", "://user:"+password+"@", 1) + "/?key=" + query
	shown := mock.Register(object{"provider": "acme", "url": url, "secret": secret, "tls": settings, "headers": object{"X-Tenant": header}})
	answers := []gjson.Result{
		shown,
		mock.Register(object{"provider": "trebol", "url": url, "secret": neighbour}),
		mock.Call("POST /api/endpoints/1/rotate", object{"secret": second}, http.StatusOK),
		mock.Call("PUT /api/endpoints/1", object{"secret": third, "url": shown.Get("url").Str}, http.StatusOK),
		mock.Fire(object{"provider": "acme", "resource_id": "r", "fields": object{"leak": third}}),
	}
	for _, path := range []string{"/api/endpoints", "/api/deliveries", "/api/deliveries/1", "/api/resources/acme/r", "/trebol/v2/webhooks"} {
		answers = append(answers, mock.Get(path))
	}
	echo := mock.Get("/api/deliveries/1").Get("attempts.0.response.body").Str
	assert.Contains(t, echo, "X-Tenant:[[redacted]]", "the header was sent")
	assert.Contains(t, echo, "?key=[redacted]", "sending back the shown URL kept the real one")

	mock.stop()
	require.Contains(t, terminal.String(), "delivered")
	for _, credential := range credentials {
		assert.NotContains(t, fmt.Sprint(answers), credential)
		assert.NotContains(t, terminal.String(), credential)
	}
}
