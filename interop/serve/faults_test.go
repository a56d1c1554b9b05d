package serve

import (
	"net/http"
	"sync"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/hookconform/hookconform/internal/mockserver"
)

func TestADuplicateFollowsTheAcknowledgement(t *testing.T) {
	mock := start(t, mockserver.Options{})
	receiver := mock.receive(fail, object{"faults": object{"duplicate": 1}})
	mock.Fire(object{"provider": "acme", "event_id": "a"})
	assert.Equal(t, []string{"a"}, eventIDs(receiver))

	receiver.Answer(accept)
	mock.Advance("24h")
	assert.Equal(t, []string{"a", "a", "a"}, eventIDs(receiver))
	assert.Equal(t, `[["duplicate","delivered"],["event","delivered"]]`, mock.Get("/api/deliveries").Get("deliveries.#.[origin,status]").Raw)
}

func TestSimultaneousCopiesAreInFlightTogether(t *testing.T) {
	mock := start(t, mockserver.Options{})
	var arrived sync.WaitGroup
	var winner sync.Once
	arrived.Add(3)
	mock.receive(http.HandlerFunc(func(w http.ResponseWriter, _ *http.Request) {
		arrived.Done()
		arrived.Wait() // copies that came one after another would never get past this
		status := http.StatusConflict
		winner.Do(func() { status = http.StatusOK })
		w.WriteHeader(status)
	}), object{"faults": object{"simultaneous": 1}})

	mock.Call("POST /api/events", acme, http.StatusAccepted)
	mock.Await("/api/deliveries/1", "status", "delivered")
	delivery := mock.Get("/api/deliveries/1")
	assert.Equal(t, "[1,1,1]", delivery.Get("attempts.#.number").Raw)
	assert.ElementsMatch(t, []any{200.0, 409.0, 409.0}, delivery.Get("attempts.#.response.status").Value())
}

func TestADelayHoldsTheFirstAttempt(t *testing.T) {
	mock := start(t, mockserver.Options{})
	receiver := mock.receive(accept, object{"faults": object{"delay": 1, "hold": "90s"}})
	mock.Fire(acme)
	mock.Advance("89s")
	assert.Empty(t, receiver.Requests())
	mock.Advance("1s")
	assert.Len(t, receiver.Requests(), 1)
}

func TestReorderingLetsTheNextEventOvertake(t *testing.T) {
	mock := start(t, mockserver.Options{})
	receiver := mock.receive(accept, object{"faults": object{"reorder": 1}})
	for _, id := range []string{"a", "b", "c", "d", "e"} {
		mock.Fire(object{"provider": "acme", "event_id": id})
	}
	assert.Equal(t, []string{"b", "a", "d", "c"}, eventIDs(receiver))
	mock.Advance("5s")
	assert.Equal(t, []string{"b", "a", "d", "c", "e"}, eventIDs(receiver), "the last is not held for ever")
}

func TestALostAcknowledgementBringsOneRetry(t *testing.T) {
	mock := start(t, mockserver.Options{})
	receiver := mock.receive(fail, object{"faults": object{"lose_ack": 1}})
	mock.Fire(acme)
	receiver.Answer(accept)
	mock.Advance("24h")
	delivery := mock.Get("/api/deliveries/1")
	assert.Equal(t, "[[500,false],[200,false],[200,true]]", delivery.Get("attempts.#.[response.status,acknowledged]").Raw)
	assert.Contains(t, delivery.Get("attempts.1.error").Str, "lost")
}

func TestADroppedEventIsFoundByPollingAndCanBeResent(t *testing.T) {
	mock := start(t, mockserver.Options{})
	receiver := mock.receive(accept, object{"provider": "advanceai", "faults": object{"drop": 1}})
	for _, state := range []string{"PROCESSING", "APPROVED"} {
		mock.Fire(object{"provider": "advanceai", "type": "KYB_COMPANY_CHECK_STATUS", "resource_id": "check-7", "state": state})
	}
	mock.Advance("24h")
	assert.Empty(t, receiver.Requests())
	assert.Equal(t, `["dropped","dropped"]`, mock.Get("/api/deliveries").Get("deliveries.#.status").Raw)

	resource := mock.Get("/api/resources/ADVANCE.AI/check-7")
	assert.Equal(t, `["APPROVED",["APPROVED","PROCESSING"]]`, resource.Get("[state,events.#.state]").Raw)
	mock.Call("GET /api/resources/truv/check-7", nil, http.StatusNotFound)

	assert.Equal(t, "resend", mock.Call("POST /api/deliveries/2/resend", nil, http.StatusAccepted).Get("origin").Str)
	mock.Advance("0s")
	require.Len(t, receiver.Requests(), 1)
	assert.Equal(t, resource.Get("body").Str, receiver.Requests()[0].Body)
}

func TestFaultsFollowTheirSeedAndCanBeSwitchedOff(t *testing.T) {
	mock := start(t, mockserver.Options{})
	for _, seed := range []int{7, 7, 8} {
		mock.receive(accept, object{"faults": object{"drop": 0.5, "seed": seed}})
	}
	mock.receive(accept, nil)
	for range 24 {
		mock.Fire(acme)
	}
	statuses := func(endpoint string) string {
		return mock.Get("/api/deliveries?endpoint_id=" + endpoint).Get("deliveries.#.status").Raw
	}
	assert.Equal(t, statuses("1"), statuses("2"))
	assert.NotEqual(t, statuses("1"), statuses("3"))
	assert.Contains(t, statuses("1"), "dropped")
	assert.Contains(t, statuses("1"), "delivered")
	assert.NotContains(t, statuses("4"), "dropped")

	mock.Call("PATCH /api/endpoints/1", object{"faults": object{}}, http.StatusOK)
	for range 12 {
		mock.Fire(acme)
	}
	assert.NotContains(t, mock.Get("/api/deliveries?endpoint_id=1&limit=12").Raw, "dropped")
}
