package session

import (
	"context"
	"fmt"
	"time"

	"github.com/hookconform/hookconform/internal/network/wire"
	"github.com/hookconform/hookconform/internal/provider/sender"
	"github.com/hookconform/hookconform/report"
)

// RequireRetries ends a check that is about a schedule which the provider does not have.
func (c *Case) RequireRetries() error {
	if len(c.Profile.Retry.Waits) == 0 {
		return notApplicable("%s does not retry by itself.", c.Profile.Title)
	}
	return nil
}

// LoseEveryAcknowledgement runs the provider's whole schedule on a virtual clock.
func (c *Case) LoseEveryAcknowledgement(ctx context.Context) error {
	if c.event == nil {
		return errNoEvent
	}
	if err := c.requireProbe(); err != nil {
		return err
	}
	c.answers = nil
	ctx, stop := context.WithCancelCause(ctx)
	defer stop(nil)
	start := c.now()
	attempts, err := sender.Delivery{
		Profile: c.Profile, Event: c.event.Event, Clock: sender.NewVirtualClock(start),
		LoseAck: func(int) bool { return true },
		// The schedule says when. The session signs and sends, to keep to the rate limit and the endpoint's clock.
		Send: func(ctx context.Context, _ *wire.Request) (*wire.Response, error) {
			if err := c.deliverAlso(ctx, c.retryOf(c.event)); err != nil {
				stop(err)
				return nil, err
			}
			last := c.answers[len(c.answers)-1]
			return last.response, last.err
		},
	}.Run(ctx)
	if err != nil {
		return context.Cause(ctx)
	}
	for i, a := range c.answers {
		outcome := a.result()
		if a.acknowledged() {
			outcome = "acknowledgement lost"
		}
		c.evidence.Retries = append(c.evidence.Retries, report.Retry{
			Attempt: attempts[i].Number, OffsetSeconds: attempts[i].At.Sub(start).Seconds(), Status: a.status(), Outcome: outcome,
		})
	}
	c.remark("The provider made %d attempts over %s of its own time.", len(attempts), attempts[len(attempts)-1].At.Sub(start))
	return nil
}

// HangUpInBody breaks the connection in the middle of a new event's body, and then retries the event.
func (c *Case) HangUpInBody(ctx context.Context) error { return c.hangUp(ctx, 0.5, 0) }

// HangUpInWork does the same after the body, for several events, at moments spread over the time that an answer takes.
func (c *Case) HangUpInWork(ctx context.Context, moments int) error {
	waits := make([]time.Duration, moments)
	for i := range waits {
		waits[i] = c.first.responseTime * time.Duration(i) / time.Duration(moments)
	}
	return c.hangUp(ctx, 1, waits...)
}

func (c *Case) hangUp(ctx context.Context, share float64, waits ...time.Duration) error {
	if err := c.requireProbe(); err != nil {
		return err
	}
	events, err := c.newEvents(ctx, len(waits))
	if err != nil {
		return err
	}
	c.disturbed = true
	for i, e := range events {
		c.event, c.subjects = e, append(c.subjects, e)
		d := c.retryOf(e)
		if d.label = "an attempt that breaks off in mid-body"; share == 1 {
			d.label = fmt.Sprintf("an attempt that breaks off %s after the body", waits[i].Round(10*time.Microsecond))
		}
		conn, err := c.hold(ctx, d, share)
		if err != nil {
			return err
		}
		err = sender.RealClock.Sleep(ctx, waits[i])
		if conn.Close(); err != nil {
			return err
		}
	}
	// A real retry comes long after the broken attempt has been dealt with.
	if err := c.settle(ctx); err != nil {
		return err
	}
	for _, e := range events {
		if err := c.getThrough(ctx, e); err != nil {
			return err
		}
	}
	return nil
}

// hold sends the head and a share of the body, and leaves the connection open.
func (c *Case) hold(ctx context.Context, d delivery, share float64) (*wire.Conn, error) {
	done, err := c.traffic.admit(ctx)
	if err != nil {
		return nil, err
	}
	defer done()
	a := c.compose(d)
	conn, err := c.direct(a.client).Hold(ctx, a.request, int(share*float64(len(a.request.Body))), c.Profile.Delivery.Timeout)
	if err != nil {
		a.err = err
		c.complete(a)
		return nil, undecided("The request could not be begun: %s.", blame(a)).chance()
	}
	return conn, nil
}

// DeliverAsLastRetry sends an event that is as old as the whole schedule, signed now.
func (c *Case) DeliverAsLastRetry(ctx context.Context) error {
	var age time.Duration
	for _, wait := range c.Profile.Retry.Waits {
		age += wait
	}
	e, err := c.newEvent(ctx, sender.EventSpec{Time: c.now().Add(-age)})
	if err != nil {
		return err
	}
	c.focusOn(e)
	return c.deliver(ctx, delivery{label: "the last retry of an event that is " + age.String() + " old", event: e,
		build: func(d sender.Draft) *wire.Request {
			d.Attempt, d.RetryReason, d.FirstAttempt = len(c.Profile.Retry.Waits)+1, "connection_failed", e.Time
			return d.Request()
		}})
}

// EventThatFailsOnce makes an event and arms the fail hook for its resource.
func (c *Case) EventThatFailsOnce(ctx context.Context) error {
	if c.Target.Fail == nil {
		return skipped("No fail hook is set (--fail-url or --fail-cmd).")
	}
	if err := c.requireProbe(); err != nil {
		return err
	}
	if err := c.NewEvent(ctx, ""); err != nil {
		return err
	}
	c.event.provoked, c.disturbed, c.interrupted = true, true, true
	return c.callHook(ctx, func() error { return c.Target.Fail(ctx, c.event.Resource) })
}

// RaceFailingWork races copies of events whose work fails once. A copy that is acknowledged ends the provider's retries.
func (c *Case) RaceFailingWork(ctx context.Context, copies, rounds int) error {
	var events []*event
	for range rounds {
		if err := c.EventThatFailsOnce(ctx); err != nil {
			return err
		}
		if err := c.race(ctx, c.event, copies, c.clients[:1]); err != nil {
			return err
		}
		events = append(events, c.event)
	}
	c.subjects = events
	return nil
}

// DeliverUntilAcknowledged stops at the first acknowledgement, as the provider does.
func (c *Case) DeliverUntilAcknowledged(ctx context.Context) error {
	if c.event == nil {
		return errNoEvent
	}
	if err := c.getThrough(ctx, c.event); err != nil {
		return err
	}
	if c.event.attempts == 1 && c.answers[0].acknowledged() {
		c.remark("The first attempt was acknowledged, so any retry of the work was the endpoint's own.")
	}
	return nil
}
