package serve

import (
	"context"
	"errors"
	"net"
	"net/http"
	"net/netip"
	"strings"
	"sync/atomic"
	"testing"

	"github.com/stretchr/testify/assert"

	"github.com/hookconform/hookconform/internal/mockserver"
	"github.com/hookconform/hookconform/internal/mockserver/guard"
)

func TestAWebPageCannotDriveTheServer(t *testing.T) {
	mock := start(t, mockserver.Options{})
	for _, origin := range []string{"https://site.example", "null", "http://127.0.0.1:1", mock.URL + ".site.example"} {
		mock.With("Origin", origin).Call("POST /api/events", acme, http.StatusForbidden)
	}
	rebound := mock.With("Host", "site.example").With("Origin", "http://site.example")
	rebound.Call("POST /api/events", acme, http.StatusForbidden)
	rebound.Call("GET /", nil, http.StatusForbidden)

	mock.With("Origin", mock.URL).Call("POST /api/events", acme, http.StatusAccepted)
	mock.With("Host", "localhost:8025").Get("/api/endpoints")
}

func TestATokenIsDemandedOfAllButTheOpenRoutes(t *testing.T) {
	mock := start(t, mockserver.Options{Token: "the-token"})
	for _, path := range []string{"/api/endpoints", "/api/deliveries", "/api/clock", "/trebol/v2/webhooks", "/kyve/v1/verifications/x"} {
		mock.Call("GET "+path, nil, http.StatusUnauthorized)
		mock.With("Authorization", "Bearer the-token-not").Call("GET "+path, nil, http.StatusUnauthorized)
	}
	mock.Get("/healthz")
	holder := mock.With("Authorization", "bearer the-token").With("Host", "mock:8025")
	holder.Get("/trebol/v2/webhooks")
	holder.With("Origin", "https://site.example").Call("POST /api/events", acme, http.StatusForbidden)
}

func TestLinkLocalTargetsAreNeverDialled(t *testing.T) {
	var dialled atomic.Int32
	mock := start(t, mockserver.Options{Network: guard.Dialer{
		Lookup: func(context.Context, string, string) ([]netip.Addr, error) {
			return []netip.Addr{netip.MustParseAddr("169.254.0.9")}, nil
		},
		Dial: func(context.Context, string, string) (net.Conn, error) {
			dialled.Add(1)
			return nil, errors.New("this dialler is fake")
		},
	}})
	refusal := mock.Call("POST /api/endpoints", object{"provider": "acme", "url": "http://169.254.0.9/"}, http.StatusBadRequest)
	assert.Contains(t, refusal.Get("error").Str, "url: link-local")

	mock.Register(object{"provider": "acme", "url": "http://innocent.test/"})
	mock.Fire(acme)
	assert.Contains(t, mock.Get("/api/deliveries/1").Get("attempts.0.error").Str, "link-local")
	assert.Zero(t, dialled.Load())

	mock.Register(object{"provider": "acme", "url": "http://127.0.0.1/"})
	mock.Fire(acme)
	assert.Equal(t, int32(1), dialled.Load(), "other addresses do reach the dialler")
}

func TestProvidersThatDemandHTTPSRefuseHTTP(t *testing.T) {
	remote := object{"provider": "trebol", "url": "http://receiver.test/"}
	mock := start(t, mockserver.Options{})
	assert.Contains(t, mock.Call("POST /api/endpoints", remote, http.StatusBadRequest).Get("error").Str, "or allow_http")
	mock.Register(object{"provider": "trebol", "url": "http://localhost:3000/"})
	mock.Call("PATCH /api/endpoints/1", remote, http.StatusBadRequest)
	mock.Register(object{"provider": "trebol", "url": "https://receiver.test/"})
	mock.Register(object{"provider": "acme", "url": "http://receiver.test/"})
	start(t, mockserver.Options{AllowHTTP: true}).Register(remote)
}

