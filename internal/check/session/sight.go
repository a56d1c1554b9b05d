package session

import (
	"context"
	"slices"
	"time"

	"github.com/hookconform/hookconform/internal/check/ledger"
	"github.com/hookconform/hookconform/internal/provider/sender"
	"github.com/hookconform/hookconform/report"
)

// TestSight finds out whether the probe can show repeated work, if a pass rests on that and no check has shown it.
// Any two types will do, subscribed or not, since only the probe is judged by them.
func (s *Session) TestSight(ctx context.Context, results []*Result) {
	needed := slices.ContainsFunc(results, func(r *Result) bool { return r.countsRepeats })
	if !needed || s.sightTested || s.Profile.EventID.IsResource || s.ledger.Model().Sight() != ledger.Untested {
		return
	}
	s.sightTested = true
	c := s.NewCase(auditing)
	pair, err := c.handledPair(ctx, func(string) bool { return true })
	if err != nil || pair == nil {
		return
	}
	var about *resource
	for i, spec := range pair {
		spec.Time = c.now().Add(time.Duration(i-1) * time.Minute)
		if about, err = c.sendAtRest(ctx, spec, about); err != nil {
			return
		}
	}
}

// sendAtRest delivers an event about a resource, or about a new one, and takes the reading after it.
func (c *Case) sendAtRest(ctx context.Context, spec sender.EventSpec, about *resource) (_ *resource, err error) {
	var e *event
	if about == nil {
		e, err = c.newEvent(ctx, spec)
	} else {
		e, err = c.render(spec, about)
	}
	if err != nil {
		return nil, err
	}
	if _, err := c.send(ctx, delivery{label: "a " + describe(e), event: e}); err != nil {
		return nil, err
	}
	return e.resource, c.snapshot(ctx, e.resource)
}

var errBlind = undecided("The effect probe seems blind to duplicates: its count stayed the same when a second event came for a resource. " +
	"If it counts a row, have it count something that happens each time the work runs. " +
	"If the work really is an upsert, declare that with --effects-idempotent.")

// weighSight withdraws the passes that rest on a count which could not have risen.
func (v *verdicts) weighSight() {
	counting := slices.DeleteFunc(slices.Clone(v.results), func(r *Result) bool { return !r.countsRepeats || r.Status != report.Pass })
	if len(counting) == 0 || v.ledger.Idempotent {
		return
	}
	switch v.ledger.Model().Sight() {
	case ledger.Untested:
		v.note("No resource had two events with effects, so nothing shows that the probe would count work that is done twice.")
	case ledger.Blind:
		for _, r := range counting {
			v.decide(r, errBlind)
		}
		// Where that event is a failure of its own, the endpoint may simply have dropped it.
		if v.find(func(r *Result) bool { return r.Status == report.Fail && r.Symptom == ledger.Lost }) == nil {
			v.audit.problem = errBlind
		}
	case ledger.Sighted:
	}
}
