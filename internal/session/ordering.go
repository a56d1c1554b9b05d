package session

import (
	"bytes"
	"context"
	"fmt"
	"slices"
	"strings"
	"time"

	"github.com/hookconform/hookconform/internal/profile"
	"github.com/hookconform/hookconform/internal/sender"
)

// shuffles is how many seeded orders are tried besides the reversed one and those that put the newest first.
const shuffles = 4

var errNoState = undecided(`The effect probe gives no state. Have it answer like {"count": 1, "state": "done"}.`)

// history is a resource's status changes, oldest first.
type history struct {
	stages []profile.Stage
	gap    time.Duration
	// newest is what the endpoint calls the last status.
	newest string
}

// play is one resource, and the order in which its stages are delivered.
type play struct {
	order    []int
	events   []*event
	resource *resource
}

// learnHistory delivers the stages in order, to learn the endpoint's own name for the newest status.
func (c *Case) learnHistory(ctx context.Context, gap time.Duration) (*history, error) {
	h := &history{stages: c.Profile.Ordering, gap: gap}
	if len(h.stages) < 2 {
		return nil, notApplicable("The events of %s carry no status with a time to order them by.", c.Profile.Title)
	}
	if gap < time.Second && !c.tellsApart(h.stages[0], gap) {
		return nil, notApplicable("The events of %s are dated in whole seconds.", c.Profile.Title)
	}
	if named := c.Endpoint.Events; len(named) > 0 {
		h.stages = slices.DeleteFunc(slices.Clone(h.stages), func(s profile.Stage) bool { return !slices.Contains(named, s.Type) })
		if len(h.stages) < 2 {
			return nil, notApplicable("The event types that are named as having effects hold no two status changes of one resource.")
		}
	}
	if err := c.requireProbe(); err != nil {
		return nil, err
	}
	// The control is a minute apart whatever the check, so that it does not share the fault.
	control := *h
	control.gap = time.Minute
	plays, err := c.playAll(ctx, &control, [][]int{h.inOrder(), {0}})
	if err != nil {
		return nil, err
	}
	all, oldest := plays[0].resource, plays[1].resource
	switch h.newest = all.before.State; {
	case !moved(all.origin, all.before):
		return nil, notApplicable("The endpoint does not act on %s events.", h.stages[len(h.stages)-1].Type)
	case h.newest == "":
		return nil, errNoState
	case h.newest == oldest.before.State:
		return nil, undecided("The probe gives the state %q both for the oldest status and after all of them in order, so it cannot show which won.", h.newest)
	}
	return h, nil
}

func (h *history) inOrder() (order []int) {
	for i := range h.stages {
		order = append(order, i)
	}
	return order
}

// tellsApart reports whether the payload's times are fine enough to show the gap.
func (c *Case) tellsApart(stage profile.Stage, gap time.Duration) bool {
	spec := sender.EventSpec{Type: stage.Type, ID: "1", Resource: "1", Time: c.now().Truncate(time.Second)}
	first, _ := sender.NewEvent(c.Profile, spec) // a payload that fails here fails the check's own deliveries too
	spec.Time = spec.Time.Add(gap)
	second, _ := sender.NewEvent(c.Profile, spec)
	return !bytes.Equal(first.Body, second.Body)
}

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

// playAll delivers each order to a resource of its own, and reads the states once they have come to rest.
func (c *Case) playAll(ctx context.Context, h *history, orders [][]int) (plays []play, err error) {
	var resources []*resource
	for _, order := range orders {
		p, err := c.newPlay(ctx, h, order)
		if err != nil {
			return nil, err
		}
		var all []delivery
		for _, stage := range order {
			all = append(all, c.stageDelivery(p.events[stage]))
		}
		if err := c.deliver(ctx, all...); err != nil {
			return nil, err
		}
		if err := requireHeard(c.answers); err != nil {
			return nil, err
		}
		if err := c.catchUp(ctx, c.answers); err != nil {
			return nil, err
		}
		plays, resources = append(plays, p), append(resources, p.resource)
	}
	return plays, c.snapshot(ctx, resources...)
}

