package audit

import (
	"context"
	"slices"
	"time"

	"github.com/hookconform/hookconform/internal/check"
	"github.com/hookconform/hookconform/internal/check/deliver"
	"github.com/hookconform/hookconform/internal/check/ledger"
	"github.com/hookconform/hookconform/internal/check/outcome"
	"github.com/hookconform/hookconform/internal/support/configkey"
	"github.com/hookconform/hookconform/report"
)

// TestSight finds out whether the probe can show repeated work, if a pass rests on that and no check has shown it.
// Any two types will do, subscribed or not, since only the probe is judged by them.
func (a *Auditor) TestSight(ctx context.Context, results []*check.Result) {
	needed := slices.ContainsFunc(results, func(r *check.Result) bool { return r.CountsRepeats })
	if !needed || a.sightTested || a.Profile.EventID.IsResource || a.Ledger.Model().Sight() != ledger.Untested {
		return
	}
	a.sightTested = true
	_ = sendPair(ctx, a.NewCase(auditing)) // the ledger then stays untested, and a note says so
}

// sendPair delivers two events about one resource, and takes the reading after each.
func sendPair(ctx context.Context, c *check.Case) error {
	pair, err := c.Repertoire.HandledPair(ctx, func(string) bool { return true })
	if err != nil {
		return err
	}
	var about *deliver.Trail
	for i, kind := range pair {
		spec := check.SpecOf(kind)
		spec.Time = c.Line.Now().Add(time.Duration(i-1) * time.Minute)
		e, err := c.Line.NextEvent(ctx, spec, about)
		if err != nil {
			return err
		}
		if _, err := c.Courier.Send(ctx, deliver.Delivery{Label: "a " + e.Describe(), Event: e}); err != nil {
			return err
		}
		if err := c.Watcher.Snapshot(ctx, e.About()); err != nil {
			return err
		}
		about = e.Trail
	}
	return nil
}

// weighSight withdraws the passes that rest on a count which could not have risen.
func (v *verdicts) weighSight() {
	counting := slices.DeleteFunc(slices.Clone(v.results), func(r *check.Result) bool { return !r.CountsRepeats || r.Status != report.Pass })
	if len(counting) == 0 || v.Ledger.Idempotent {
		return
	}
	switch v.Ledger.Model().Sight() {
	case ledger.Untested:
		v.note("No resource had two events with effects, so nothing shows that the probe would count work that is done twice.")
	case ledger.Blind:
		blind := outcome.Undecided("The effect probe seems blind to duplicates: its count stayed the same when a second event came for a resource. "+
			"If it counts a row, have it count something that happens each time the work runs. "+
			"If the work really is an upsert, declare that with %s.", v.Setting(configkey.EffectsIdempotent))
		for _, r := range counting {
			v.Scribe.Decide(r, blind)
		}
		// Where that event is a failure of its own, the endpoint may simply have dropped it.
		if v.find(func(r *check.Result) bool { return r.Status == report.Fail && r.Symptom == ledger.Lost }) == nil {
			v.problem = blind
		}
	case ledger.Sighted:
	}
}
