package session

import (
	"context"
	"slices"
	"time"

	"github.com/hookconform/hookconform/internal/check/ledger"
	"github.com/hookconform/hookconform/internal/provider/payload"
	"github.com/hookconform/hookconform/internal/provider/profile"
	"github.com/hookconform/hookconform/internal/provider/sender"
)

func specOf(stage profile.Stage) sender.EventSpec {
	return sender.EventSpec{Type: stage.Type, State: stage.State}
}

// handledPair finds two distinct events about one resource, each of which has an effect by itself.
// It returns nil if the endpoint acts on only one event in a resource's life, among the types that are allowed.
func (c *Case) handledPair(ctx context.Context, allowed func(eventType string) bool) ([]sender.EventSpec, error) {
	lifecycle := c.Profile.Lifecycle
	if len(lifecycle) == 0 {
		// Only the id can tell two events of one type and state apart.
		if c.Profile.HasEventID() && !c.Profile.EventID.IsResource {
			return []sender.EventSpec{{}, {}}, nil
		}
		return nil, nil
	}
	var specs []sender.EventSpec
	for _, stage := range lifecycle {
		specs = append(specs, specOf(stage))
	}
	// The user's own types may be about the same kind of resource, such as another way for it to end.
	shape, _ := c.Profile.Event(lifecycle[0].Type) // loading has checked the type
	for _, kind := range c.Profile.Events {
		isStage := slices.ContainsFunc(lifecycle, func(stage profile.Stage) bool { return stage.Type == kind.Type })
		if !isStage && kind.Body == shape.Body && slices.Contains(c.Endpoint.Events, kind.Type) {
			specs = slices.Insert(specs, len(specs)-1, sender.EventSpec{Type: kind.Type})
		}
	}
	handled, err := c.actsOn(ctx, slices.DeleteFunc(specs, func(spec sender.EventSpec) bool { return !allowed(spec.Type) }))
	if err != nil || len(handled) < 2 {
		return nil, err
	}
	return handled[len(handled)-2:], nil
}

// EventWithSequel begins a scenario with a handled event that, where the provider has one, a later event has followed.
func (c *Case) EventWithSequel(ctx context.Context) error {
	if err := c.requireProbe(); err != nil {
		return err
	}
	pair, err := c.handledPair(ctx, c.subscribes)
	if err != nil {
		return err
	}
	if pair == nil {
		return c.AcceptedEvent(ctx)
	}
	pair[0].Time = c.now().Add(-time.Minute)
	if err := c.accept(ctx, pair[0]); err != nil {
		return err
	}
	sequel, err := c.render(pair[1], c.event.resource)
	if err != nil {
		return err
	}
	a, err := c.send(ctx, delivery{label: "a later event about the resource", event: sequel})
	if err != nil {
		return err
	}
	if !a.acknowledged() && !a.refused() {
		return undecided("Nothing says whether the endpoint took %s.", blame(a)).chance()
	}
	return c.snapshot(ctx, sequel.resource)
}

// ExpectBothHandled sends two events about one resource, once with ids that rise and once with ids that fall.
func (c *Case) ExpectBothHandled(ctx context.Context, gap time.Duration) error {
	if c.Profile.EventID.IsResource {
		return notApplicable("%s sends one event about each resource.", c.Profile.Title)
	}
	if err := c.requireProbe(); err != nil {
		return err
	}
	pair, err := c.handledPair(ctx, c.subscribes)
	if err != nil {
		return err
	}
	if pair == nil {
		return notApplicable("The endpoint subscribes to, or acts on, only one of the events in a resource's life.")
	}
	for _, order := range []string{"rising", "falling"} {
		if c.Profile.HasEventID() {
			ids := []string{payload.NewID(c.Profile.EventID.Format), payload.NewID(c.Profile.EventID.Format)}
			if slices.Sort(ids); order == "falling" {
				slices.Reverse(ids)
			}
			pair[0].ID, pair[1].ID = ids[0], ids[1]
		}
		if err := c.expectEachHandled(ctx, pair, gap); err != nil {
			return err
		}
		if gap == 0 {
			if err := c.expectTieBroken(ctx, pair); err != nil {
				return err
			}
		}
	}
	c.found("Both events were handled, whichever way their ids sorted.")
	return nil
}

// expectTieBroken demands the state that the pair ends in when its times differ. That control is played now,
// unless another check has played it.
func (c *Case) expectTieBroken(ctx context.Context, pair []sender.EventSpec) error {
	tied := c.event.resource
	if tied.before.State == "" || c.ledger.Model().Knows(tied.entry) {
		return c.expectCurrentStates(tied)
	}
	apart := []sender.EventSpec{{Type: pair[0].Type, State: pair[0].State}, {Type: pair[1].Type, State: pair[1].State}}
	if err := c.premise(func() error { return c.expectEachHandled(ctx, apart, time.Minute) }); err != nil {
		return err
	}
	return c.expectCurrentStates(tied)
}

