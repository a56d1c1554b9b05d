package ledger_test

import (
	"testing"
	"time"

	"github.com/stretchr/testify/assert"

	"github.com/hookconform/hookconform/internal/check/ledger"
)

// life is one invoice, whose events are named by their status.
type life struct {
	ledger   *ledger.Ledger
	resource *ledger.Resource
	events   map[string]*ledger.Event
}

func newLife(l *ledger.Ledger) *life {
	events := map[string]*ledger.Event{}
	for i, status := range []string{"open", "paid", "ignored"} {
		events[status] = &ledger.Event{Kind: ledger.Kind{Type: "invoice", State: status}, Time: time.Unix(int64(i), 0)}
	}
	return &life{l, l.Open("r", ledger.Reading{}), events}
}

func (l *life) send(status string, standing ledger.Standing, acknowledged bool) *life {
	l.ledger.Answer(l.ledger.Send(l.resource, ledger.Delivery{Event: l.events[status], Standing: standing}), "", acknowledged)
	return l
}

func (l *life) deliver(statuses ...string) *life {
	for _, status := range statuses {
		l.send(status, ledger.Plain, true)
	}
	return l
}

func (l *life) shows(count int, state string) *life {
	l.ledger.Read(l.resource, ledger.Reading{Count: count, State: state}, time.Now())
	l.ledger.Rest(l.resource)
	return l
}

// taught has seen what each event does alone, and the two in order.
func taught() *ledger.Ledger {
	l := new(ledger.Ledger)
	newLife(l).deliver("paid").shows(1, "PAID")
	newLife(l).deliver("ignored").shows(0, "")
	newLife(l).deliver("open").shows(1, "OPEN").deliver("paid").shows(2, "PAID")
	return l
}

func TestWhatACorrectEndpointMayHold(t *testing.T) {
	for name, test := range map[string]struct {
		live func(*life)
		want ledger.Symptom
	}{
		"a duplicate that is skipped":     {func(l *life) { l.deliver("paid", "paid").shows(1, "PAID") }, ""},
		"a stale event that is skipped":   {func(l *life) { l.deliver("paid", "open").shows(1, "PAID") }, ""},
		"events that are coalesced":       {func(l *life) { l.deliver("open", "paid").shows(1, "PAID") }, ""},
		"a type that is always ignored":   {func(l *life) { l.deliver("ignored").shows(0, "") }, ""},
		"a variation that is ignored":     {func(l *life) { l.send("paid", ledger.Varied, true).shows(0, "") }, ""},
		"a failed attempt with no work":   {func(l *life) { l.send("paid", ledger.Plain, false).shows(0, "") }, ""},
		"a failed attempt with its work":  {func(l *life) { l.send("paid", ledger.Plain, false).shows(1, "PAID") }, ""},
		"a state that moves on by itself": {func(l *life) { l.deliver("paid").shows(1, "PAID").shows(1, "SHIPPED") }, ""},
		"a forgery that is only marked":   {func(l *life) { l.send("paid", ledger.Forged, false).shows(0, "SUSPECT") }, ""},

		"a lost event":                   {func(l *life) { l.deliver("paid").shows(0, "") }, ledger.Lost},
		"a doubled event":                {func(l *life) { l.deliver("paid").shows(2, "PAID") }, ledger.Doubled},
		"work again after a failure":     {func(l *life) { l.send("paid", ledger.Plain, false).deliver("paid").shows(2, "PAID") }, ledger.Doubled},
		"a doubled event among others":   {func(l *life) { l.deliver("open", "paid", "open").shows(3, "PAID") }, ledger.Doubled},
		"doubled beside its own forgery": {func(l *life) { l.send("paid", ledger.Forged, false).deliver("paid").shows(2, "PAID") }, ledger.Doubled},
		"a forgery with work":            {func(l *life) { l.send("paid", ledger.Forged, false).shows(1, "") }, ledger.Admitted},
		"a forgery that sets its state":  {func(l *life) { l.send("paid", ledger.Forged, false).shows(0, "PAID") }, ledger.Admitted},
		"a forgery after the genuine":    {func(l *life) { l.deliver("open").send("paid", ledger.Forged, true).shows(2, "PAID") }, ledger.Admitted},
		"a late event that wins":         {func(l *life) { l.deliver("paid", "open").shows(2, "OPEN") }, ledger.Stale},
		"a state that goes back":         {func(l *life) { l.deliver("open", "paid").shows(2, "PAID").shows(2, "OPEN") }, ledger.Stale},
		"a duplicate that sets a state":  {func(l *life) { l.deliver("paid").shows(1, "PAID").deliver("paid").shows(1, "ERROR") }, ledger.Stale},
		"a tie that is dropped": {func(l *life) {
			l.events["paid"].Time = l.events["open"].Time
			l.deliver("open", "paid").shows(2, "OPEN")
		}, ledger.Stale},
	} {
		t.Run(name, func(t *testing.T) {
			l := newLife(taught())
			test.live(l)
			var got ledger.Symptom
			if breach := l.ledger.Model().Judge(l.resource); breach != nil {
				got = breach.Symptom
			}
			assert.Equal(t, test.want, got)
		})
	}
}

