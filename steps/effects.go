package steps

import (
	"cmp"
	"context"
	"fmt"
	"slices"
	"sync"

	"github.com/hookconform/hookconform/internal/check/deliver"
	"github.com/hookconform/hookconform/internal/check/ledger"
	"github.com/hookconform/hookconform/internal/check/outcome"
	"github.com/hookconform/hookconform/internal/check/script"
)

var errNoState = outcome.Undecided(`The effect probe gives no state. Have it answer like {"count": 1, "state": "done"}, or give its query, pattern or downstream call a state.`)

// effectSentences judge what the endpoint has done.
func effectSentences() []sentence {
	return []sentence{
		given("the endpoint's effects can be seen", func(s *scene) error { return s.RequireProbe() }),
		ofAnswers("{events} (is|are) acknowledged and handled", handled).comparing(withLastEvent).mootIf(isUpsertOrAddsFields),
		ofAnswers("{events} (is|are) acknowledged and (has|have) a further effect", handledAgain).comparing(withLastEvent).mootIf(isUpsert),
		ofAnswers("{events} (is|are) refused and (has|have) no effect", refused).comparing(withFirstEvent),
		ofEffects("{events} (has|have) exactly {n} effect[s]", func(ctx context.Context, s *scene, events []*deliver.Event, in arguments) (string, error) {
			want := in.number(0)
			return count{s, outcome.Counted(want, "effect", "effects"), func(r *ledger.Resource) int { return r.Origin.Count + want }}.judge(ctx, events)
		}).mootIf(isUpsert),
		ofEffects("{events} (has|have) no further effect", func(ctx context.Context, s *scene, events []*deliver.Event, _ arguments) (string, error) {
			return count{s, "no further effect", func(r *ledger.Resource) int { return r.Baseline.Count }}.judge(ctx, events)
		}).comparing(withFirstEvent).mootIf(isUpsert),
		ofEffects("(its|their) state is {text}", stateIs),
	}
}

// ofEffects is a sentence that judges what the probe says of the events which its step points at.
func ofEffects(text string, judge func(context.Context, *scene, []*deliver.Event, arguments) (string, error)) sentence {
	return expect(text, func(ctx context.Context, s *scene, in arguments) (string, error) {
		events, err := s.Subjects(in.subject())
		if err = cmp.Or(err, s.RequireProbe()); err != nil {
			return "", err
		}
		return judge(ctx, s, events, in)
	})
}

// count holds resources to the count that is due, and their states to the ledger.
type count struct {
	s      *scene
	wanted string
	due    func(*ledger.Resource) int
}

type readingsAtRest = map[*ledger.Resource]ledger.Reading

func (c count) reached(r *ledger.Resource, seen ledger.Reading) bool {
	return seen.Count >= c.due(r) || c.s.Ledger.Idempotent && c.s.Ledger.ShowsWork(r, seen)
}

func (c count) judge(ctx context.Context, events []*deliver.Event) (string, error) {
	s, resources := c.s, deliver.ResourcesOf(events)
	s.Judge(events)
	seen, err := s.Watcher.AtRest(ctx, resources, c.reached)
	if err != nil {
		return "", err
	}
	var surplus, short []*deliver.Event
	for _, e := range events {
		if r := e.About(); !c.reached(r, seen[r]) {
			short = append(short, e)
		} else if seen[r].Count > c.due(r) && (!s.Ledger.Idempotent || c.due(r) == r.Origin.Count) {
			surplus = append(surplus, e)
		}
	}
	switch {
	case len(surplus) > 0:
		return "", c.miscounted(surplus, seen).Showing(ledger.Doubled)
	case len(short) > 0:
		return "", c.judgeShortfall(short, seen)
	}
	if err := requireCurrentStates(s, events); err != nil {
		return "", err
	}
	if err := cmp.Or(s.Prober.RequireClear(false, resources...), s.RequireHeard(s.Answers...)); err != nil {
		return "", err
	}
	return c.credit(events, seen)
}

func (c count) miscounted(wrong []*deliver.Event, seen readingsAtRest) *outcome.Outcome {
	r, others := wrong[0].About(), ""
	if len(wrong) > 1 {
		others = " The same holds for " + outcome.Counted(len(wrong)-1, "other event", "other events") + "."
	}
	sent := c.s.Courier.Sent.Where(func(a *deliver.Answer) bool {
		return a.Event.Trail == wrong[0].Trail && slices.Contains(wrong, a.Event)
	})
	return outcome.Failed("Each event has "+c.wanted+".", "The probe shows %s where %d was due, after %s.%s",
		outcome.Counted(seen[r].Count-r.Origin.Count, "effect", "effects"), c.due(r)-r.Origin.Count, deliver.Blame(sent...), others)
}

