package serve

import (
	"fmt"
	"net/http"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/hookconform/hookconform/internal/mockserver"
)

func TestARepeatedKeyIsRefused(t *testing.T) {
	mock := start(t, mockserver.Options{})
	mock.Client = mock.With("Authorization", "Bearer any-key")
	receiver := mock.receive(accept, nil)
	const change, fire = "PATCH /api/endpoints/1", "POST /api/events"
	for _, c := range []struct{ route, body, field string }{
		{fire, `{"provider": "kyve", "provider": "acme"}`, "provider"},
		{fire, `{"provider": "kyve", "\u0070rovider": "acme"}`, "provider"},
		{fire, `{"provider": "acme", "fields": {"id": 1, "id": 2}}`, "fields.id"},
		{change, `{"faults": {"drop": 1, "drop": 0}}`, "faults.drop"},
		{change, `{"faults": {"dorp": 1}, "faults": {}}`, "faults"},
		{change, `{"headers": {"X-Tenant": "a", "X-Tenant": "b"}}`, "headers.X-Tenant"},
		{"POST /api/clock/advance", `{"by": "1s", "by": "1h"}`, "by"},
		{"POST " + trebolWebhooks, `{"url": "https://a.test", "url": "https://b.test"}`, "url"},
		{"GET /api/deliveries?status=failed&status=pending", ``, "status"},
	} {
		refusal := mock.Call(c.route, c.body, http.StatusBadRequest)
		assert.Equal(t, c.field+": it is given twice", refusal.Get("error").Str)
	}
	refusal := mock.Call(kyveSessions, `{"metadata": {}, "metadata": {}}`, http.StatusUnprocessableEntity)
	assert.Equal(t, "it is given twice", refusal.Get("error.fields.metadata").Str)

	mock.Fire(`{"provider": "acme", "body": {"id": 1, "id": 2}}`)
	require.Len(t, receiver.Requests(), 1)
	assert.Equal(t, `{"id": 1, "id": 2}`, receiver.Requests()[0].Body, "a body is the user's to spoil")
}

func TestFieldsCannotGrowABodyWithoutBound(t *testing.T) {
	fields := object{}
	for i := range 200 {
		fields[fmt.Sprint("key", i, strings.Repeat(".999", 60))] = 1
	}
	refusal := start(t, mockserver.Options{}).Call("POST /api/events", object{"provider": "acme", "fields": fields}, http.StatusBadRequest)
	assert.Contains(t, refusal.Get("error").Str, "fields: they make the body larger than")
}

func TestAnOverlongValueIsRefusedAndNotRepeated(t *testing.T) {
	mock, long := start(t, mockserver.Options{}), strings.Repeat("x", 20_000)
	refusal := mock.Call("POST /api/endpoints", object{"provider": "acme", "url": "http://localhost/" + long}, http.StatusBadRequest)
	assert.Equal(t, "url: it is longer than the limit of 16 KiB", refusal.Get("error").Str)
	refusal = mock.Call("POST /api/events", object{"provider": "acme", "type": long}, http.StatusBadRequest)
	assert.Equal(t, "type: it must be one line of at most 256 bytes", refusal.Get("error").Str)
}
