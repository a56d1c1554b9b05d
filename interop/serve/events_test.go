package serve

import (
	"encoding/base64"
	"net/http"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/hookconform/hookconform/internal/mockserver"
)

func TestAnOwnBodyIsKeptByteForByte(t *testing.T) {
	const spelt = "{ \"id\" : \"mine\",\r\n\t\"n\":1.0, \"big\":12345678901234567890, \"s\":\"\\u00e9\\/<é>\" }"
	binary := "\xff\x00\xfe"
	for name, c := range map[string]struct {
		request any
		want    string
	}{
		"as a string": {object{"provider": "acme", "body": spelt + "\n"}, spelt + "\n"},
		"as JSON":     {`{"provider": "acme", "body": ` + spelt + ` }`, spelt},
		"as base64":   {object{"provider": "acme", "body_base64": base64.StdEncoding.EncodeToString([]byte(binary))}, binary},
		"empty":       {object{"provider": "acme", "body": ""}, ""},
	} {
		t.Run(name, func(t *testing.T) {
			mock := start(t, mockserver.Options{})
			receiver := mock.receive(accept, nil)
			mock.Fire(c.request)
			require.Len(t, receiver.Requests(), 1)
			assert.Equal(t, c.want, receiver.Requests()[0].Body)
			stampedHeader("Acme-Signature", secret)(t, receiver.Requests()[0])
		})
	}
}

func TestHeadersAndLogAgreeWithAnOwnBody(t *testing.T) {
	mock := start(t, mockserver.Options{})
	receiver := mock.receive(accept, nil)
	fired := mock.Fire(`{"provider": "acme", "body": {"id": "e1", "type": "order.new", "order": {"id": "o1", "status": "open"}}}`)
	assert.Equal(t, `["e1","order.new","o1","open"]`, fired.Get("[id,type,resource_id,state]").Raw)
	assert.Equal(t, []string{"e1"}, eventIDs(receiver))
}

func TestFieldsChangeOnlyTheirOwnBytes(t *testing.T) {
	mock := start(t, mockserver.Options{})
	receiver := mock.receive(accept, nil)
	mock.Fire(`{"provider": "acme", "fields": {"id": "e2", "order.id": 9007199254740993, "order.status": "held", "order.a*b": [1.0]}}`)
	require.Len(t, receiver.Requests(), 1)
	assert.Equal(t, `{"id":"e2", "type":"order.paid", "order":{"id":9007199254740993, "status":"held", "total":1.50,"a*b":[1.0]}}`,
		receiver.Requests()[0].Body)
	assert.Equal(t, []string{"e2"}, eventIDs(receiver))
	assert.Equal(t, "held", mock.Get("/api/resources/acme/9007199254740993").Get("state").Str)
}

func TestAnEventGoesOnlyToEndpointsThatWantIt(t *testing.T) {
	mock := start(t, mockserver.Options{})
	all := mock.receive(accept, nil)
	refunds := mock.receive(accept, object{"events": []string{"order.refunded"}})
	disabled := mock.receive(accept, object{"status": "disabled"})
	other := mock.receive(accept, object{"provider": "truv"})

	mock.Fire(object{"provider": "acme", "event_id": "paid"})
	fired := mock.Fire(object{"provider": "Acme Payments", "event_id": "refund", "type": "order.refunded"})
	mock.Fire(object{"provider": "acme", "event_id": "aimed", "type": "order.refunded", "endpoint_id": 2})

	assert.Equal(t, "[2,3]", fired.Get("delivery_ids").Raw)
	assert.Equal(t, []string{"paid", "refund"}, eventIDs(all))
	assert.Equal(t, []string{"refund", "aimed"}, eventIDs(refunds))
	assert.Empty(t, disabled.Requests())
	assert.Empty(t, other.Requests())
}

func TestTheLogIsFilteredAndPaged(t *testing.T) {
	mock := start(t, mockserver.Options{})
	mock.receive(accept, nil)
	mock.receive(fail, object{"provider": "truv"})
	mock.Fire(object{"provider": "acme", "event_id": "a", "resource_id": "r"})
	mock.Fire(object{"provider": "truv"})
	mock.Fire(object{"provider": "acme", "type": "order.refunded", "resource_id": "r"})
	mock.Fire(acme)

	for query, want := range map[string]string{
		"":                           "[[4,3,2,1]]",
		"provider=Truv":              "[[2]]",
		"endpoint_id=1":              "[[4,3,1]]",
		"status=pending":             "[[2]]",
		"type=order.refunded":        "[[3]]",
		"event_id=a":                 "[[1]]",
		"resource_id=r":              "[[3,1]]",
		"provider=truv&event_id=a":   "[[]]",
		"limit=2":                    "[[4,3],3]",
		"limit=2&before=3":           "[[2,1]]",
		"limit=1&before=4&type=none": "[[]]",
	} {
		assert.Equal(t, want, mock.Get("/api/deliveries?"+query).Get("[deliveries.#.id,next_before]").Raw, query)
	}
}

func TestTheLogShowsBothSidesOfAnAttempt(t *testing.T) {
	mock := start(t, mockserver.Options{})
	receiver := mock.receive(http.HandlerFunc(func(w http.ResponseWriter, _ *http.Request) {
		w.Header().Set("X-Trace", "t-1")
		http.Error(w, "\xff"+strings.Repeat("no ", 100_000), http.StatusTeapot)
	}), nil)
	body := strings.Repeat("long ", 4000)
	mock.Fire(object{"provider": "acme", "body": body})

	attempt := mock.Get("/api/deliveries/1").Get("attempts.0")
	assert.Equal(t, receiver.URL, attempt.Get("request.url").Str)
	assert.Equal(t, body, attempt.Get("request.body").Str)
	assert.Equal(t, receiver.Requests()[0].Header.Get("Acme-Signature"), attempt.Get(`request.headers.#(name=="Acme-Signature").value`).Str)
	assert.Equal(t, `[418,"t-1",true]`, attempt.Get(`response.[status,headers.#(name=="X-Trace").value,truncated]`).Raw)
	assert.True(t, strings.HasPrefix(attempt.Get("response.body").Str, "\uFFFDno no "))
	assert.Less(t, len(attempt.Get("response.body").Str), 9000)

	listed := mock.Get("/api/deliveries").Get("deliveries.0.attempts.0.request")
	assert.Equal(t, body[:8192], listed.Get("body").Str)
	assert.True(t, listed.Get("truncated").Bool())
}