// judgeShortfall fails for missing work only if the provider would not send the event again.
func (c count) judgeShortfall(short []*deliver.Event, seen readingsAtRest) error {
	s := c.s
	if err := s.Prober.RequireClear(true, deliver.ResourcesOf(short)...); err != nil {
		return err
	}
	var cause *outcome.Outcome
	if ended := slices.DeleteFunc(slices.Clone(short), func(e *deliver.Event) bool { return !s.Courier.HasEnded(e) }); len(ended) > 0 {
		cause = c.miscounted(ended, seen)
	} else if sent := s.Courier.Sent.To(short[0]); len(sent) == 0 {
		return script.ErrNothingSent
	} else if sent.Last().Leased {
		cause = stillTurnedAway(s, sent.Last())
	} else {
		return outcome.Undecided("The event was never acknowledged: %s.", deliver.Blame(sent...)).Chance()
	}
	s.RestOnCounts()
	shortfall := s.Awaiting(cause, short, c.reached)
	shortfall.Suffices = true
	return shortfall
}

// credit is given for duplicates only by what can show them: the count or, for an upsert, the state.
func (c count) credit(events []*deliver.Event, seen readingsAtRest) (string, error) {
	repeats := slices.ContainsFunc(events, func(e *deliver.Event) bool { return e.Trail.Repeated })
	switch {
	case !repeats || !c.s.Ledger.Idempotent:
		if repeats {
			c.s.RestOnCounts()
		}
		counted := outcome.Counted(len(events), "event", "events")
		if len(seen) < len(events) {
			counted = outcome.Counted(len(seen), "resource", "resources")
		}
		return fmt.Sprintf("%s had %s.", counted, c.wanted), nil
	case slices.ContainsFunc(events, func(e *deliver.Event) bool { return seen[e.About()].State != "" }):
		return "The work is declared to be an upsert, and the repeats left the state as it should be.", nil
	case slices.ContainsFunc(events, func(e *deliver.Event) bool { return e.State != "" }):
		return "", errNoState
	}
	return "", outcome.NotApplicable("The work is declared to be an upsert, and these events carry no status to judge it by.")
}

// requireCurrentStates asks the ledger whether each resource's latest reading has the state of its newest event.
func requireCurrentStates(s *scene, events []*deliver.Event) error {
	model := sync.OnceValue(s.Ledger.Model)
	for _, e := range events {
		if len(e.Trail.Answers) < 2 {
			continue
		}
		if breach := model().Judge(e.About()); breach != nil && breach.Symptom == ledger.Stale {
			return outcome.Failed(fmt.Sprintf("The state is %q, as it is when each event arrives once, in its turn.", breach.DueState),
				"The state is %q, not %q, after %s.", breach.State, breach.DueState, deliver.Blame(e.Trail.Answers...)).Showing(ledger.Stale)
		}
	}
	return nil
}

// stateIs waits for the state that the endpoint holds for each event's resource.
func stateIs(ctx context.Context, s *scene, events []*deliver.Event, in arguments) (string, error) {
	want, resources := in.texts[0], deliver.ResourcesOf(events)
	seen, err := s.Watcher.AtRest(ctx, resources, func(_ *ledger.Resource, seen ledger.Reading) bool { return seen.State == want })
	if err = cmp.Or(err, s.Prober.RequireClear(false, resources...)); err != nil {
		return "", err
	}
	for _, r := range resources {
		switch r.SetBaseline(seen[r]); r.Baseline.State {
		case want:
		case "":
			return "", errNoState
		default:
			sent := s.Courier.Sent.Where(func(a *deliver.Answer) bool { return a.Event.Trail != nil && a.About() == r })
			if err := s.RequireHeard(sent...); err != nil {
				return "", err
			}
			return "", outcome.Failed(fmt.Sprintf("The state is %q.", want), "The state is %q, after %s.", r.Baseline.State, deliver.Blame(sent...))
		}
	}
	return fmt.Sprintf("The state is %q.", want), nil
}