// ExpectUpdatesHandled sends that many events of one type about one resource, whose status alternates between two values.
func (c *Case) ExpectUpdatesHandled(ctx context.Context, n int) error {
	var pair []sender.EventSpec
	for _, stages := range [][]profile.Stage{c.Profile.Lifecycle, c.Profile.Ordering} {
		for i := 1; i < len(stages) && pair == nil; i++ {
			if stages[i-1].Type == stages[i].Type && c.subscribes(stages[i].Type) {
				pair = []sender.EventSpec{specOf(stages[i-1]), specOf(stages[i])}
			}
		}
	}
	if pair == nil {
		return notApplicable("%s sends each subscribed type of event once for a resource.", c.Profile.Title)
	}
	if err := c.requireProbe(); err != nil {
		return err
	}
	handled, err := c.actsOn(ctx, pair)
	if err != nil {
		return err
	}
	if len(handled) < len(pair) {
		return notApplicable("The endpoint does not act on every %s event.", pair[0].Type)
	}
	if err := c.expectEachHandled(ctx, slices.Repeat(pair, n)[:n], time.Minute); err != nil {
		return err
	}
	c.found("All %d %s events were handled.", n, pair[0].Type)
	return nil
}

// expectEachHandled sends events about one new resource in turn, dated that far apart, and demands an effect of each.
func (c *Case) expectEachHandled(ctx context.Context, specs []sender.EventSpec, gap time.Duration) error {
	now := c.now().Truncate(time.Second)
	for i, spec := range specs {
		spec.Time = now.Add(-time.Duration(len(specs)-1-i) * gap)
		var err error
		if i == 0 {
			err = c.accept(ctx, spec)
		} else {
			err = c.expectSequelHandled(ctx, spec)
		}
		if err != nil {
			return err
		}
	}
	return nil
}

func (c *Case) expectSequelHandled(ctx context.Context, spec sender.EventSpec) error {
	earlier := c.answers[0]
	sequel, err := c.render(spec, c.event.resource)
	if err != nil {
		return err
	}
	if err := c.deliver(ctx, delivery{label: "a later " + describe(sequel) + " about the same resource", event: sequel}); err != nil {
		return err
	}
	if err := c.requireAcknowledged(ctx); err != nil {
		return err
	}
	before := sequel.resource.before
	shown := func(_ *resource, seen ledger.Reading) bool { return seen != before }
	lost, err := c.lacking(ctx, []*resource{sequel.resource}, shown)
	if err != nil {
		return err
	}
	if len(lost) > 0 {
		return c.sequelLost(earlier, sequel, shown)
	}
	return c.snapshot(ctx, sequel.resource)
}

func (c *Case) sequelLost(earlier *answer, sequel *event, shown func(*resource, ledger.Reading) bool) error {
	hint := ""
	switch stateless := sequel.resource.before.State == ""; {
	case c.ledger.Idempotent && sequel.State == earlier.event.State, c.ledger.Idempotent && stateless && sequel.State == "":
		return notApplicable("The work is declared to be an upsert, and these events do not differ in a status.")
	case c.ledger.Idempotent && stateless:
		return errNoState
	case stateless && c.ledger.Model().Sight() != ledger.Sighted:
		hint = " A probe that counts one row for each resource would show the same; have it count the work."
	}
	earlier.blamed = true
	return c.awaiting(failed("Each event has an effect.", "After the %s, neither the count nor the state moved for %s, "+
		"although such an event has an effect by itself.%s", describe(earlier.event), blame(c.answers...), hint), []*event{sequel}, shown)
}

func describe(e *event) string {
	if e.State == "" {
		return e.Type + " event"
	}
	return e.Type + " event with the status " + e.State
}

// DeliverRelated sends events about two resources of one account, at one time.
func (c *Case) DeliverRelated(ctx context.Context) error {
	if err := c.requireProbe(); err != nil {
		return err
	}
	spec := sender.EventSpec{Family: payload.NewID("uuid"), Time: c.now()}
	c.answers = nil
	for _, label := range []string{"the first event", "a second event with the same account and time"} {
		e, err := c.newEvent(ctx, spec)
		if err != nil {
			return err
		}
		if err := c.deliverAlso(ctx, delivery{label: label, event: e}); err != nil {
			return err
		}
	}
	return nil
}
