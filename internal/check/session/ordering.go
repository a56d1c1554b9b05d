package session

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"slices"
	"strings"
	"time"

	"gonum.org/v1/gonum/stat/combin"

	"github.com/hookconform/hookconform/internal/check/ledger"
	"github.com/hookconform/hookconform/internal/provider/profile"
	"github.com/hookconform/hookconform/internal/provider/sender"
)

const (
	// Up to allOrdersUpTo stages are tried in every order. Beyond that, the seeded orders have to do.
	allOrdersUpTo = 3
	seededOrders  = 3
)

// ExpectNewestWins delivers the provider's status changes, that far apart, in many orders and with duplicates.
func (c *Case) ExpectNewestWins(ctx context.Context, gap time.Duration) error {
	stages, err := c.mainStages()
	if err != nil {
		return err
	}
	if !c.tellsApart(stages[0], gap) {
		return notApplicable("The events of %s are dated in whole seconds.", c.Profile.Title)
	}
	h, err := c.usableHistory(ctx, stages)
	if err != nil {
		return err
	}
	h.gap = gap
	orders := c.ordersOf(h)
	if err := c.expectDueStates(ctx, h, orders); err != nil {
		return err
	}
	c.found("%d orders all ended in their newest status.", len(orders))
	return nil
}

// tellsApart reports whether the payload's times are fine enough to show the gap.
func (c *Case) tellsApart(stage profile.Stage, gap time.Duration) bool {
	spec := sender.EventSpec{Type: stage.Type, ID: "1", Resource: "1", Time: c.now().Truncate(time.Second)}
	first, _ := sender.NewEvent(c.Profile, spec) // a payload that fails here fails the check's own deliveries too
	spec.Time = spec.Time.Add(gap)
	second, _ := sender.NewEvent(c.Profile, spec)
	return !bytes.Equal(first.Body, second.Body)
}

func (c *Case) ordersOf(h *history) (orders [][]int) {
	reversed := upTo(h.last())
	slices.Reverse(reversed)
	orders = [][]int{reversed}
	if n := len(h.stages); n <= allOrdersUpTo {
		orders = combin.Permutations(n, n)
	}
	// These never reach the final status, which may be the only one that the endpoint guards.
	for stage := 1; stage < h.last(); stage++ {
		if h.states[stage] != h.states[stage-1] {
			orders = append(orders, append(upTo(stage-2), stage, stage-1))
		}
	}
	orders = append(orders, append(upTo(h.last()), 0))
	for range seededOrders {
		order := append(upTo(h.last()), c.random.IntN(len(h.stages)))
		c.random.Shuffle(len(order), func(i, j int) { order[i], order[j] = order[j], order[i] })
		orders = append(orders, order)
	}
	return orders
}

// expectDueStates plays the orders, and reduces a failure to the fewest deliveries that show it.
func (c *Case) expectDueStates(ctx context.Context, h *history, orders [][]int) error {
	plays, err := c.playAll(ctx, h, orders)
	wrong := h.wrongAmong(plays)
	if err != nil || wrong == nil {
		return err
	}
	for len(wrong.order) > 2 {
		plays, err := c.playAll(ctx, h, shortenings(wrong.order))
		shorter := h.wrongAmong(plays)
		if err != nil || shorter == nil {
			break
		}
		wrong = shorter
	}
	return c.wrongState(h, wrong, "in the order")
}

// shortenings lists the orders that lack one delivery and still hold the newest.
func shortenings(order []int) (orders [][]int) {
	for i := range order {
		if shorter := slices.Delete(slices.Clone(order), i, i+1); slices.Max(shorter) == slices.Max(order) {
			orders = append(orders, shorter)
		}
	}
	return orders
}

func (h *history) wrongAmong(plays []play) *play {
	if i := slices.IndexFunc(plays, func(p play) bool { return p.resource.before.State != h.due(p.order) }); i >= 0 {
		return &plays[i]
	}
	return nil
}

func (c *Case) wrongState(h *history, p *play, how string) error {
	var states []string
	for _, stage := range p.order {
		states = append(states, p.events[stage].State)
	}
	blame(where(c.history, func(a *answer) bool { return a.event.resource == p.resource })...)
	return failed(fmt.Sprintf("The state ends as %q, as it does when the events arrive in order.", h.due(p.order)),
		"After %s events %s %s, the state is %q.", p.events[slices.Max(p.order)].Type, how, strings.Join(states, ", "), p.resource.before.State).showing(ledger.Stale)
}

