package session

import (
	"context"
	"net/http"
	"time"

	"github.com/hookconform/hookconform/internal/network/wire"
	"github.com/hookconform/hookconform/internal/provider/sender"
	"github.com/hookconform/hookconform/internal/provider/variation"
)

const (
	// The provider's waits are replaced by ones that double, from firstWait up to maxWait.
	firstWait, maxWait = 10 * time.Millisecond, time.Second
	// A delivery is retried quickRetries times, and then retriesAfterControl times after each of up to maxOutages controls.
	quickRetries, retriesAfterControl, maxOutages = 5, 3, 3
	maxOutage                                     = 15 * time.Second
	// After a pause that the endpoint asked for, the waiting requests compete for its room. Each gets maxTurns.
	maxTurns = 20
	// freshTries new events are sent before a plain delivery counts as refused.
	freshTries = 3
	// controlsBeforeHalt failed controls in a row mean that the endpoint has stopped working.
	controlsBeforeHalt = 3
)

// send makes a delivery, and retries a 5xx, a 429 or a broken connection as the provider would.
// If the answer is still one of those, it has come again beside a control that was acknowledged.
func (c *Case) send(ctx context.Context, d delivery) (*answer, error) {
	a, err := c.attempt(ctx, d)
	if err != nil || a == nil {
		return a, err
	}
	if c.isStanding(a) {
		return c.persist(ctx, a, 1, time.Time{})
	}
	a, err = c.persist(ctx, a, quickRetries, time.Time{})
	for outage := 0; err == nil && a.passing() && !a.throttled() && outage < maxOutages; outage++ {
		var control *answer
		if control, err = c.control(ctx); err != nil {
			return a, err
		}
		if a, err = c.persist(ctx, a, retriesAfterControl, time.Time{}); err == nil && a.passing() && control.tries == 0 {
			if a.class != variation.Harmless {
				c.standingAnswer = a.result()
			}
			break
		}
	}
	return a, err
}

// isStanding reports whether a failure is simply how this endpoint answers this check's bad requests.
func (c *Case) isStanding(a *answer) bool {
	return a.class != variation.Harmless && a.result() == c.standingAnswer
}

// persist retries while the answer is one that may pass: that many times, and until the deadline.
func (c *Case) persist(ctx context.Context, a *answer, retries int, deadline time.Time) (_ *answer, err error) {
	for n := 0; n < retries || a.passing() && time.Now().Before(deadline) || a.askedToWait() && n < maxTurns; n++ {
		// The attempt that failed may still hold a claim on the event.
		if held := a.tries > 0 && a.status() == http.StatusConflict; !a.passing() && !held {
			break
		}
		if !a.askedToWait() {
			if err := backOff(ctx, n); err != nil {
				return a, err
			}
		}
		failed := a
		if a, err = c.attempt(ctx, c.again(failed)); err != nil {
			return failed, err
		}
		if a.earlier = failed; a.acknowledged() && a.class == variation.Harmless {
			c.hitches.recovered(a)
		}
	}
	return a, nil
}

// withinOutage is how long an endpoint that fails everything is given to recover.
func (s *Session) withinOutage() time.Time { return time.Now().Add(min(s.Endpoint.Settle, maxOutage)) }

func backOff(ctx context.Context, tries int) error {
	return sender.RealClock.Sleep(ctx, min(firstWait<<min(tries, 10), maxWait))
}

// again is the attempt that follows a failed one. A variation is kept.
func (c *Case) again(failed *answer) delivery {
	d := failed.delivery
	if d.tries++; d.build == nil {
		d.redraft = c.retryOf(d.event).redraft
	} else if c.retriesKeepSignature() {
		d.redraft = func(draft *sender.Draft) { draft.Timestamp = failed.draft.Timestamp }
	}
	return d
}

// control delivers a plain new event. Nothing that the endpoint refused counts unless this is acknowledged.
func (c *Case) control(ctx context.Context) (*answer, error) {
	a, err := c.sendFresh(ctx, "the control, a plain genuine delivery", sender.EventSpec{})
	if err != nil {
		return nil, err
	}
	if a.acknowledged() {
		c.failedControls.Store(0)
		return a, nil
	}
	a.blamed = true
	cause := undecided("The endpoint stopped accepting genuine deliveries during the run (%s). "+
		"It may have crashed, become too slow, run into a rate limit or locked the sender out. Against a rate limit, lower --rate.", a.result())
	if c.failedControls.Add(1) >= controlsBeforeHalt {
		c.traffic.halt(cause)
	}
	return a, cause
}

// sendFresh delivers new events of one kind until one is acknowledged, which shows that the others met with chance.
func (c *Case) sendFresh(ctx context.Context, label string, spec sender.EventSpec) (a *answer, err error) {
	var missed []*answer
	for range freshTries {
		if a, err = c.sendNew(ctx, delivery{label: label}, spec); err != nil {
			return nil, err
		}
		if a.acknowledged() {
			c.hitches.byChance(missed...)
			break
		}
		// What may pass has been retried already, and each time-out is long.
		if a.passing() || a.late() && len(missed) > 0 {
			break
		}
		missed, spec.ID = append(missed, a), ""
	}
	return a, nil
}

// sendNew delivers one new event. An everyday one is retried through an outage, since it cannot be what fails.
func (c *Case) sendNew(ctx context.Context, d delivery, spec sender.EventSpec) (_ *answer, err error) {
	if d.event, err = c.newEvent(ctx, spec); err != nil {
		return nil, err
	}
	if !c.isEveryday(spec) || d.build != nil {
		return c.send(ctx, d)
	}
	a, err := c.attempt(ctx, d)
	if err != nil || c.Unreachable() && wire.IsUnreachable(a.err) {
		return a, err
	}
	return c.persist(ctx, a, quickRetries, c.withinOutage())
}

// untilAcknowledged retries whatever the provider would, with waits of up to the settle time in all in place of its own.
func (c *Case) untilAcknowledged(ctx context.Context, e *event) (*answer, error) {
	deadline := c.withinSettle()
	for tries := 0; ; tries++ {
		d := c.retryOf(e)
		d.tries = tries
		a, err := c.attempt(ctx, d)
		if err != nil || a.final() || time.Now().After(deadline) && (tries >= quickRetries || a.late()) {
			return a, err
		}
		if err := backOff(ctx, tries); err != nil {
			return nil, err
		}
	}
}

// getThrough is untilAcknowledged for a check that is about effects. An event that is still
// being turned away may be under a lease, so it is left to the step that counts.
func (c *Case) getThrough(ctx context.Context, e *event) error {
	a, err := c.untilAcknowledged(ctx, e)
	if err != nil {
		return err
	}
	a.leased, c.answers = !a.final(), []*answer{a}
	return nil
}
