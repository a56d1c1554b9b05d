package session

import (
	"context"
	"slices"
	"sync"

	"github.com/hookconform/hookconform/internal/profile"
	"github.com/hookconform/hookconform/internal/sender"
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
		for i, e := range events {
			c.kinds.handled[kindOf(untried[i])] = worked(e.resource, e.resource.before)
		}
	}
	return slices.DeleteFunc(slices.Clone(specs), func(spec sender.EventSpec) bool { return !c.kinds.handled[kindOf(spec)] }), nil
}

// deliverAlone delivers one event of each kind, each about a fresh resource, and takes their readings.
func (c *Case) deliverAlone(ctx context.Context, specs []sender.EventSpec) (sent []*event, err error) {
	for _, spec := range specs {
		e, err := c.newEvent(ctx, spec)
		if err != nil {
			return nil, err
		}
		a, err := c.send(ctx, delivery{label: "a genuine " + e.Type + " event", event: e})
		if err != nil {
			return nil, err
		}
		if a.unheard() {
			return nil, undecided("The endpoint did not take %s.", blame(a))
		}
		sent = append(sent, e)
	}
	return sent, c.snapshot(ctx, resourcesOf(sent)...)
}

// handledTypes returns one kind for each type of event that has effects.
func (c *Case) handledTypes(ctx context.Context) ([]sender.EventSpec, error) {
	var specs []sender.EventSpec
	for _, kind := range c.Profile.Events {
		specs = append(specs, sender.EventSpec{Type: kind.Type, State: kind.State})
	}
	handled, err := c.actsOn(ctx, specs)
	if err == nil && len(handled) == 0 {
		return nil, undecided("No type of event had an effect this time.")
	}
	return handled, err
}
