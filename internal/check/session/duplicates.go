package session

import (
	"context"
	"fmt"
	"time"

	"github.com/hookconform/hookconform/internal/network/wire"
	"github.com/hookconform/hookconform/internal/provider/sender"
	"github.com/hookconform/hookconform/internal/provider/variation"
)

// original is the first genuine delivery of "it".
func (c *Case) original() (*answer, error) {
	switch {
	case c.event == nil:
		return nil, errNoEvent
	case c.event.original == nil:
		return nil, errNothingSent
	}
	return c.event.original, nil
}

// DeliverExactCopy sends the event's first request again.
func (c *Case) DeliverExactCopy(ctx context.Context) error {
	return c.deliverCopy(ctx, "an exact copy", variation.Harmless)
}

func (c *Case) deliverCopy(ctx context.Context, label string, class variation.Class) error {
	first, err := c.original()
	if err != nil {
		return err
	}
	return c.deliver(ctx, delivery{label: label, event: c.event, class: class, build: func(sender.Draft) *wire.Request { return first.request.Clone() }})
}

// DeliverAfresh sends the event again with a new time, nonce and signature.
func (c *Case) DeliverAfresh(ctx context.Context) error {
	if _, err := c.original(); err != nil {
		return err
	}
	return c.deliver(ctx, delivery{label: "a copy signed afresh", event: c.event, redraft: c.afresh(c.event)})
}

// Retry sends the provider's next attempt at the event.
func (c *Case) Retry(ctx context.Context) error {
	if c.event == nil {
		return errNoEvent
	}
	return c.deliver(ctx, c.retryOf(c.event))
}

// RetryUntilAcknowledged leaves the last answer for the next step to judge.
func (c *Case) RetryUntilAcknowledged(ctx context.Context) error {
	if c.event == nil {
		return errNoEvent
	}
	a, err := c.untilAcknowledged(ctx, c.event)
	c.answers = []*answer{a}
	return err
}

// DeduplicatedEvent begins a scenario with an event whose plain duplicate is known to be harmless.
func (c *Case) DeduplicatedEvent(ctx context.Context) error {
	if err := c.HandledEvent(ctx); err != nil {
		return err
	}
	if err := c.Retry(ctx); err != nil {
		return err
	}
	return c.premise(func() error { return c.ExpectNoFurtherEffect(ctx) })
}

// DeliverOthers sends unrelated events, and leaves "it" as it is.
func (c *Case) DeliverOthers(ctx context.Context, n int) error {
	for range n {
		if _, err := c.control(ctx); err != nil {
			return err
		}
	}
	return nil
}

// RecallFirstEvent makes the run's first event "it", once at least that many others have come after it.
func (c *Case) RecallFirstEvent(ctx context.Context, others int) error {
	if err := c.requireProbe(); err != nil {
		return err
	}
	if err := c.DeliverOthers(ctx, others+1-int(c.handled.Load())); err != nil {
		return err
	}
	oldest := c.first.handled
	c.focusOn(oldest.event)
	c.remark("The run's first event was retried after %d others and %s.", c.handled.Load()-1, time.Since(oldest.finished).Round(100*time.Millisecond))
	return c.snapshot(ctx, oldest.event.resource)
}

// RetryEveryType has one event of each type that has effects handled, and retries it.
func (c *Case) RetryEveryType(ctx context.Context) error {
	if err := c.requireProbe(); err != nil {
		return err
	}
	handled, err := c.handledTypes(ctx)
	if err != nil {
		return err
	}
	if c.subjects, err = c.deliverAlone(ctx, handled); err != nil {
		return err
	}
	if err := c.premise(func() error { return c.ExpectHandled(ctx) }); err != nil {
		return err
	}
	if err := c.snapshot(ctx, resourcesOf(c.subjects)...); err != nil {
		return err
	}
	var retries []delivery
	for _, e := range c.subjects {
		retries = append(retries, c.retryOf(e))
	}
	return c.deliver(ctx, retries...)
}

// ReplayDisguised sends the event's first request again, changed as anyone who had seen it could change it.
func (c *Case) ReplayDisguised(ctx context.Context, descriptions ...string) error {
	first, err := c.original()
	if err != nil {
		return err
	}
	return c.deliverVariations(ctx, descriptions, func(d *delivery) error {
		disguise := d.build
		d.event, d.build = c.event, func(draft sender.Draft) *wire.Request {
			draft.Timestamp = first.draft.Timestamp
			return disguise(draft)
		}
		return nil
	})
}

// DeliverCopiesTogether races copies of a new event, several times over, since a race is not lost every time.
func (c *Case) DeliverCopiesTogether(ctx context.Context, copies, rounds int) (err error) {
	if err := c.requireProbe(); err != nil {
		return err
	}
	if c.subjects, err = c.newEvents(ctx, rounds); err != nil {
		return err
	}
	for _, e := range c.subjects {
		if err := c.race(ctx, e, copies, c.clients[:1]); err != nil {
			return err
		}
	}
	return nil
}

// race releases copies of an event together, spread over the clients.
func (c *Case) race(ctx context.Context, e *event, copies int, clients []*wire.Client) error {
	all := make([]delivery, copies)
	for i := range all {
		all[i] = c.retryOf(e)
		all[i].label, all[i].client = fmt.Sprintf("simultaneous copy %d", i+1), clients[i%len(clients)]
	}
	answers, err := c.together(ctx, all)
	if err != nil {
		return err
	}
	if reached := where(answers, func(a *answer) bool { return !a.limited() }); len(reached) < 2 && c.traffic.limited() {
		c.remark("The rate limit let only one copy through at a time, so it may hide a race.")
	}
	// A copy that meets another in flight may be told to come back, and then the provider does.
	if c.answers = where(answers, (*answer).final); len(c.answers) == 0 {
		return c.getThrough(ctx, e)
	}
	return nil
}

// RequireReplicas skips a check that needs more than one.
func (c *Case) RequireReplicas() error {
	if len(c.clients) < 2 {
		return skipped("No replicas are set. List their URLs, or launch more than one.")
	}
	return c.requireProbe()
}

// DeliverToReplicas starts an event at each replica and retries it at the others, and then races copies across all.
func (c *Case) DeliverToReplicas(ctx context.Context) (err error) {
	const races = 3
	if c.subjects, err = c.newEvents(ctx, len(c.clients)+races); err != nil {
		return err
	}
	at := func(replica int, e *event) delivery {
		d := c.retryOf(e)
		d.label, d.client = fmt.Sprintf("%s, at replica %d", d.label, replica+1), c.clients[replica]
		return d
	}
	inTurn := c.subjects[:len(c.clients)]
	var firsts, retries []delivery
	for home, e := range inTurn {
		firsts = append(firsts, at(home, e))
		for step := 1; step < len(c.clients); step++ {
			retries = append(retries, at((home+step)%len(c.clients), e))
		}
	}
	if err := c.deliver(ctx, firsts...); err != nil {
		return err
	}
	// A probe that sees only one replica's work would miss the second effect.
	if err := c.premise(func() error { return c.ExpectHandled(ctx) }); err != nil {
		return err
	}
	for _, e := range c.subjects[len(inTurn):] {
		if err := c.race(ctx, e, max(maxInFlight, len(c.clients)), c.clients); err != nil {
			return err
		}
	}
	return c.deliver(ctx, retries...)
}