// catchUp retries the events that were told to come back, as the provider would. An outdated one may be refused for good.
func (c *Case) catchUp(ctx context.Context, answers []*answer) error {
	for _, e := range eventsOf(answers) {
		if slices.ContainsFunc(answers, func(a *answer) bool { return a.event == e && a.acknowledged() }) {
			continue
		}
		a, err := c.send(ctx, c.stageDelivery(e))
		if err != nil {
			return err
		}
		if err := requireHeard([]*answer{a}); err != nil {
			return err
		}
	}
	return nil
}

// ExpectNewestWins delivers the stages in seeded orders with duplicates.
func (c *Case) ExpectNewestWins(ctx context.Context, gap time.Duration) error {
	h, err := c.learnHistory(ctx, gap)
	if err != nil {
		return err
	}
	reversed := h.inOrder()
	slices.Reverse(reversed)
	orders := [][]int{reversed, h.inOrder(), append(reversed[:1:1], h.inOrder()[:len(reversed)-1]...), append(h.inOrder(), 0)}
	for range shuffles {
		order := append(h.inOrder(), c.random.IntN(len(h.stages)))
		c.random.Shuffle(len(order), func(i, j int) { order[i], order[j] = order[j], order[i] })
		orders = append(orders, order)
	}
	wrong, err := c.firstWrong(ctx, h, orders)
	if err != nil {
		return err
	}
	if wrong == nil {
		c.found("%d orders all ended in the state %q.", len(orders), h.newest)
		return nil
	}
	// Leave deliveries out for as long as the fault still shows.
	for {
		shorter, err := c.firstWrong(ctx, h, h.shortenings(wrong.order))
		if err != nil || shorter == nil {
			return c.wrongOrder(h, wrong, "in the order")
		}
		wrong = shorter
	}
}

// shortenings lists the orders that lack one delivery, and still hold the newest stage and another.
func (h *history) shortenings(order []int) (orders [][]int) {
	for i := range order {
		if shorter := slices.Delete(slices.Clone(order), i, i+1); len(shorter) >= 2 && slices.Contains(shorter, len(h.stages)-1) {
			orders = append(orders, shorter)
		}
	}
	return orders
}

func (c *Case) firstWrong(ctx context.Context, h *history, orders [][]int) (*play, error) {
	if len(orders) == 0 {
		return nil, nil
	}
	plays, err := c.playAll(ctx, h, orders)
	if err != nil {
		return nil, err
	}
	return h.wrongAmong(plays), nil
}

func (h *history) wrongAmong(plays []play) *play {
	if i := slices.IndexFunc(plays, func(p play) bool { return p.resource.before.State != h.newest }); i >= 0 {
		return &plays[i]
	}
	return nil
}

func (c *Case) wrongOrder(h *history, p *play, how string) error {
	var states []string
	for _, stage := range p.order {
		states = append(states, p.events[stage].State)
	}
	blame(where(c.history, func(a *answer) bool { return a.event.resource == p.resource })...)
	return failed(fmt.Sprintf("The state ends as %q, as it does when the events arrive in order.", h.newest),
		"After events %s %s, the state is %q.", how, strings.Join(states, ", "), p.resource.before.State)
}

// ExpectNewestWinsRace releases all stages of a resource together.
func (c *Case) ExpectNewestWinsRace(ctx context.Context, rounds int) error {
	h, err := c.learnHistory(ctx, time.Minute)
	if err != nil {
		return err
	}
	var plays []play
	var resources []*resource
	for range rounds {
		p, err := c.newPlay(ctx, h, c.random.Perm(len(h.stages)))
		if err != nil {
			return err
		}
		var all []delivery
		for _, stage := range p.order {
			all = append(all, c.stageDelivery(p.events[stage]))
		}
		if c.answers, err = c.together(ctx, all); err != nil {
			return err
		}
		if err := c.catchUp(ctx, c.answers); err != nil {
			return err
		}
		plays, resources = append(plays, p), append(resources, p.resource)
	}
	if err := c.snapshot(ctx, resources...); err != nil {
		return err
	}
	if wrong := h.wrongAmong(plays); wrong != nil {
		return c.wrongOrder(h, wrong, "at the same instant with the statuses")
	}
	c.found("%d rounds all ended in the state %q.", rounds, h.newest)
	return nil
}
