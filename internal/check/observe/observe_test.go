package observe

import (
	"context"
	"errors"
	"fmt"
	"testing"
	"testing/synctest"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/hookconform/hookconform/harness"
	"github.com/hookconform/hookconform/internal/check/ledger"
	"github.com/hookconform/hookconform/internal/check/pace"
	"github.com/hookconform/hookconform/internal/support/configkey"
)

const settle = 5 * time.Second

// queue is an endpoint on the test's own clock: each resource shows one effect from the time that it is due.
type queue struct {
	due     map[string]time.Time
	delay   time.Duration
	stopped bool
	failure error
	markers int

	ledger ledger.Ledger
	gate   *pace.Gate
	prober *Prober
}

func newQueue(delay time.Duration) *queue {
	q := &queue{due: map[string]time.Time{}, delay: delay, gate: pace.NewGate(pace.Options{Settle: settle})}
	q.prober = NewProber(Options{
		Probe: q.probe, Settle: settle, Ledger: &q.ledger, Gate: q.gate, AnswersFirst: func() bool { return false }, Wording: configkey.CommandLine,
	})
	return q
}

func (q *queue) probe(_ context.Context, id string) (effect harness.Effect, _ error) {
	if due, accepted := q.due[id]; accepted && !time.Now().Before(due) {
		effect.Count = 1
	}
	return effect, q.failure
}

// send has an event acknowledged, and queues its work unless that is to be lost.
func (q *queue) send(id string, lost bool) *ledger.Resource {
	r := q.ledger.Open(id, ledger.Reading{})
	q.ledger.Send(r, ledger.Delivery{Event: &ledger.Event{}, Acknowledged: true})
	if !lost {
		q.due[id] = time.Now().Add(q.delay)
	}
	return r
}

type marker struct{ resource *ledger.Resource }

func (m marker) About() *ledger.Resource { return m.resource }
func (marker) Blame()                    {}

func (q *queue) watcher() *Watcher {
	return q.prober.Watcher(func(context.Context) (Marker, error) {
		q.markers++
		return marker{q.send(fmt.Sprint("marker", q.markers), q.stopped)}, nil
	})
}

func TestWorkIsLackingOnlyOnceALaterEventHasOvertakenIt(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		q := newQueue(2 * time.Second)
		slow, lost := q.send("slow", false), q.send("lost", true)
		lacking, err := q.watcher().Lacking(t.Context(), []*ledger.Resource{slow, lost}, q.ledger.ShowsWork)
		require.NoError(t, err)
		assert.Equal(t, []*ledger.Resource{lost}, lacking)
		assert.Positive(t, q.markers)
		assert.True(t, q.prober.Queued())
	})
}

func TestAQueueThatHasStoppedProvesNoAbsence(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		q := newQueue(0)
		q.stopped = true
		lacking, err := q.watcher().Lacking(t.Context(), []*ledger.Resource{q.send("waiting", true)}, q.ledger.ShowsWork)
		assert.ErrorContains(t, err, "raise --settle")
		assert.Empty(t, lacking)
		assert.Equal(t, maxMarkers, q.markers)
	})
}

func TestSettlingOutlastsTheSettleTimeWhileTheQueueMoves(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		q := newQueue(0)
		for i := range 6 {
			q.delay = time.Duration(i+1) * settle / 2
			q.send(fmt.Sprint("backlog", i), false)
		}
		assert.NoError(t, q.watcher().Settle(t.Context()))
	})
}

func TestASnapshotWaitsForWorkThatIsUnderWay(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		q := newQueue(time.Second)
		r := q.send("r", false)
		require.NoError(t, q.watcher().Snapshot(t.Context(), r))
		assert.Equal(t, ledger.Reading{Count: 1}, r.Baseline)
	})
}

func TestACountThatFallsIsNotBelieved(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		q := newQueue(0)
		r := q.send("r", false)
		require.NoError(t, q.watcher().Snapshot(t.Context(), r))
		delete(q.due, "r")
		assert.ErrorContains(t, q.watcher().Snapshot(t.Context(), r), "went backwards")
	})
}

func TestAProbeThatKeepsFailingHaltsTheDeliveries(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		q := newQueue(0)
		q.failure = errors.New("the effect probe is down")
		for range failuresBeforeHalt {
			require.NoError(t, q.gate.Halted())
			_, err := q.prober.Ask(t.Context(), "r")
			require.Error(t, err)
		}
		assert.EqualError(t, q.gate.Halted(), "The effect probe is down.")
	})
}
