package steps

import (
	"context"
	"errors"
	"slices"

	"github.com/cucumber/godog"

	"github.com/hookconform/hookconform/internal/check/deliver"
	"github.com/hookconform/hookconform/internal/suite"
)

// comparison says which earlier reading of a resource an expectation starts from.
type comparison int

const (
	withNothing comparison = iota
	// withFirstEvent is the reading once the resource's first events had been handled.
	withFirstEvent
	// withLastEvent is the reading just before the deliveries that are judged.
	withLastEvent
)

// comparisonAhead is that of the next step which compares readings, if the scenario does something more before it.
func comparisonAhead(steps []*godog.Step) comparison {
	acts := false
	for _, step := range steps {
		r, err := read(step.Text, suite.Rows(step))
		switch {
		case err != nil || !r.isExpectation: // a step of the user's own may do anything
			acts = true
		case r.compares != withNothing && acts:
			return r.compares
		case r.compares != withNothing:
			return withNothing
		}
	}
	return withNothing
}

// isUnmeasured reports an event that has come genuinely for the first time since its resource's baseline was set.
func isUnmeasured(e *deliver.Event) bool {
	return e.Original != nil && e.Trail != nil && e.Trail.BaselineAt.Before(e.Original.Finished)
}

// takeBaselines reads the resources whose events have just come for the first time, if a later step needs that.
// Their work would otherwise be put down to the duplicate or the forgery that follows.
func takeBaselines(ctx context.Context, s *scene, later []*godog.Step) error {
	fresh := s.Answers.Where(func(a *deliver.Answer) bool { return isUnmeasured(a.Event) })
	if len(fresh) == 0 || !s.Prober.Usable() {
		return nil
	}
	ahead := comparisonAhead(later)
	fresh = fresh.Where(func(a *deliver.Answer) bool {
		return ahead == withLastEvent || ahead == withFirstEvent && a.About().BaselineAt.IsZero() && s.Courier.HasEnded(a.Event)
	})
	if len(fresh) == 0 {
		return nil
	}
	return s.Watcher.Snapshot(ctx, deliver.ResourcesOf(fresh.Events())...)
}

// requireBaselines refuses a comparison that has come unforeseen, inside a step of the user's, when the reading
// that it starts from can no longer be taken.
func requireBaselines(s *scene, r *reading) error {
	if r.compares != withFirstEvent || !s.Prober.Usable() {
		return nil
	}
	events, _ := s.Select(r.subject()) // the sentence reports a wrong name itself
	if slices.ContainsFunc(events, func(e *deliver.Event) bool {
		return isUnmeasured(e) && e.About().BaselineAt.IsZero() && !slices.Contains(s.Answers, e.Original)
	}) {
		return errors.New("no reading was taken after the event's first delivery, since the sentence that needs it is inside a later step; " +
			"give that sentence a step of its own, or the same call of Do as the delivery that it judges")
	}
	return nil
}