func TestBadInputIsNamed(t *testing.T) {
	mock := start(t, mockserver.Options{})
	mock.receive(accept, object{"provider": "truv"})
	const create, change, fire = "POST /api/endpoints", "PATCH /api/endpoints/1", "POST /api/events"
	for _, c := range []struct{ route, body, field, cause string }{
		{create, ``, "provider", "one of trevex"},
		{create, `{"provider": "strype"}`, "provider", `did you mean "stripe"`},
		{create, `{"provider": "` + acmeProfile + `"}`, "provider", "one of"},
		{create, `{"provider": "acme"}`, "url", "http://"},
		{create, `{"provider": "standard", "url": "http://localhost", "secret": "whsec_!"}`, "secret", "base64"},
		{create, "{\n\"provider\": }", "", "line 2"},
		{create, `[]`, "", "JSON object"},
		{create, "{\"description\": \"\xe9\"}", "", "UTF-8"},
		{change, `{"provider": "kyve"}`, "provider", "cannot be changed"},
		{change, `{"url": 5}`, "url", "a string"},
		{change, `{"secret": ""}`, "secret", "empty"},
		{change, `{"secert": "x"}`, "secert", `did you mean "secret"`},
		{change, `{"status": "on"}`, "status", "enabled or disabled"},
		{change, `{"events": ["task"]}`, "events", "task-status-updated"},
		{change, `{"headers": {"A": "b\r\nC: d"}}`, "headers", "line break"},
		{change, `{"headers": {"x-webhook-sign": "b"}}`, "headers", "set by the provider"},
		{change, `{"tls": {"ca": "/etc/ca.pem"}}`, "tls.ca", "not a path"},
		{change, `{"tls": {"client_key": "x"}}`, "tls.client_cert", "PEM"},
		{change, `{"faults": {"drop": 50}}`, "faults.drop", "from 0 to 1"},
		{change, `{"faults": {"drop": true}}`, "faults.drop", "a number"},
		{change, `{"faults": {"dorp": 1}}`, "faults.dorp", `did you mean "drop"`},
		{change, `{"faults": {"hold": "5"}}`, "faults.hold", "duration"},
		{fire, `{"provider": "acme", "type": "order.new"}`, "type", "order.paid"},
		{fire, `{"provider": "acme", "event_id": "a\nb"}`, "event_id", "one line"},
		{fire, `{"provider": "acme", "endpoint_id": 1}`, "endpoint_id", "no endpoint 1"},
		{fire, `{"provider": "shopify", "resource_id": "abc"}`, "resource_id", "a number"},
		{fire, `{"provider": "acme", "fields": {"a..b": 1}}`, "fields", "a..b"},
		{fire, `{"provider": "acme", "fields": {"a.999999999": 1}}`, "fields", "not a place"},
		{fire, `{"provider": "acme", "body": "text", "fields": {"a": 1}}`, "fields", "JSON"},
		{fire, `{"provider": "acme", "body_base64": "!"}`, "body_base64", "base64"},
		{"POST /api/endpoints/1/rotate", `{"overlap": "-1h"}`, "overlap", "duration"},
		{"POST /api/endpoints/1/handshake", ``, "id", "no handshake"},
		{"POST /api/clock/advance", `{"by": "soon"}`, "by", "duration"},
		{"GET /api/deliveries?limit=0", ``, "limit", "1 to 1000"},
		{"GET /api/deliveries?status=sent", ``, "status", "delivered"},
		{"GET /api/deliveries?endpoint=1", ``, "endpoint", `did you mean "endpoint_id"`},
	} {
		refusal := mock.Call(c.route, c.body, http.StatusBadRequest)
		assert.Equal(t, c.field, refusal.Get("field").Str, c.body)
		assert.Contains(t, refusal.Get("error").Str, c.cause, c.body)
	}
	assert.Equal(t, int64(1), mock.Get("/api/endpoints").Get("endpoints.#").Int())

	mock.Call(fire, object{"provider": "acme", "body": strings.Repeat("x", 2<<20)}, http.StatusRequestEntityTooLarge)
	mock.Call("GET /api/events", nil, http.StatusMethodNotAllowed)
	for _, route := range []string{"GET /api/nothing", "GET /api/deliveries/9", "POST /api/deliveries/9/resend", "DELETE /api/endpoints/x"} {
		mock.Call(route, nil, http.StatusNotFound)
	}
	mock.Call(fire, "\uFEFF"+`{"provider": "acme"}`+"\r\n", http.StatusAccepted)
}
