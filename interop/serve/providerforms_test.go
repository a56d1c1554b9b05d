package serve

import (
	"net/http"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"github.com/tidwall/gjson"

	"github.com/hookconform/hookconform/internal/mockserver"
)

const (
	trebolWebhooks = "/trebol/v2/webhooks"
	trebolWebhook  = trebolWebhooks + "/wh_1"
	kyveSessions   = "POST /kyve/v1/sessions"
)

func newTrebolWebhook() object {
	return object{"url": "https://receiver.test/trebol", "events": []string{"verification.v2.created"}}
}

func TestTrebolTakesTheCallsOfItsReference(t *testing.T) {
	trebol := start(t, mockserver.Options{}).With("x-api-key", "any-key")
	trebol.Call("POST "+trebolWebhooks, newTrebolWebhook(), http.StatusCreated)
	assert.Equal(t, `["wh_1"]`, trebol.Get(trebolWebhooks).Get("#.id").Raw)

	assert.Equal(t, "disabled", trebol.Call("PUT "+trebolWebhook, object{"active": false}, http.StatusOK).Get("status").Str)
	changed := trebol.Call("PUT "+trebolWebhook, object{"url": "https://receiver.test/v2", "active": true, "team": "risk"}, http.StatusOK)
	assert.Equal(t, `["https://receiver.test/v2","enabled"]`, changed.Get("[url,status]").Raw)
	trebol.Call("PUT "+trebolWebhook, changed.Raw, http.StatusOK)

	assert.NotEmpty(t, trebol.Call("DELETE "+trebolWebhook, nil, http.StatusOK).Get("message").Str)
	trebol.Call("GET "+trebolWebhook, nil, http.StatusNotFound)
}

func TestTrebolsErrorsHaveItsForm(t *testing.T) {
	mock := start(t, mockserver.Options{})
	trebol := mock.With("x-api-key", "any-key")
	trebol.Call("POST "+trebolWebhooks, newTrebolWebhook(), http.StatusCreated)
	invalid := func(route, body string) gjson.Result { return trebol.Call(route, body, http.StatusBadRequest) }
	for _, c := range []struct {
		answer      gjson.Result
		code, field string
	}{
		{mock.Call("GET "+trebolWebhooks, nil, http.StatusUnauthorized), "UNAUTHORIZED", ""},
		{trebol.With("Origin", "null").Call("GET "+trebolWebhooks, nil, http.StatusForbidden), "FORBIDDEN", ""},
		{trebol.Call("GET "+trebolWebhooks+"/wh_9", nil, http.StatusNotFound), "NOT_FOUND", ""},
		{trebol.Call("GET /trebol/v2/nothing", nil, http.StatusNotFound), "NOT_FOUND", ""},
		{trebol.Call("PATCH "+trebolWebhook, nil, http.StatusMethodNotAllowed), "BAD_REQUEST", ""},
		{invalid("POST "+trebolWebhooks, `{"url":`), "BAD_REQUEST", ""},
		{invalid("POST "+trebolWebhooks, `{"url": "https://receiver.test/"}`), "VALIDATION_ERROR", "events"},
		{invalid("PUT "+trebolWebhook, `{"active": "yes"}`), "VALIDATION_ERROR", "active"},
		{invalid("PUT "+trebolWebhook, `{"active": true, "status": "disabled"}`), "VALIDATION_ERROR", "active"},
		{invalid("PUT "+trebolWebhook, `{"URL": "https://receiver.test/"}`), "VALIDATION_ERROR", "URL"},
	} {
		assert.Equal(t, []string{"false", c.code, c.field},
			[]string{c.answer.Get("success").Raw, c.answer.Get("code").Str, c.answer.Get("field").Str}, c.answer.Raw)
		assert.Equal(t, c.answer.Get("error").Str, c.answer.Get("message").Str)
		assert.WithinDuration(t, time.Now(), c.answer.Get("timestamp").Time(), time.Hour)
	}
}

func TestTrebolTakesTheServersTokenAsItsKey(t *testing.T) {
	mock := start(t, mockserver.Options{Token: "the-token"})
	mock.With("x-api-key", "the-token").Get(trebolWebhooks)
	mock.With("x-api-key", "another").With("Authorization", "Bearer the-token").Get(trebolWebhooks)
	mock.With("x-api-key", "another").Call("GET "+trebolWebhooks, nil, http.StatusUnauthorized)
	mock.With("x-api-key", "the-token").Call("GET /api/endpoints", nil, http.StatusUnauthorized)
}

