package calibrate

import (
	"context"
	"time"

	"github.com/hookconform/hookconform/internal/check/ledger"
	"github.com/hookconform/hookconform/internal/check/outcome"
	"github.com/hookconform/hookconform/internal/provider/sender"
	"github.com/hookconform/hookconform/internal/support/configkey"
)

// distrustProbe takes the result of a test of the probe.
func (c calibration) distrustProbe(problem error) {
	if problem != nil {
		c.Prober.Problem = outcome.Undecided("%s", problem)
	}
}

// testBlankProbe makes sure that the probe counts nothing for a resource that was never sent.
func (c calibration) testBlankProbe(ctx context.Context) error {
	if c.Target.Probe == nil {
		return outcome.Undecided("No effect probe is set, so nothing shows what the endpoint did. "+
			"A probe says how often the work for a resource has run. Add one, such as %s or %s.",
			c.Setting(configkey.EffectsURL), c.Setting(configkey.EffectsCmd))
	}
	unsent, err := c.Line.Render(sender.EventSpec{}, nil)
	if err != nil {
		return err
	}
	if c.Prober.Blank, err = c.Prober.Ask(ctx, unsent.Resource); err == nil && c.Prober.Blank.Count != 0 {
		return outcome.Undecided("The effect probe is broken: it counts %d for a resource that was never sent. "+
			"It must count only the work for the id that it is given.", c.Prober.Blank.Count)
	}
	return err
}

// testProbe makes sure that the probe shows genuine events, each once, and learns how long that takes.
// One event that shows is enough to clear the probe. What became of the others is then the endpoint's doing.
func (c calibration) testProbe(ctx context.Context, further []sender.EventSpec) error {
	var shown []*ledger.Resource
	deadline := c.Prober.WithinSettle()
	for i, a := 0, c.First.Answer; ; i++ {
		looks := 0
		ok, err := c.Prober.Await(ctx, a.About(), deadline, func(r *ledger.Resource, seen ledger.Reading) bool {
			looks++
			return c.Ledger.ShowsWork(r, seen)
		})
		if err != nil {
			return err
		}
		if ok {
			c.Prober.RecordLag(time.Since(a.Finished), looks > 1)
			c.Prober.Lossy = len(shown) < i
			if shown = append(shown, a.About()); len(shown) == 1 {
				c.First.Handled = a
			}
		}
		if i == len(further) {
			break
		}
		if a, err = c.Courier.SendFresh(ctx, "a plain genuine delivery", further[i]); err != nil {
			return err
		}
		if a.Acknowledged() {
			c.Line.ResponseTime = min(c.Line.ResponseTime, a.Took())
		}
		if ok {
			deadline = c.Prober.WithinSettle()
		}
	}
	if len(shown) == 0 {
		return diagnosis(c).explainSilence(ctx)
	}
	return c.testCounts(ctx, shown)
}

// testCounts catches a probe that counts rows or lines other than the work for its one id.
func (c calibration) testCounts(ctx context.Context, resources []*ledger.Resource) error {
	_ = c.Watcher.Settle(ctx) // an endpoint that loses events may never settle, and these have shown already
	least := 0
	for i, r := range resources {
		seen, err := c.Prober.LookAtRest(ctx, r)
		if err != nil {
			return err
		}
		if n := seen.Count - r.Origin.Count; i == 0 || n < least {
			least = n
		}
	}
	if least > 1 && !c.Ledger.Idempotent {
		return outcome.Undecided("The effect probe counts %d for an event that was delivered once. "+
			"Either the endpoint does its work more than once, or the probe counts more than the work for the id that it is given.", least)
	}
	return c.testBlankProbe(ctx)
}
