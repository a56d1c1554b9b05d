package session

import (
	"context"
	"errors"
	"time"

	"github.com/hookconform/hookconform/internal/provider/sender"
)

// RequireRestart skips a check that needs to kill the endpoint.
func (c *Case) RequireRestart() error {
	if c.Target.Restart == nil {
		return skipped("The endpoint cannot be restarted. Let the harness launch it, or set --restart-cmd.")
	}
	return c.requireProbe()
}

// Restart kills the endpoint and starts it again. A count that was lost with it is taken afresh.
func (c *Case) Restart(ctx context.Context) (err error) {
	if err := c.restart(ctx); err != nil || c.event == nil {
		return err
	}
	r := c.event.resource
	seen, err := c.look(ctx, r)
	if err == nil && seen.Count < r.before.Count {
		r.origin.Count -= c.ledger.Rebase(r.entry)
		r.before = seen
	}
	return err
}

func (c *Case) restart(ctx context.Context) error {
	if err := c.RequireRestart(); err != nil {
		return err
	}
	c.Progress("restarting the endpoint")
	c.disturbed, c.audit.restarted = true, true
	c.ledger.Restart()
	// The connections have died with the endpoint.
	return errors.Join(c.Target.Restart(ctx), c.connect(c.keepAlive))
}

// witness has an event handled before a crash, and returns a test of whether the probe still shows it afterwards.
// A probe that forgets would make every event look lost.
func (c *Case) witness(ctx context.Context) (stillShown func() error, err error) {
	if err := c.AcceptedEvent(ctx); err != nil {
		return nil, err
	}
	r := c.event.resource
	return func() error {
		seen, err := c.look(ctx, r)
		if err == nil && !c.worked(r, seen) {
			return undecided("After the restart, the probe no longer shows work that it showed before, so it cannot tell what was lost. " +
				"Keep what it counts in durable storage.")
		}
		return err
	}, nil
}

// CrashAfterAcknowledging kills the endpoint as soon as it has answered, without asking the probe in between.
func (c *Case) CrashAfterAcknowledging(ctx context.Context, n int) error {
	stillShown, err := c.witness(ctx)
	if err != nil {
		return err
	}
	if c.subjects, err = c.newEvents(ctx, n); err != nil {
		return err
	}
	var all []delivery
	for _, e := range c.subjects {
		all = append(all, delivery{label: "an event acknowledged just before the crash", event: e})
	}
	if err := c.deliver(ctx, all...); err != nil {
		return err
	}
	if err := asPremise(c.requireAcknowledged(ctx)); err != nil {
		return err
	}
	c.interrupted, c.crashed = true, true
	if err := c.restart(ctx); err != nil {
		return err
	}
	return stillShown()
}

// CrashInFlight kills the endpoint while the mock downstream holds its call, and then plays the provider's part.
func (c *Case) CrashInFlight(ctx context.Context) error {
	if c.Target.Stall == nil {
		return skipped("Work can be held up only through the mock downstream service (effects.downstream).")
	}
	e, err := c.newEvent(ctx, sender.EventSpec{})
	if err != nil {
		return err
	}
	c.focusOn(e)
	reached, release := c.Target.Stall(e.Resource)
	defer release()
	d := c.retryOf(e)
	d.label = "an attempt whose work is held up"
	conn, err := c.hold(ctx, d, 1)
	if err != nil {
		return err
	}
	defer conn.Close()
	select {
	case <-reached:
	case <-time.After(c.Endpoint.Settle):
		return undecided("The endpoint did not call the downstream service within %s.", c.Endpoint.Settle)
	case <-ctx.Done():
		return ctx.Err()
	}
	c.interrupted = true
	if err := c.restart(ctx); err != nil {
		return err
	}
	release()
	// An endpoint that works from a queue has answered by now, and then the provider does not retry.
	first := e.original
	conn.SetDeadline(time.Now().Add(c.Profile.Delivery.Timeout))
	first.response, first.err = conn.ReadResponse()
	if c.complete(first); first.acknowledged() {
		c.answersFirst.Store(true)
		c.answers = []*answer{first}
		return nil
	}
	return c.getThrough(ctx, e)
}
