package steps

import (
	"cmp"
	"context"
	"slices"

	"github.com/hookconform/hookconform/internal/check/deliver"
	"github.com/hookconform/hookconform/internal/check/script"
)

// called is the ending by which a sentence names the event that it makes.
const called = "[[,] called {name}]"

// eventSentences make events and say how they differ. Only those that end in "accepted" or "handled" send anything.
func eventSentences() []sentence {
	declare := func(model script.Declare) func(arguments) script.Declare {
		return func(in arguments) script.Declare {
			d := model
			d.Name, d.Type = in.name(), cmp.Or(in.texts...)
			return d
		}
	}
	return []sentence{
		act("a new [{text} ]event"+called, declare(script.Declare{})),
		act("a new event whose work will fail once"+called, declare(script.Declare{FailsOnce: true})),
		act("(a|an|another) {text} event about the same resource"+called, declare(script.Declare{Relation: script.SameResource})),
		act("any further event about the same resource"+called, declare(script.Declare{Relation: script.SameResourceIfAny})),
		act("an event about another resource of the same account"+called, declare(script.Declare{Relation: script.SameAccount})),
		act("{count} new events", func(in arguments) script.DeclareEach { return script.DeclareEach{Types: make([]string, in.number(0))} }),
		do("a new event of every subscribed type", declareSubscribedTypes),

		do("an event that has been accepted"+called, declareAccepted),
		do("an event that has been handled"+called, declareHandled),
		do("{events} (has|have) been handled", haveHandled),

		act("its field {text} is {json}", func(in arguments) script.SetField { return script.SetField{Path: in.texts[0], Value: in.texts[1]} }),
		act("its header {header} is {text}", func(in arguments) script.SetHeader { return script.SetHeader{Name: in.texts[0], Value: in.texts[1]} }),
		act("its header {header} is left out", func(in arguments) script.SetHeader { return script.SetHeader{Name: in.texts[0], Omit: true} }),
		act("{events} (reports|report) the status {text}", func(in arguments) script.SetStatus {
			return script.SetStatus{Events: in.subject(), Status: in.texts[0]}
		}),
		act("{events} happened {duration} {side} {events}", date),
		act("{events} happened at the same time as {events}", date),
		act("{events} happened {duration} ago", func(in arguments) script.Date { return script.Date{Events: in.subject(), By: -in.duration} }),
		act("the id of {events} sorts {side} that of {events}", func(in arguments) script.SortIDs {
			return script.SortIDs{Event: in.events[0], Anchor: in.events[1], Before: in.before}
		}),
	}
}

func date(in arguments) script.Date {
	if in.before {
		in.duration = -in.duration
	}
	return script.Date{Events: in.events[0], Anchor: &in.events[1], By: in.duration}
}

func declareSubscribedTypes(ctx context.Context, s *scene, _ arguments) error {
	types := slices.DeleteFunc(s.Profile.EventTypes(), func(eventType string) bool { return !s.Line.Subscribes(eventType) })
	return script.DeclareEach{Types: types}.Perform(ctx, s.Stage)
}

func declareAccepted(ctx context.Context, s *scene, in arguments) error {
	if err := (script.Declare{Name: in.name()}).Perform(ctx, s.Stage); err != nil {
		return err
	}
	return accept(ctx, s, script.Ref{})
}

func declareHandled(ctx context.Context, s *scene, in arguments) error {
	if err := s.RequireProbe(); err != nil {
		return err
	}
	return declareAccepted(ctx, s, in)
}

func haveHandled(ctx context.Context, s *scene, in arguments) error {
	if err := s.RequireProbe(); err != nil {
		return err
	}
	return accept(ctx, s, in.subject())
}

// accept delivers events, and relies on their being acknowledged and, if that can be seen, handled.
func accept(ctx context.Context, s *scene, events script.Ref) error {
	if err := (script.Deliver{Events: events}).Perform(ctx, s.Stage); err != nil {
		return err
	}
	return relyOnHandled(ctx, s)
}

// relyOnHandled makes the latest deliveries a premise, and takes the readings that "further" effects are counted from.
func relyOnHandled(ctx context.Context, s *scene) error {
	if err := premise(ctx, s, handled); err != nil || !s.Prober.Usable() {
		return err
	}
	return s.Watcher.Snapshot(ctx, deliver.ResourcesOf(s.Answers.Events())...)
}
