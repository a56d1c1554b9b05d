package serve

import (
	"net/http"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"github.com/tidwall/gjson"

	"github.com/hookconform/hookconform/internal/mockserver"
	"github.com/hookconform/hookconform/interop/internal/servertest"
)

func TestTrebolsWebhookAPI(t *testing.T) {
	const created, finished = "verification.v2.created", "verification.v2.finished"
	mock := start(t, mockserver.Options{})
	trebol := mock.With("Authorization", "Bearer any-key")
	mock.receive(accept, nil)
	receiver := servertest.NewReceiver(t, accept)
	fire := func(eventType string) { mock.Fire(object{"provider": "Trébol", "type": eventType}) }

	webhook := trebol.Call("POST /trebol/v2/webhooks",
		object{"url": receiver.URL, "events": []string{finished}, "description": "Producción"}, http.StatusCreated)
	assert.Equal(t, `["wh_2","enabled","Producción"]`, webhook.Get("[id,status,description]").Raw)
	issued := webhook.Get("secret").Str
	assert.Regexp(t, "^whsec_.{24}", issued)
	fire(created)
	fire(finished)
	require.Len(t, receiver.Requests(), 1)
	stampedHeader("Trebol-Signature", issued)(t, receiver.Requests()[0])

	listed := trebol.Get("/trebol/v2/webhooks")
	assert.Equal(t, `["wh_2"]`, listed.Get("#.id").Raw)
	updated := trebol.Call("PUT /trebol/v2/webhooks/wh_2", object{"status": "disabled"}, http.StatusOK)
	assert.NotContains(t, listed.Raw+updated.Raw+trebol.Get("/trebol/v2/webhooks/wh_2").Raw, issued)
	fire(finished)
	assert.Len(t, receiver.Requests(), 1)
	trebol.Call("PUT /trebol/v2/webhooks/wh_2", object{"status": "enabled", "events": []string{created}}, http.StatusOK)
	fire(created)
	assert.Len(t, receiver.Requests(), 2)

	for _, route := range []string{"POST ", "GET ", "GET /wh_2", "PUT /wh_2", "DELETE /wh_2"} {
		method, suffix, _ := strings.Cut(route, " ")
		mock.Call(method+" /trebol/v2/webhooks"+suffix, nil, http.StatusUnauthorized)
	}
	trebol.Call("PUT /trebol/v2/webhooks/wh_2", object{"secret": "mine"}, http.StatusOK)
	fire(created)
	stampedHeader("Trebol-Signature", issued)(t, receiver.Requests()[2])
	trebol.Call("PUT /trebol/v2/webhooks/wh_2", object{"events": []string{}}, http.StatusBadRequest)
	trebol.Call("DELETE /trebol/v2/webhooks/wh_1", nil, http.StatusNotFound)
	trebol.Call("DELETE /trebol/v2/webhooks/wh_2", nil, http.StatusNoContent)
	trebol.Call("GET /trebol/v2/webhooks/wh_2", nil, http.StatusNotFound)
}

func TestAKyveSessionFiresAnEventAndCanBePolled(t *testing.T) {
	mock := start(t, mockserver.Options{})
	receiver := mock.receive(accept, object{"provider": "kyve"})
	session := mock.With("Authorization", "Bearer any-key").Call("POST /kyve/v1/sessions", object{"template_id": "tpl_1"}, http.StatusCreated)
	id := session.Get("id").Str
	mock.Advance("0s")
	require.Len(t, receiver.Requests(), 1)
	event := gjson.Parse(receiver.Requests()[0].Body)
	assert.Equal(t, "verification.created", event.Get("type").Str)
	verification := session.Value().(object)
	delete(verification, "sdk_token")
	assert.Equal(t, verification, event.Get("data.object").Value())
	assert.Equal(t, "created", mock.Get("/kyve/v1/verifications/"+id).Get("status").Str)

	mock.Fire(object{"provider": "kyve", "type": "verification.failed", "resource_id": id})
	assert.Equal(t, "failed", mock.Get("/kyve/v1/verifications/"+id).Get("status").Str)
	mock.Fire(object{"provider": "kyve", "resource_id": id, "state": "expired", "body": "not JSON"})
	assert.Equal(t, "expired", mock.Get("/kyve/v1/verifications/"+id).Get("status").Str)

	wallet := mock.Fire(object{"provider": "kyve", "type": "billing.wallet.updated"}).Get("resource_id").Str
	mock.Call("GET /kyve/v1/verifications/"+wallet, nil, http.StatusNotFound)
	mock.Call("GET /kyve/v1/verifications/ver_unknown", nil, http.StatusNotFound)
}

func TestKyveHonoursAnIdempotencyKey(t *testing.T) {
	mock := start(t, mockserver.Options{})
	mock.receive(accept, object{"provider": "kyve"})
	kyve := mock.With("Authorization", "Bearer any-key").With("Idempotency-Key", "k1")
	first := kyve.Call("POST /kyve/v1/sessions", object{"template_id": "a"}, http.StatusCreated)
	assert.Equal(t, first.Raw, kyve.Call("POST /kyve/v1/sessions", object{"template_id": "a"}, http.StatusCreated).Raw)
	assert.Contains(t, kyve.Call("POST /kyve/v1/sessions", object{"template_id": "b"}, http.StatusConflict).Raw, "idempotency_conflict")
	assert.Equal(t, int64(1), mock.Get("/api/deliveries").Get("deliveries.#").Int())
	assert.NotEqual(t, first.Raw, kyve.With("Idempotency-Key", "k2").Call("POST /kyve/v1/sessions", nil, http.StatusCreated).Raw)
}
