package session

import (
	"cmp"
	"context"
	"slices"
	"sync"

	"github.com/hookconform/hookconform/internal/provider/profile"
	"github.com/hookconform/hookconform/internal/provider/sender"
)

// kinds says, for each type and status that has been tried, whether the endpoint acts on it.
type kinds struct {
	sync.Mutex
	handled map[profile.Stage]bool
}

// actsOn returns the kinds of event that have an effect by themselves. Each kind is tried once in a session.
func (c *Case) actsOn(ctx context.Context, specs []sender.EventSpec) (handled []sender.EventSpec, err error) {
	c.kinds.Lock()
	defer c.kinds.Unlock()
	kindOf := func(spec sender.EventSpec) profile.Stage { return profile.Stage{Type: spec.Type, State: spec.State} }
	untried := slices.DeleteFunc(slices.Clone(specs), func(spec sender.EventSpec) bool {
		_, tried := c.kinds.handled[kindOf(spec)]
		return tried
	})
	if len(untried) > 0 {
		events, err := c.deliverAlone(ctx, untried)
		if err != nil {
			return nil, err
		}
		if err := c.snapshot(ctx, resourcesOf(events)...); err != nil {
			return nil, err
		}
		for i, e := range events {
			c.kinds.handled[kindOf(untried[i])] = e.original.acknowledged() && c.worked(e.resource, e.resource.before)
		}
	}
	return slices.DeleteFunc(slices.Clone(specs), func(spec sender.EventSpec) bool { return !c.kinds.handled[kindOf(spec)] }), nil
}

// deliverAlone delivers one event of each kind, each about a fresh resource.
func (c *Case) deliverAlone(ctx context.Context, specs []sender.EventSpec) (sent []*event, err error) {
	c.answers = nil
	for _, spec := range specs {
		a, err := c.sendFresh(ctx, "a genuine "+cmp.Or(spec.Type, c.mainType())+" event", spec)
		if err != nil {
			return nil, err
		}
		if a.unheard() {
			return nil, undecided("The endpoint did not take %s.", blame(a)).chance()
		}
		c.answers = append(c.answers, a)
	}
	return eventsOf(c.answers), nil
}

// handledTypes returns one kind for each subscribed type that has effects.
func (c *Case) handledTypes(ctx context.Context) ([]sender.EventSpec, error) {
	var specs []sender.EventSpec
	for _, kind := range c.Profile.Events {
		if c.subscribes(kind.Type) {
			specs = append(specs, sender.EventSpec{Type: kind.Type, State: kind.State})
		}
	}
	handled, err := c.actsOn(ctx, specs)
	if err == nil && len(handled) == 0 {
		return nil, undecided("No type of event had an effect this time.")
	}
	return handled, err
}
