package sender

import (
	"strconv"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"github.com/tidwall/gjson"

	"github.com/hookconform/hookconform/internal/provider/profile"
)

func newEvent(t *testing.T, p *profile.Profile, spec EventSpec) Event {
	t.Helper()
	event, err := NewEvent(p, spec)
	require.NoError(t, err)
	return event
}

func TestEveryEventIsFreshJSONThatNamesItsResource(t *testing.T) {
	for _, name := range profile.Names() {
		p := load(t, name, nil)
		for _, eventType := range p.EventTypes() {
			first, second := newEvent(t, p, EventSpec{Type: eventType}), newEvent(t, p, EventSpec{Type: eventType})
			assert.True(t, gjson.ValidBytes(first.Body), "%s %s", name, eventType)
			assert.Contains(t, string(first.Body), first.Resource, "%s %s", name, eventType)
			assert.NotEqual(t, first.ID, second.ID)
			assert.NotEqual(t, first.Resource, second.Resource)
			if p.EventID.Field != "" {
				assert.Equal(t, first.ID, gjson.GetBytes(first.Body, p.EventID.Field).String(), "%s %s", name, eventType)
			}
		}
	}
}

func TestSameSpecGivesTheSameBody(t *testing.T) {
	p := load(t, "truv", nil)
	spec := EventSpec{Type: "task-status-updated", ID: "e1", Resource: "r1", State: "parse", Time: vectorTime}
	body := newEvent(t, p, spec).Body
	assert.Equal(t, body, newEvent(t, p, spec).Body)
	assert.Equal(t, `["e1","r1","parse","2023-11-14T22:13:20.000000+00:00"]`, gjson.GetBytes(body, "[webhook_id,task_id,status,updated_at]").Raw)

	spec.Resource, spec.Family = "r2", "r1"
	assert.Equal(t, gjson.GetBytes(body, "user_id").Raw, gjson.GetBytes(newEvent(t, p, spec).Body, "user_id").Raw)
}

func TestResourceCanBeTheEventID(t *testing.T) {
	p := load(t, "trevex", nil)
	assert.Equal(t, "r1", newEvent(t, p, EventSpec{Resource: "r1"}).ID)
	assert.Equal(t, "e1", newEvent(t, p, EventSpec{ID: "e1"}).Resource)
}

func TestOwnBodyGivesTheTypeAndID(t *testing.T) {
	body := []byte(`{"id":"evt_7", "type":"new.type", "note":"{{event_id}}"}`)
	event := newEvent(t, load(t, "kyve", nil), EventSpec{Body: body, Time: vectorTime})
	assert.Equal(t, Event{Type: "new.type", ID: "evt_7", Time: vectorTime, Body: body}, event)
}

func TestUnknownTypeIsAnError(t *testing.T) {
	_, err := NewEvent(load(t, "kyve", nil), EventSpec{Type: "nope"})
	assert.ErrorContains(t, err, `"nope"`)
}

func TestHandshakeCarriesItsChallenge(t *testing.T) {
	event, challenge, err := NewHandshake(load(t, "slack", nil))
	require.NoError(t, err)
	assert.NotEmpty(t, challenge)
	assert.Equal(t, challenge, gjson.GetBytes(event.Body, "challenge").String())

	_, _, err = NewHandshake(load(t, "kyve", nil))
	assert.EqualError(t, err, "the provider kyve has no handshake")
}

func TestSlackMessagesOfOneInstantHaveATimeEach(t *testing.T) {
	p := load(t, "slack", nil)
	ts := func(spec EventSpec) string { return gjson.GetBytes(newEvent(t, p, spec).Body, "event.ts").Str }
	seen := map[string]bool{}
	for i := range 500 {
		spec := EventSpec{ID: strconv.Itoa(i), Resource: "U1", Time: vectorTime}
		seen[ts(spec)] = true
		require.True(t, seen[ts(spec)], "an event keeps its time")
		require.Less(t, ts(spec), ts(EventSpec{Time: vectorTime.Add(10 * time.Millisecond)}))
	}
	assert.Len(t, seen, 500)
}

func TestInstantsAreForgottenInTheEnd(t *testing.T) {
	var taken instants
	for i := range 3 * instantsKept {
		taken.claim(time.UnixMicro(int64(i)), "a")
	}
	assert.LessOrEqual(t, len(taken.recent)+len(taken.older), 2*instantsKept)
	assert.Equal(t, time.UnixMicro(3*instantsKept), taken.claim(time.UnixMicro(3*instantsKept-1), "b"))
}

func TestLiveStripeEventsShowNoTraceOfTestMode(t *testing.T) {
	p := load(t, "stripe", map[string]string{"livemode": "true"})
	assert.Equal(t, load(t, "stripe", nil).EventTypes(), p.EventTypes())
	for _, eventType := range p.EventTypes() {
		assert.NotRegexp(t, `_test_|"livemode": false`, string(newEvent(t, p, EventSpec{Type: eventType}).Body))
	}
}