// ExpectNewestWinsRace releases all stages of a resource together.
func (c *Case) ExpectNewestWinsRace(ctx context.Context, rounds int) error {
	stages, err := c.mainStages()
	if err != nil {
		return err
	}
	h, err := c.usableHistory(ctx, stages)
	if err != nil {
		return err
	}
	plays := make([]play, rounds)
	for i := range plays {
		if plays[i], err = c.newPlay(ctx, h, c.random.Perm(len(h.stages))); err != nil {
			return err
		}
		var all []delivery
		for _, stage := range plays[i].order {
			all = append(all, c.stageDelivery(plays[i].events[stage]))
		}
		if c.answers, err = c.together(ctx, all); err != nil {
			return err
		}
		if err := c.catchUp(ctx); err != nil {
			return err
		}
	}
	if err := c.readStates(ctx, plays...); err != nil {
		return err
	}
	if wrong := h.wrongAmong(plays); wrong != nil {
		return c.wrongState(h, wrong, "at the same instant with the statuses")
	}
	c.found("%d rounds all ended in the newest status.", rounds)
	return nil
}

// ExpectNewestWinsElsewhere tries the types outside the main history, where a sibling type offers a second status.
func (c *Case) ExpectNewestWinsElsewhere(ctx context.Context) error {
	var guarded []string
	for _, stages := range c.otherHistories() {
		h, err := c.learnHistory(ctx, stages)
		if err != nil {
			return err
		}
		// A type whose effect does not follow its status has no order to keep.
		if !h.followed() {
			continue
		}
		if err := c.expectDueStates(ctx, h, [][]int{{1, 0}}); err != nil {
			return err
		}
		guarded = append(guarded, stages[0].Type)
	}
	if len(guarded) == 0 {
		return notApplicable("No other type of event sets a status that the probe shows.")
	}
	c.found("A late event left the newer status alone for %s.", strings.Join(guarded, ", "))
	return nil
}

func (c *Case) otherHistories() (histories [][]profile.Stage) {
	if len(c.Profile.Ordering) == 0 {
		return nil
	}
	inMain := func(kind profile.Event) bool {
		return slices.ContainsFunc(c.Profile.Ordering, func(stage profile.Stage) bool {
			main, _ := c.Profile.Event(stage.Type) // loading has checked the type
			return main.Body == kind.Body
		})
	}
	for _, kind := range c.Profile.Events {
		sibling := slices.IndexFunc(c.Profile.Events, func(other profile.Event) bool { return other.Body == kind.Body && other.State != kind.State })
		if sibling < 0 || inMain(kind) || !c.subscribes(kind.Type) {
			continue
		}
		if stages := []profile.Stage{{Type: kind.Type, State: c.Profile.Events[sibling].State}, {Type: kind.Type, State: kind.State}}; c.tellsApart(stages[0], time.Minute) {
			histories = append(histories, stages)
		}
	}
	return histories
}

// ExpectNewestSurvivesRestart delivers the oldest status last, after the endpoint has been killed and started again.
func (c *Case) ExpectNewestSurvivesRestart(ctx context.Context) error {
	stages, err := c.mainStages()
	if err != nil {
		return err
	}
	if err := c.RequireRestart(); err != nil {
		return err
	}
	h, err := c.usableHistory(ctx, stages)
	if err != nil {
		return err
	}
	plays, err := c.playAll(ctx, h, [][]int{upTo(h.last())[1:]})
	if err != nil {
		return err
	}
	if err := c.restart(ctx); err != nil {
		return err
	}
	p := plays[0]
	if seen, err := c.look(ctx, p.resource); err != nil {
		return err
	} else if seen.State != h.due(p.order) {
		return undecided("After the restart the state is %q, not %q, before any late event has come.", seen.State, h.due(p.order))
	}
	if err := errors.Join(c.deliverStages(ctx, p, []int{0}), c.readStates(ctx, p)); err != nil {
		return err
	}
	if p.order = append(p.order, 0); h.wrongAmong([]play{p}) != nil {
		return c.wrongState(h, &p, "with a restart before the last, in the order")
	}
	c.found("A late event after the restart left the newer status alone.")
	return nil
}
