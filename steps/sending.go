package steps

import (
	"context"

	"github.com/hookconform/hookconform/internal/check/deliver"
	"github.com/hookconform/hookconform/internal/check/script"
	"github.com/hookconform/hookconform/internal/provider/sender"
)

// inRounds is the ending by which a sentence repeats a race on fresh events.
const inRounds = "[, in each of {count} rounds]"

// sendingSentences say how events arrive.
func sendingSentences() []sentence {
	const delivered = "{events} (is|are) delivered"
	send := func(in arguments) script.Deliver { return script.Deliver{Events: in.subject(), Secret: in.secret} }
	vary := func(in arguments) script.Vary { return script.Vary{Events: in.subject(), Variations: in.variations} }
	varyNew := func(in arguments) script.VaryNew { return script.VaryNew{Variations: in.variations} }
	return []sentence{
		act(delivered, send),
		act(delivered+", signed with {secret}", send),
		act(delivered+" with {variation}", vary),
		act("a genuine event is delivered", func(arguments) script.Sequence { return script.Sequence{script.Declare{}, script.Deliver{}} }),
		act("a delivery arrives with {variation}", varyNew),
		act("deliveries arrive with each of these:", varyNew),

		act(delivered+" again, byte for byte", repeat(script.ExactCopy)),
		act(delivered+" again, signed afresh", repeat(script.Afresh)),
		act("the provider retries {events}", repeat(script.Retry)),
		act("the provider (delivers|retries) {events} until (it is|they are) acknowledged", func(in arguments) script.Persist {
			return script.Persist{Events: in.subject()}
		}),

		act(delivered+" oldest first", reorder(script.OldestFirst)),
		act(delivered+" newest first", reorder(script.NewestFirst)),
		act(delivered+" in any order", reorder(script.AnyOrder)),
		act(delivered+" in any order, some twice and some not at all", reorder(script.RaggedOrder)),

		act("{events} (arrive|arrives|are delivered) at the same instant"+inRounds, func(in arguments) script.Race {
			return script.Race{Events: in.subject(), Rounds: in.number(0)}
		}),
		act("{count} copies of {events} arrive at the same instant"+inRounds, func(in arguments) script.Race {
			return script.Race{Events: in.subject(), Copies: in.number(0), Rounds: in.number(1)}
		}),

		do("{n} other events are delivered", func(ctx context.Context, s *scene, in arguments) error { return deliverOthers(ctx, s, in.number(0)) }),
		given("the endpoint can be restarted", func(s *scene) error { return s.RequireRestart() }),
		act("the endpoint is killed and started again", func(arguments) script.Restart { return script.Restart{} }).killing(),
	}
}

func repeat(as script.Repetition) func(arguments) script.Repeat {
	return func(in arguments) script.Repeat { return script.Repeat{Events: in.subject(), As: as} }
}

func reorder(order script.Order) func(arguments) script.Reorder {
	return func(in arguments) script.Reorder { return script.Reorder{Events: in.subject(), Order: order} }
}

// deliverOthers sends unrelated events, and leaves the scenario's own as they are.
func deliverOthers(ctx context.Context, s *scene, n int) error {
	for range n {
		if _, err := s.Courier.Control(ctx); err != nil {
			return err
		}
	}
	return nil
}

// newEvent makes an event that a check has a use for, outside the scenario's own.
func newEvent(ctx context.Context, s *scene) (*deliver.Event, error) {
	e, err := s.Line.NewEvent(ctx, sender.EventSpec{})
	if err == nil {
		e.Provoked = true
	}
	return e, err
}

// sendOnNew adds a delivery on a new event to those that the next steps judge.
func sendOnNew(ctx context.Context, s *scene, d deliver.Delivery, spec sender.EventSpec) (err error) {
	if d.Event, err = s.Line.NewEvent(ctx, spec); err != nil {
		return err
	}
	err = s.SendAlso(ctx, d)
	s.Introduce("", d.Event)
	s.Focus = s.Answers.Events()
	return err
}