func TestAnUpsertMayRunAgainButNotForAForgery(t *testing.T) {
	l := taught()
	l.Idempotent = true
	repeated, forged := newLife(l).deliver("paid", "paid").shows(2, "PAID"), newLife(l).send("paid", ledger.Forged, true).shows(1, "PAID")
	assert.Nil(t, l.Model().Judge(repeated.resource))
	assert.Equal(t, ledger.Admitted, l.Model().Judge(forged.resource).Symptom)
}

func TestAProbesSight(t *testing.T) {
	for name, test := range map[string]struct {
		first, second ledger.Reading
		want          ledger.Sight
	}{
		"the count rises":              {ledger.Reading{Count: 1, State: "OPEN"}, ledger.Reading{Count: 2, State: "PAID"}, ledger.Sighted},
		"only the state moves":         {ledger.Reading{Count: 1, State: "OPEN"}, ledger.Reading{Count: 1, State: "PAID"}, ledger.Blind},
		"there is no state to move":    {ledger.Reading{Count: 1}, ledger.Reading{Count: 1}, ledger.Blind},
		"the second event was dropped": {ledger.Reading{Count: 1, State: "OPEN"}, ledger.Reading{Count: 1, State: "OPEN"}, ledger.Untested},
	} {
		l := new(ledger.Ledger)
		newLife(l).deliver("paid").shows(1, test.second.State)
		newLife(l).deliver("open").shows(test.first.Count, test.first.State).deliver("paid").shows(test.second.Count, test.second.State)
		assert.Equal(t, test.want, l.Model().Sight(), name)
	}
}

func TestACountFallsOnlyIfNothingExplainsIt(t *testing.T) {
	for name, test := range map[string]struct {
		between func(*life)
		asked   time.Duration
		want    bool
	}{
		"nothing":                       {func(*life) {}, time.Hour, true},
		"a restart":                     {func(l *life) { l.ledger.Restart() }, time.Hour, false},
		"an event, such as a deletion":  {func(l *life) { l.deliver("paid") }, time.Hour, false},
		"it was asked for concurrently": {func(*life) {}, -time.Hour, false},
	} {
		l := newLife(new(ledger.Ledger)).deliver("open").shows(1, "")
		test.between(l)
		l.ledger.Read(l.resource, ledger.Reading{}, time.Now().Add(test.asked))
		assert.Equal(t, test.want, l.ledger.Fell(l.resource), name)
	}
}

func TestWorkThatARestartMayHaveHiddenIsNotLost(t *testing.T) {
	l := newLife(taught()).deliver("paid")
	l.ledger.Restart()
	assert.Nil(t, l.shows(0, "").ledger.Model().Judge(l.resource))
}

func TestWorkIsOvertakenOnlyByALaterEventThatShows(t *testing.T) {
	l := newLife(taught()).deliver("paid").shows(0, "")
	time.Sleep(time.Millisecond) // for clocks with a coarse grain
	later := newLife(l.ledger).deliver("paid")
	assert.False(t, l.ledger.Overtaken(l.resource))
	later.shows(1, "PAID")
	assert.True(t, l.ledger.Overtaken(l.resource))
}
