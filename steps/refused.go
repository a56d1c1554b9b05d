package steps

import (
	"cmp"
	"context"
	"fmt"
	"slices"

	"github.com/hookconform/hookconform/internal/check/deliver"
	"github.com/hookconform/hookconform/internal/check/ledger"
	"github.com/hookconform/hookconform/internal/check/outcome"
	"github.com/hookconform/hookconform/internal/network/wire"
	"github.com/hookconform/hookconform/internal/provider/profile"
	"github.com/hookconform/hookconform/internal/provider/variation"
)

// prescribed reports whether the provider demands a failure status for this kind of defect.
func prescribed(p *profile.Profile, class variation.Class) bool {
	switch class {
	case variation.BadSignature:
		return len(p.Signature.RefusalStatuses) > 0
	case variation.BadTime, variation.BadNonce:
		return p.Timestamp != nil && p.Timestamp.MustRefuse
	}
	return false
}

// refused judges deliveries as ones that must not get through.
// Effects decide where they can be seen, and a refusal counts only beside a control that is accepted.
func refused(ctx context.Context, s *scene, answers deliver.Answers) (string, error) {
	s.Judge(answers.Events())
	if err := requireKeptOut(ctx, s, answers); err != nil {
		return "", unlessDelayed(s, answers, err)
	}
	vague := answers.Where(func(a *deliver.Answer) bool { return !a.Refused() && !refusedInHandshake(a) })
	switch {
	case len(vague) > 0:
		if err := s.RequireHeard(vague...); err != nil {
			return "", unlessDelayed(s, answers, err)
		}
		return fmt.Sprintf("%s had no effect, and the control had one. The status was no refusal for %s.", answers.Count(), deliver.Blame(vague...)), s.Prober.Problem
	case !s.Prober.Usable():
		return answers.Count() + " refused, and the control accepted. Effects were not seen.", nil
	}
	return answers.Count() + " refused with no effect, and the control handled.", nil
}

func requireKeptOut(ctx context.Context, s *scene, answers deliver.Answers) error {
	const expected = "Each is refused and has no effect."
	acted, doubt := actedOn(ctx, s, answers)
	if len(acted) > 0 {
		return outcome.Failed(expected, "The endpoint acted on %s.", deliver.Blame(acted...)).Showing(ledger.Admitted)
	}
	if accepted := answers.Where(func(a *deliver.Answer) bool { return a.Acknowledged() && prescribed(s.Profile, a.Class) }); len(accepted) > 0 {
		return outcome.Failed(expected, "%s demands a failure status, but the endpoint acknowledged %s.", s.Profile.Title, deliver.Blame(accepted...)).Showing(ledger.Admitted)
	}
	return doubt
}

// refusedInHandshake means that TLS refused a delivery which was meant to be refused there.
func refusedInHandshake(a *deliver.Answer) bool {
	return a.Class == variation.BadCredential && a.Err != nil && (wire.IsTLS(a.Err) || !a.Unheard())
}

// actedOn returns the deliveries that had an effect. doubt says why, if it finds none, that proves nothing.
func actedOn(ctx context.Context, s *scene, answers deliver.Answers) (acted deliver.Answers, doubt error) {
	if s.Prober.Usable() {
		doubt = s.Watcher.Settle(ctx)
	} else if _, doubt = s.Courier.Control(ctx); !s.Prober.CanShow() {
		return nil, doubt
	} else {
		// A probe that shows no genuine event could be counting refusals.
		answers = answers.Where(func(a *deliver.Answer) bool { return !a.Refused() })
	}
	for _, e := range answers.Events() {
		seen, err := s.Prober.Look(ctx, e.About())
		if err != nil {
			return acted, err
		}
		moved, err := movedBy(ctx, s, answers, e.Trail, seen)
		if err != nil {
			return acted, err
		}
		if !moved {
			doubt = cmp.Or(doubt, s.Prober.RequireClear(false, e.About()))
			continue
		}
		// Where deliveries share an event, the acknowledged ones are the likely cause.
		sent := answers.To(e)
		if accepted := sent.Where((*deliver.Answer).Acknowledged); len(accepted) > 0 {
			sent = accepted
		}
		acted = append(acted, sent...)
	}
	return acted, doubt
}

// movedBy reports whether a reading shows an effect of the judged deliveries. If genuine events have
// come with them, that is whatever those do not lead to by themselves.
func movedBy(ctx context.Context, s *scene, judged deliver.Answers, trail *deliver.Trail, seen ledger.Reading) (bool, error) {
	if !seen.MovedFrom(trail.Baseline) {
		return false, nil
	}
	genuine := slices.DeleteFunc(s.StoryOf(trail).Events, func(e *deliver.Event) bool { return e.Original == nil || slices.Contains(judged, e.Original) })
	if !slices.ContainsFunc(genuine, isUnmeasured) || !s.Prober.Usable() {
		return true, nil
	}
	learnt, err := courseOf(ctx, s, genuine)
	isTheirs := seen.Count-trail.Origin.Count <= learnt.effects && (seen.State == trail.Baseline.State || slices.Contains(learnt.states, seen.State))
	// The endpoint may have taken the forgery, and skipped a genuine event as outdated.
	if isTheirs && seen.State == "" && judged.Any(func(a *deliver.Answer) bool { return a.Event.Trail == trail && a.Acknowledged() }) {
		return false, cmp.Or(err, error(errNoState))
	}
	return !isTheirs, err
}
