package steps

import (
	"context"
	"fmt"
	"slices"
	"time"

	"github.com/hookconform/hookconform/internal/check"
	"github.com/hookconform/hookconform/internal/check/deliver"
	"github.com/hookconform/hookconform/internal/check/outcome"
	"github.com/hookconform/hookconform/internal/check/script"
	"github.com/hookconform/hookconform/internal/provider/profile"
)

func idempotencySentences() []sentence {
	return []sentence{
		do("the events {name} and {name} about one resource, each of which has an effect by itself", declareHandledPair).
			needing(requireSeveralEvents).mootIf(byEndpoint),
		do("the updates {names} of one type about one resource, {duration} apart, whose status alternates", declareUpdates).
			needing(requireRepeatedType).mootIf(byEndpoint),
		do("an event called {name} that has been handled, and any later one about the same resource", declareWithSequel),
		do("a handled event of every type that has effects", declareHandledTypes),
		do("the first event of the run, after at least {n} others", recallFirstEvent).forOneCheck(),
		act("the request for {events} is replayed with each of these:", func(in arguments) script.Vary {
			return script.Vary{Events: in.subject(), Variations: in.variations, AsReplay: true}
		}),

		given("the endpoint has several replicas", func(s *scene) error { return s.RequireReplicas() }),
		act("{count} copies of {events} arrive at the same instant, spread over the replicas"+inRounds, func(in arguments) script.Race {
			return script.Race{Events: in.subject(), Copies: in.number(0), Rounds: in.number(1), Spread: true}
		}),
		do("each replica handles a new event, which the provider then retries at the others", retryAcrossReplicas),
	}
}

func requireSeveralEvents(t check.Terms) error {
	if t.Profile.EventID.IsResource {
		return outcome.NotApplicable("%s sends one event about each resource.", t.Profile.Title)
	}
	return nil
}

func declareHandledPair(ctx context.Context, s *scene, in arguments) error {
	pair, err := subscribedPair(ctx, s)
	if err != nil {
		return err
	}
	if pair == nil {
		return outcome.NotApplicable("The endpoint subscribes to, or acts on, only one of the events in a resource's life.")
	}
	return script.DeclareStory{Names: in.names, Kinds: pair}.Perform(ctx, s.Stage)
}

func subscribedPair(ctx context.Context, s *scene) ([]profile.Stage, error) {
	if err := s.RequireProbe(); err != nil {
		return nil, err
	}
	return s.Repertoire.HandledPair(ctx, s.Line.Subscribes)
}

// updatesOfOneType finds two successive stages of a resource's life that share a subscribed type.
func updatesOfOneType(p *profile.Profile, subscribes func(eventType string) bool) ([]profile.Stage, error) {
	for _, stages := range [][]profile.Stage{p.Lifecycle, p.Ordering} {
		for i := 1; i < len(stages); i++ {
			if stages[i-1].Type == stages[i].Type && subscribes(stages[i].Type) {
				return stages[i-1 : i+1], nil
			}
		}
	}
	return nil, outcome.NotApplicable("%s sends each subscribed type of event once for a resource.", p.Title)
}

func requireRepeatedType(t check.Terms) error {
	_, err := updatesOfOneType(t.Profile, func(string) bool { return true })
	return err
}

func declareUpdates(ctx context.Context, s *scene, in arguments) error {
	pair, err := updatesOfOneType(s.Profile, s.Line.Subscribes)
	if err != nil {
		return err
	}
	if err := s.RequireProbe(); err != nil {
		return err
	}
	handled, err := s.Repertoire.ActsOn(ctx, pair)
	if err != nil {
		return err
	}
	if len(handled) < len(pair) {
		return outcome.NotApplicable("The endpoint does not act on every %s event.", pair[0].Type)
	}
	n := len(in.names)
	return script.DeclareStory{Names: in.names, Kinds: slices.Repeat(pair, n)[:n], Gap: in.duration}.Perform(ctx, s.Stage)
}

// declareWithSequel leaves the focus on the earlier event.
func declareWithSequel(ctx context.Context, s *scene, in arguments) error {
	pair, err := subscribedPair(ctx, s)
	if err != nil {
		return err
	}
	if pair == nil {
		return declareAccepted(ctx, s, in)
	}
	if err := (script.DeclareStory{Names: in.names, Kinds: pair, Gap: time.Minute}).Perform(ctx, s.Stage); err != nil {
		return err
	}
	sequel := s.Focus[1]
	s.Focus = s.Focus[:1]
	if err := accept(ctx, s, script.Ref{}); err != nil {
		return err
	}
	if err := s.Send(ctx, deliver.Delivery{Label: "a later event about the resource", Event: sequel}); err != nil {
		return err
	}
	if a := s.Answers[0]; !a.Acknowledged() && !a.Refused() {
		return outcome.Undecided("Nothing says whether the endpoint took %s.", deliver.Blame(a)).Chance()
	}
	return s.Watcher.Snapshot(ctx, sequel.About())
}

func declareHandledTypes(ctx context.Context, s *scene, _ arguments) error {
	if err := s.RequireProbe(); err != nil {
		return err
	}
	kinds, err := s.Repertoire.HandledTypes(ctx)
	if err != nil {
		return err
	}
	if s.Answers, err = s.Repertoire.SendOneOfEach(ctx, kinds); err != nil {
		return err
	}
	s.Introduce("", s.Answers.Events()...)
	return relyOnHandled(ctx, s)
}

// recallFirstEvent needs its check to run alone, since every scenario that uses it has the same event.
func recallFirstEvent(ctx context.Context, s *scene, in arguments) error {
	if err := s.RequireProbe(); err != nil {
		return err
	}
	if err := deliverOthers(ctx, s, in.number(0)+1-s.Line.Handled()); err != nil {
		return err
	}
	oldest := s.First.Handled
	s.Introduce("", oldest.Event)
	s.Remark("The run's first event had been followed by %d others, in %s.", s.Line.Handled()-1, time.Since(oldest.Finished).Round(100*time.Millisecond))
	return s.Watcher.Snapshot(ctx, oldest.About())
}

func retryAcrossReplicas(ctx context.Context, s *scene, _ arguments) error {
	if err := s.RequireReplicas(); err != nil {
		return err
	}
	replicas := s.Line.Replicas()
	if err := (script.DeclareEach{Types: make([]string, len(replicas))}).Perform(ctx, s.Stage); err != nil {
		return err
	}
	at := func(replica int, e *deliver.Event) deliver.Delivery {
		d := s.Line.NextAttempt(e)
		d.Label, d.Client = fmt.Sprintf("%s, at replica %d", d.Label, replica+1), replicas[replica]
		return d
	}
	var firsts, retries []deliver.Delivery
	for home, e := range s.Focus {
		e.Provoked, firsts = true, append(firsts, at(home, e))
		for step := 1; step < len(replicas); step++ {
			retries = append(retries, at((home+step)%len(replicas), e))
		}
	}
	if err := s.Send(ctx, firsts...); err != nil {
		return err
	}
	// A probe that sees only one replica's work would miss the second effect.
	if err := premise(ctx, s, handled); err != nil {
		return err
	}
	return s.Send(ctx, retries...)
}
