package session

import (
	"cmp"
	"context"
	"fmt"
	"slices"

	"github.com/hookconform/hookconform/internal/check/ledger"
)

// ExpectEffects counts the work done for each event since its resource was made.
func (c *Case) ExpectEffects(ctx context.Context, want int) error {
	return c.expectCounts(ctx, counted(want, "effect", "effects"), func(r *resource) int { return r.origin.Count + want })
}

// ExpectNoFurtherEffect compares with the reading that was taken when the event had been handled.
func (c *Case) ExpectNoFurtherEffect(ctx context.Context) error {
	return c.expectCounts(ctx, "no further effect", func(r *resource) int { return r.before.Count })
}

// expectCounts holds each subject's count to what is due, and its state to the ledger.
func (c *Case) expectCounts(ctx context.Context, wanted string, due func(*resource) int) error {
	if len(c.subjects) == 0 {
		return errNoEvent
	}
	if err := c.requireProbe(); err != nil {
		return err
	}
	c.judge(c.subjects)
	reached := func(r *resource, seen ledger.Reading) bool {
		return seen.Count >= due(r) || c.ledger.Idempotent && c.worked(r, seen)
	}
	readings, err := c.readAtRest(ctx, resourcesOf(c.subjects), reached)
	if err != nil {
		return err
	}
	var surplus, short []*event
	for _, e := range c.subjects {
		if seen := readings[e.resource]; !reached(e.resource, seen) {
			short = append(short, e)
		} else if seen.Count > due(e.resource) && (!c.ledger.Idempotent || due(e.resource) == e.resource.origin.Count) {
			surplus = append(surplus, e)
		}
	}
	miscounted := func(wrong []*event) *Outcome {
		r := wrong[0].resource
		return failed("Each event has "+wanted+".", "The probe shows %s where %d was due, after %s.%s",
			counted(readings[r].Count-r.origin.Count, "effect", "effects"), due(r)-r.origin.Count, blame(c.sentOf(wrong[0])...), alsoOthers(len(wrong)-1))
	}
	switch {
	case len(surplus) > 0:
		return miscounted(surplus).showing(ledger.Doubled)
	case len(short) > 0:
		return c.judgeShortfall(short, miscounted, reached)
	}
	if err := c.expectCurrentStates(resourcesOf(c.subjects)...); err != nil {
		return err
	}
	if err := cmp.Or(c.requireClear(false, resourcesOf(c.subjects)...), requireHeard(c.answers)); err != nil {
		return err
	}
	return c.foundCounts(wanted, readings)
}

// readAtRest gives a missing effect the whole settle time, and a surplus the time to show as well.
func (c *Case) readAtRest(ctx context.Context, resources []*resource, reached func(*resource, ledger.Reading) bool) (map[*resource]ledger.Reading, error) {
	deadline := c.withinSettle()
	for _, r := range resources {
		if _, err := c.await(ctx, r, deadline, reached); err != nil {
			return nil, err
		}
	}
	err := c.settle(ctx)
	readings := map[*resource]ledger.Reading{}
	for i := 0; i < len(resources) && err == nil; i++ {
		readings[resources[i]], err = c.lookAtRest(ctx, resources[i])
	}
	return readings, err
}

func (c *Case) sentOf(e *event) []*answer {
	return where(c.history, func(a *answer) bool { return a.event == e })
}

// hasEnded reports whether the provider would send the event no more.
func (c *Case) hasEnded(e *event) bool { return slices.ContainsFunc(c.sentOf(e), (*answer).final) }

// judgeShortfall fails for missing work only if the provider would not send the event again.
func (c *Case) judgeShortfall(short []*event, miscounted func([]*event) *Outcome, reached func(*resource, ledger.Reading) bool) error {
	if err := c.requireClear(true, resourcesOf(short)...); err != nil {
		return err
	}
	var outcome *Outcome
	if ended := slices.DeleteFunc(slices.Clone(short), func(e *event) bool { return !c.hasEnded(e) }); len(ended) > 0 {
		outcome = miscounted(ended)
	} else if sent := c.sentOf(short[0]); len(sent) > 0 && sent[len(sent)-1].leased {
		outcome = c.stillTurnedAway(sent[len(sent)-1])
	} else {
		return undecided("The event was never acknowledged: %s.", blame(sent...)).chance()
	}
	outcome.awaitsOnly, c.countsRepeats = true, true
	return c.awaiting(outcome, short, reached)
}

// foundCounts gives credit for duplicates only by what can show them: the count or, for an upsert, the state.
func (c *Case) foundCounts(wanted string, readings map[*resource]ledger.Reading) error {
	repeats := slices.ContainsFunc(c.subjects, func(e *event) bool { return e.resource.repeated })
	if !repeats || !c.ledger.Idempotent {
		c.countsRepeats = c.countsRepeats || repeats
		c.found("%s had %s.", counted(len(c.subjects), "event", "events"), wanted)
		return nil
	}
	switch {
	case slices.ContainsFunc(c.subjects, func(e *event) bool { return readings[e.resource].State != "" }):
		c.found("The work is declared to be an upsert, and the repeats left the state as it should be.")
		return nil
	case slices.ContainsFunc(c.subjects, func(e *event) bool { return e.State != "" }):
		return errNoState
	}
	return notApplicable("The work is declared to be an upsert, and these events carry no status to judge it by.")
}

func alsoOthers(n int) string {
	if n == 0 {
		return ""
	}
	return " The same holds for " + counted(n, "other event", "other events") + "."
}

// expectCurrentStates asks the ledger whether each resource's latest reading has the state of its newest event.
func (c *Case) expectCurrentStates(resources ...*resource) error {
	resources = slices.DeleteFunc(slices.Clone(resources), func(r *resource) bool { return len(r.answers) < 2 })
	if len(resources) == 0 {
		return nil
	}
	model := c.ledger.Model()
	for _, r := range resources {
		if breach := model.Judge(r.entry); breach != nil && breach.Symptom == ledger.Stale {
			return failed(fmt.Sprintf("The state is %q, as it is when each event arrives once, in its turn.", breach.DueState),
				"The state is %q, not %q, after %s.", breach.State, breach.DueState, blame(r.answers...)).showing(ledger.Stale)
		}
	}
	return nil
}

// ExpectState waits for the state that the endpoint holds for the event's resource.
func (c *Case) ExpectState(ctx context.Context, want string) error {
	if c.event == nil {
		return errNoEvent
	}
	if err := c.requireProbe(); err != nil {
		return err
	}
	r := c.event.resource
	if _, err := c.await(ctx, r, c.withinSettle(), func(_ *resource, seen ledger.Reading) bool { return seen.State == want }); err != nil {
		return err
	}
	if err := c.snapshot(ctx, r); err != nil {
		return err
	}
	switch r.before.State {
	case want:
		c.found("The state is %q.", want)
		return nil
	case "":
		return errNoState
	}
	return failed(fmt.Sprintf("The state is %q.", want), "The state is %q.", r.before.State)
}
