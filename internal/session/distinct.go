package session

import (
	"context"
	"slices"
	"time"

	"github.com/hookconform/hookconform/harness"
	"github.com/hookconform/hookconform/internal/payload"
	"github.com/hookconform/hookconform/internal/profile"
	"github.com/hookconform/hookconform/internal/sender"
)

func specOf(stage profile.Stage) sender.EventSpec {
	return sender.EventSpec{Type: stage.Type, State: stage.State}
}

// handledPair finds two distinct events about one resource, each of which has an effect by itself.
// It returns nil if the endpoint acts on only one event in a resource's life.
func (c *Case) handledPair(ctx context.Context) ([]sender.EventSpec, error) {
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
	handled, err := c.effective(ctx, specs)
	if err != nil || len(handled) < 2 {
		return nil, err
	}
	specs = nil
	for _, e := range handled[len(handled)-2:] {
		specs = append(specs, sender.EventSpec{Type: e.Type, State: e.State})
	}
	return specs, nil
}

// EventWithSequel begins a scenario with a handled event that, where the provider has one, a later event has followed.
func (c *Case) EventWithSequel(ctx context.Context) error {
	if err := c.requireProbe(); err != nil {
		return err
	}
	pair, err := c.handledPair(ctx)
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
	if _, err := c.send(ctx, delivery{label: "a later event about the resource", event: sequel}); err != nil {
		return err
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
	pair, err := c.handledPair(ctx)
	if err != nil {
		return err
	}
	if pair == nil {
		return notApplicable("The endpoint acts on only one of the events in a resource's life.")
	}
	now := c.now().Truncate(time.Second)
	pair[0].Time, pair[1].Time = now.Add(-gap), now
	for _, order := range []string{"rising", "falling"} {
		if c.Profile.HasEventID() {
			ids := []string{payload.NewID(c.Profile.EventID.Format), payload.NewID(c.Profile.EventID.Format)}
			if slices.Sort(ids); order == "falling" {
				slices.Reverse(ids)
			}
			pair[0].ID, pair[1].ID = ids[0], ids[1]
		}
		if err := c.expectSecondHandled(ctx, pair); err != nil {
			return err
		}
	}
	c.found("Both events were handled, whichever way their ids sorted.")
	return nil
}

func (c *Case) expectSecondHandled(ctx context.Context, pair []sender.EventSpec) error {
	if err := c.accept(ctx, pair[0]); err != nil {
		return err
	}
	first := c.answers[0]
	second, err := c.render(pair[1], c.event.resource)
	if err != nil {
		return err
	}
	if err := c.deliver(ctx, delivery{label: "a later " + second.Type + " event about the same resource", event: second}); err != nil {
		return err
	}
	if err := c.requireAcknowledged(ctx); err != nil {
		return err
	}
	lost, err := c.lacking(ctx, []*resource{second.resource}, func(r *resource, seen harness.Effect) bool { return moved(r.before, seen) })
	if err != nil || len(lost) == 0 {
		return err
	}
	first.blamed = true
	return failed("Both events have an effect.", "After a %s event, neither the count nor the state moved for %s, "+
		"although such an event has an effect by itself.", first.event.Type, blame(c.answers...))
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