func TestTrebolWithABearerTokenNeedsNoEvents(t *testing.T) {
	trebol := start(t, mockserver.Options{}).With("Authorization", "Bearer any-key")
	trebol.Call("POST "+trebolWebhooks, object{"url": "https://receiver.test/"}, http.StatusCreated)
}

func TestAKyveSessionKeepsItsTemplateAndMetadata(t *testing.T) {
	const settings = "[template_id,template_version,metadata,redirect_url]"
	const want = `["tpl_1",1,{"customer":"cus_7"},"https://shop.test/done"]`
	mock := start(t, mockserver.Options{})
	receiver := mock.receive(accept, object{"provider": "kyve"})
	kyve := mock.With("Authorization", "Bearer ak_test_1")
	session := kyve.Call(kyveSessions,
		`{"template_id": "tpl_1", "metadata": { "customer": "cus_7" }, "redirect_url": "https://shop.test/done"}`, http.StatusCreated)
	assert.Equal(t, want, session.Get(settings).Raw)
	token, id := session.Get("sdk_token").Str, session.Get("id").Str
	require.NotEmpty(t, token)

	mock.Fire(object{"provider": "kyve", "type": "verification.updated", "resource_id": id})
	mock.Fire(object{"provider": "kyve.dev", "resource_id": id})
	require.Len(t, receiver.Requests(), 3)
	for _, request := range receiver.Requests() {
		assert.Equal(t, want, gjson.Get(request.Body, "data.object."+settings).Raw)
		assert.NotContains(t, request.Body, token)
	}
	mock.Fire(object{"provider": "kyve", "resource_id": id, "fields": object{"data.object.metadata.tier": 2}})
	assert.Equal(t, `["completed",{"customer":"cus_7","tier":2}]`, kyve.Get("/kyve/v1/verifications/"+id).Get("[status,metadata]").Raw)

	mock.Fire(object{"provider": "kyve", "resource_id": id, "body": "{}"})
	assert.Equal(t, "{}", receiver.Requests()[4].Body, "the user's own body gains nothing")
}

func TestKyveResolvesATemplate(t *testing.T) {
	kyve := start(t, mockserver.Options{}).With("Authorization", "Bearer ak_test_1")
	template := func(request object) string {
		return kyve.Call(kyveSessions, request, http.StatusCreated).Get("template_id").Str
	}
	usual, basic := template(object{}), template(object{"template_slug": "basic"})
	assert.Regexp(t, "^tpl_.{12}$", usual)
	assert.Equal(t, usual, template(object{"template_id": nil}))
	assert.Equal(t, basic, template(object{"template_slug": "basic"}))
	assert.NotContains(t, []string{usual, basic}, template(object{"template_slug": "full"}))
}

func TestKyvesErrorsHaveItsForm(t *testing.T) {
	mock := start(t, mockserver.Options{})
	kyve := mock.With("Authorization", "Bearer ak_test_1").With("Idempotency-Key", "k")
	kyve.Call(kyveSessions, nil, http.StatusCreated)
	guarded := start(t, mockserver.Options{Token: "the-token"}).With("Authorization", "Bearer another")
	for code, answer := range map[string]gjson.Result{
		"authentication_required": mock.Call(kyveSessions, nil, http.StatusUnauthorized),
		"invalid_api_key":         guarded.Call(kyveSessions, nil, http.StatusUnauthorized),
		"verification_not_found":  kyve.Call("GET /kyve/v1/verifications/ver_none", nil, http.StatusNotFound),
		"not_found":               kyve.Call("GET /kyve/v1/nothing", nil, http.StatusNotFound),
		"method_not_allowed":      kyve.Call("PUT /kyve/v1/sessions", nil, http.StatusMethodNotAllowed),
		"idempotency_conflict":    kyve.Call(kyveSessions, object{"template_id": "b"}, http.StatusConflict),
		"validation_error":        kyve.Call(kyveSessions, "[]", http.StatusUnprocessableEntity),
	} {
		assert.Equal(t, code, answer.Get("error.code").Str)
	}

	response, err := http.Post(mock.URL+"/kyve/v1/sessions", "application/json", strings.NewReader("{}"))
	require.NoError(t, err)
	defer response.Body.Close()
	assert.Regexp(t, "^req_.", response.Header.Get("KYC-Request-Id"))
}
