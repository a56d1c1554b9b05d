package session

import (
	"context"
	"net/http"
	"time"

	"github.com/hookconform/hookconform/internal/check/ledger"
	"github.com/hookconform/hookconform/internal/network/wire"
	"github.com/hookconform/hookconform/internal/provider/sender"
	"github.com/hookconform/hookconform/internal/provider/variation"
)

const (
	// continueWait is how long a server gets to say that it has begun to read a body. Not all ever say so.
	continueWait = 2 * time.Second
	// outagesInARow are too many for chance, even where every third request fails.
	outagesInARow = 10
)

// ExpectSurvival follows each malformed request with a genuine one, so that a crash is pinned on its cause.
func (c *Case) ExpectSurvival(ctx context.Context, descriptions ...string) error {
	if _, err := c.control(ctx); err != nil {
		return err
	}
	for _, description := range descriptions {
		v, err := variation.Described(description)
		if err != nil {
			return err
		}
		for _, form := range v.Forms(c.Profile) {
			if err := c.expectSurvives(ctx, deliveryOf(v, form)); err != nil {
				return err
			}
		}
	}
	if cause := c.mayAcceptEverything(); cause != nil {
		return cause
	}
	c.found("The endpoint was still answering after %d kinds of malformed request.", len(descriptions))
	return nil
}

// expectSurvives fails if the next genuine delivery never gets through, or fails at first every
// time, as it does where a supervisor starts the endpoint again.
func (c *Case) expectSurvives(ctx context.Context, malformed delivery) (err error) {
	const expected = "The endpoint goes on accepting genuine events."
	var bad, after *answer
	for range outagesInARow {
		if malformed.event, err = c.newEvent(ctx, sender.EventSpec{}); err != nil {
			return err
		}
		if bad, err = c.attemptPastLimiter(ctx, malformed); err != nil || bad == nil {
			return err
		}
		if after, err = c.sendFresh(ctx, "the next genuine delivery", sender.EventSpec{}); err != nil {
			return err
		}
		// A refusal here is a lock-out, which is another check's finding.
		if !after.acknowledged() && after.status()/100 != 4 {
			return failed(expected, "After %s, the endpoint failed %s.", blame(bad), blame(after))
		}
		if after = after.firstAttempt(); !after.passing() || after.throttled() {
			return requireHeard([]*answer{bad})
		}
	}
	if after.status() == http.StatusServiceUnavailable && bad.refused() {
		return nil // the application answered, and the limiter had no room for the request straight after
	}
	return failed(expected, "Each of %d times, %s was followed by %s. The endpoint came back afterwards.", outagesInARow, blame(bad), blame(after))
}

// attemptPastLimiter repeats only what was turned away unread, since any other failure may be the request's doing.
func (c *Case) attemptPastLimiter(ctx context.Context, d delivery) (a *answer, err error) {
	for d.tries = 0; ; d.tries++ {
		if a, err = c.attempt(ctx, d); err != nil || a == nil || !a.limited() || d.tries == quickRetries {
			return a, err
		}
	}
}

// ExpectNoLockout sends forgeries in a row, and then a genuine event.
func (c *Case) ExpectNoLockout(ctx context.Context, forgeries int) error {
	e, err := c.newEvent(ctx, sender.EventSpec{})
	if err != nil {
		return err
	}
	c.answers = nil
	for range forgeries {
		if err := c.deliverAlso(ctx, delivery{label: "a forgery", event: e, build: variation.WrongKey, class: variation.BadSignature}); err != nil {
			return err
		}
	}
	sent := len(c.answers)
	if err := c.deliverNew(ctx, "a genuine delivery", nil, variation.Harmless); err != nil {
		return err
	}
	if a := c.answers[0]; a.status()/100 == 4 {
		return failed("A genuine event is acknowledged after forgeries.", "After forgeries from the same address, the endpoint turned away %s.", blame(a)).showing(ledger.Refused)
	}
	c.remark("%s came first.", counted(sent, "forgery", "forgeries"))
	return c.ExpectHandled(ctx)
}

// ExpectNotBlocked keeps one request in mid-body while another is sent.
func (c *Case) ExpectNotBlocked(ctx context.Context) error {
	events, err := c.newEvents(ctx, 2)
	if err != nil {
		return err
	}
	stuck, err := c.hold(ctx, delivery{label: "a request that stalls in mid-body", event: events[0], class: variation.BadSignature,
		build: func(d sender.Draft) *wire.Request {
			request := variation.WrongKey(d)
			// The interim answer shows that the server has taken the request up, so the next one cannot overtake it.
			request.Header.Set("Expect", "100-continue")
			return request
		}}, 0.5)
	if err != nil {
		return err
	}
	defer stuck.Close()
	stuck.SetDeadline(time.Now().Add(continueWait))
	_ = stuck.AwaitByte() // without an interim answer, the wait itself has given the server time

	// Waiting out the provider's whole time-out would add nothing: what counts is that the answer comes only on release.
	usual := c.first.responseTime
	patience := min(c.Profile.Delivery.Timeout/2, max(c.Endpoint.Settle, time.Second)+4*usual)
	release := time.AfterFunc(patience, stuck.Close)
	if err := c.deliver(ctx, delivery{label: "a genuine delivery", event: events[1]}); err != nil {
		return err
	}
	if a := c.answers[0]; !release.Stop() && a.acknowledged() && a.took() > patience/2 {
		return c.judgeBlocked(ctx, a, patience)
	}
	stuck.Close()
	return c.ExpectAcknowledged(ctx)
}

// judgeBlocked tells an endpoint that was blocked from one that is slow anyway.
func (c *Case) judgeBlocked(ctx context.Context, delayed *answer, patience time.Duration) error {
	const tries = 3
	for range tries {
		control, err := c.control(ctx)
		if err != nil {
			return err
		}
		if control.took() < patience/2 {
			return failed("A genuine event is answered while another request is stalled.",
				"There was no answer for %s, until the stalled request was dropped: %s.", patience.Round(time.Millisecond), blame(delayed))
		}
	}
	return undecided("The endpoint is too slow, with or without a stalled request, to tell whether one blocks it.")
}
