package deliver

import (
	"context"
	"net/http"
	"time"

	"github.com/hookconform/hookconform/internal/check/outcome"
	"github.com/hookconform/hookconform/internal/check/pace"
	"github.com/hookconform/hookconform/internal/network/wire"
	"github.com/hookconform/hookconform/internal/provider/sender"
	"github.com/hookconform/hookconform/internal/provider/variation"
	"github.com/hookconform/hookconform/internal/support/configkey"
)

const (
	// After its quick retries, a delivery is retried retriesAfterControl times after each of up to maxOutages controls.
	retriesAfterControl, maxOutages = 3, 3
	// After a pause that the endpoint asked for, the waiting requests compete for its room. Each gets maxTurns.
	maxTurns = 20
	// freshTries new events are sent before a plain delivery counts as refused.
	freshTries = 3
	// controlsBeforeHalt failed controls in a row mean that the endpoint has stopped working.
	controlsBeforeHalt = 3
)

// Send makes a delivery, and retries a 5xx, a 429 or a broken connection as the provider would.
// If the answer is still one of those, it has come again beside a control that was acknowledged.
func (c *Courier) Send(ctx context.Context, d Delivery) (*Answer, error) {
	a, err := c.Attempt(ctx, d)
	if err != nil || a == nil {
		return a, err
	}
	if c.isStanding(a) {
		return c.persist(ctx, a, 1, time.Time{})
	}
	a, err = c.persist(ctx, a, pace.QuickRetries, time.Time{})
	for outage := 0; err == nil && a.Passing() && !a.Throttled() && outage < maxOutages; outage++ {
		var control *Answer
		if control, err = c.Control(ctx); err != nil {
			return a, err
		}
		if a, err = c.persist(ctx, a, retriesAfterControl, time.Time{}); err == nil && a.Passing() && control.tries == 0 {
			if a.Class != variation.Harmless {
				c.standingAnswer = a.Result()
			}
			break
		}
	}
	return a, err
}

// isStanding reports whether a failure is simply how this endpoint answers this check's bad requests.
func (c *Courier) isStanding(a *Answer) bool {
	return a.Class != variation.Harmless && a.Result() == c.standingAnswer
}

// persist retries while the answer is one that may pass: that many times, and until the deadline.
func (c *Courier) persist(ctx context.Context, a *Answer, retries int, deadline time.Time) (_ *Answer, err error) {
	for n := 0; n < retries || a.Passing() && time.Now().Before(deadline) || a.askedToWait() && n < maxTurns; n++ {
		// The attempt that failed may still hold a claim on the event.
		if held := a.tries > 0 && a.Status() == http.StatusConflict; !a.Passing() && !held {
			break
		}
		if !a.askedToWait() {
			if err := pace.BackOff(ctx, n); err != nil {
				return a, err
			}
		}
		failed := a
		if a, err = c.Attempt(ctx, c.line.Again(failed)); err != nil {
			return failed, err
		}
		if a.earlier = failed; a.Acknowledged() && a.Class == variation.Harmless {
			c.line.Hitches.recovered(a)
		}
	}
	return a, nil
}

// Control delivers a plain new event. Nothing that the endpoint refused counts unless this is acknowledged.
func (c *Courier) Control(ctx context.Context) (*Answer, error) {
	a, err := c.SendFresh(ctx, "the control, a plain genuine delivery", sender.EventSpec{})
	if err != nil {
		return nil, err
	}
	l := c.line
	if a.Acknowledged() {
		l.failedControls.Store(0)
		return a, nil
	}
	a.Blame()
	cause := outcome.Undecided("The endpoint stopped accepting genuine deliveries during the run (%s). "+
		"It may have crashed, become too slow, run into a rate limit or locked the sender out. Against a rate limit, lower %s.",
		a.Result(), l.options.Wording.Of(configkey.Rate))
	if l.failedControls.Add(1) >= controlsBeforeHalt {
		l.options.Gate.Halt(cause)
	}
	return a, cause
}

// SendFresh delivers new events of one kind until one is acknowledged, which shows that the others met with chance.
func (c *Courier) SendFresh(ctx context.Context, label string, spec sender.EventSpec) (a *Answer, err error) {
	var missed Answers
	for range freshTries {
		if a, err = c.SendNew(ctx, Delivery{Label: label}, spec); err != nil {
			return nil, err
		}
		if a.Acknowledged() {
			c.line.Hitches.ByChance(missed...)
			break
		}
		// What may pass has been retried already, and each time-out is long.
		if a.Passing() || a.Late() && len(missed) > 0 {
			break
		}
		missed, spec.ID = append(missed, a), ""
	}
	return a, nil
}

// SendNew delivers one new event. An everyday one is retried through an outage, since it cannot be what fails.
func (c *Courier) SendNew(ctx context.Context, d Delivery, spec sender.EventSpec) (_ *Answer, err error) {
	if d.Event, err = c.line.NewEvent(ctx, spec); err != nil {
		return nil, err
	}
	if !d.Event.everyday || d.Build != nil {
		return c.Send(ctx, d)
	}
	a, err := c.Attempt(ctx, d)
	if err != nil || !c.line.Answered.Load() && wire.IsUnreachable(a.Err) {
		return a, err
	}
	return c.persist(ctx, a, pace.QuickRetries, c.line.options.Gate.WithinOutage())
}

// UntilAcknowledged retries whatever the provider would, with short waits in place of its own.
// An event that is still being turned away at the deadline, and never got through, may be under a lease.
func (c *Courier) UntilAcknowledged(ctx context.Context, e *Event, deadline time.Time) (*Answer, error) {
	for tries := 0; ; tries++ {
		d := c.line.NextAttempt(e)
		d.tries = tries
		a, err := c.Attempt(ctx, d)
		if err != nil {
			return nil, err
		}
		if a.Final() || time.Now().After(deadline) && (tries >= pace.QuickRetries || a.Late()) {
			a.Leased = !c.HasEnded(e)
			return a, nil
		}
		if err := pace.BackOff(ctx, tries); err != nil {
			return nil, err
		}
	}
}

// PastLimiter repeats only what was turned away unread, since any other failure may be the request's doing.
func (c *Courier) PastLimiter(ctx context.Context, d Delivery) (*Answer, error) {
	for ; ; d.tries++ {
		if a, err := c.Attempt(ctx, d); err != nil || a == nil || !a.Limited() || d.tries == pace.QuickRetries {
			return a, err
		}
	}
}
