package session

import (
	"context"
	"fmt"
	"slices"
	"time"

	"github.com/hookconform/hookconform/internal/provider/profile"
)

var errNoState = undecided(`The effect probe gives no state. Have it answer like {"count": 1, "state": "done"}, or give its query, pattern or downstream call a state.`)

// history is a resource's status changes, oldest first.
type history struct {
	stages []profile.Stage
	gap    time.Duration
	// states are what the endpoint holds after each stage, in its own words, when the stages arrive in order.
	states  []string
	handled bool
}

// play is one resource, and the order in which its stages are delivered.
type play struct {
	order    []int
	events   []*event
	resource *resource
}

func upTo(last int) (order []int) {
	for i := range last + 1 {
		order = append(order, i)
	}
	return order
}

func (h *history) last() int { return len(h.stages) - 1 }

// due is the state that an order must end in: that of its newest stage.
func (h *history) due(order []int) string { return h.states[slices.Max(order)] }

// mainStages are the provider's status changes, less those of types that the user rules out.
func (c *Case) mainStages() ([]profile.Stage, error) {
	if len(c.Profile.Ordering) < 2 {
		return nil, notApplicable("The events of %s carry no status with a time to order them by.", c.Profile.Title)
	}
	stages := slices.DeleteFunc(slices.Clone(c.Profile.Ordering), func(s profile.Stage) bool { return !c.subscribes(s.Type) })
	if len(stages) < 2 {
		return nil, notApplicable("The event types that are named as having effects hold no two status changes of one resource.")
	}
	return stages, nil
}

// learnHistory is the control: it delivers the stages in order, a minute apart, to learn what the endpoint makes of each.
func (c *Case) learnHistory(ctx context.Context, stages []profile.Stage) (*history, error) {
	if err := c.requireProbe(); err != nil {
		return nil, err
	}
	h := &history{stages: stages, gap: time.Minute}
	var prefixes [][]int
	for i := range stages {
		prefixes = append(prefixes, upTo(i))
	}
	plays, err := c.playAll(ctx, h, prefixes)
	if err != nil {
		return nil, err
	}
	for _, p := range plays {
		h.states = append(h.states, p.resource.before.State)
	}
	all := plays[h.last()].resource
	h.handled = moved(all.origin, all.before)
	return h, nil
}

// usableHistory is learnHistory for the main stages, which the endpoint must be seen to follow. They are learnt once in a session.
func (c *Case) usableHistory(ctx context.Context, stages []profile.Stage) (*history, error) {
	c.mainHistory.Lock()
	defer c.mainHistory.Unlock()
	if c.mainHistory.learnt == nil {
		learnt, err := c.learnHistory(ctx, stages)
		if err != nil {
			return nil, err
		}
		c.mainHistory.learnt = learnt
	}
	h := new(*c.mainHistory.learnt)
	switch {
	case !h.handled:
		return nil, notApplicable("The endpoint does not act on %s events.", stages[h.last()].Type)
	case h.states[h.last()] == "":
		return nil, errNoState
	case !h.followed():
		return nil, undecided("The state is %q after the oldest status, and also after all of them in order. "+
			"Either the probe does not show the status, or the endpoint drops updates that come in the right order.", h.states[0])
	}
	return h, nil
}

func (h *history) followed() bool { return h.states[0] != h.states[h.last()] }

func (c *Case) newPlay(ctx context.Context, h *history, order []int) (p play, err error) {
	p.order = order
	start := c.now().Add(-time.Duration(len(h.stages)) * time.Minute).Truncate(time.Second)
	for i, stage := range h.stages {
		spec := specOf(stage)
		spec.Time = start.Add(time.Duration(i+1) * h.gap)
		var e *event
		if i == 0 {
			e, err = c.newEvent(ctx, spec)
		} else {
			e, err = c.render(spec, p.resource)
		}
		if err != nil {
			return p, err
		}
		p.events, p.resource = append(p.events, e), e.resource
	}
	return p, nil
}

func (c *Case) stageDelivery(e *event) delivery {
	d := c.retryOf(e)
	d.label = fmt.Sprintf("the status %s of %s", e.State, e.Time.UTC().Format("15:04:05.999"))
	return d
}

// deliverStages sends stages of a play in turn.
func (c *Case) deliverStages(ctx context.Context, p play, order []int) error {
	c.answers = nil
	for _, stage := range order {
		if err := c.deliverAlso(ctx, c.stageDelivery(p.events[stage])); err != nil {
			return err
		}
	}
	if err := requireHeard(c.answers); err != nil {
		return err
	}
	return c.catchUp(ctx)
}

// playAll delivers each order to a resource of its own, and reads the states once they have come to rest.
func (c *Case) playAll(ctx context.Context, h *history, orders [][]int) (plays []play, err error) {
	for _, order := range orders {
		p, err := c.newPlay(ctx, h, order)
		if err != nil {
			return nil, err
		}
		if err := c.deliverStages(ctx, p, order); err != nil {
			return nil, err
		}
		plays = append(plays, p)
	}
	return plays, c.readStates(ctx, plays...)
}

func (c *Case) readStates(ctx context.Context, plays ...play) error {
	resources := make([]*resource, len(plays))
	for i, p := range plays {
		resources[i] = p.resource
	}
	return c.snapshot(ctx, resources...)
}

// catchUp retries, oldest first, the latest events that were told to come back. An outdated one may be refused for good.
func (c *Case) catchUp(ctx context.Context) error {
	events := eventsOf(c.answers)
	slices.SortFunc(events, func(a, b *event) int { return a.Time.Compare(b.Time) })
	for i, e := range events {
		isNewest := i == len(events)-1
		for tries := 0; !c.hasEnded(e) && (tries == 0 || isNewest && tries < quickRetries); tries++ {
			a, err := c.send(ctx, c.stageDelivery(e))
			if err != nil {
				return err
			}
			if err := requireHeard([]*answer{a}); err != nil {
				return err
			}
			if a.passing() && isNewest {
				return undecided("The newest event was not acknowledged: %s.", blame(a)).chance()
			}
		}
	}
	return nil
}
