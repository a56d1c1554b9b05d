package session

import (
	"context"
	"fmt"
	"slices"
	"time"

	"github.com/hookconform/hookconform/internal/check/ledger"
	"github.com/hookconform/hookconform/internal/network/wire"
	"github.com/hookconform/hookconform/internal/provider/payload"
	"github.com/hookconform/hookconform/internal/provider/sender"
	"github.com/hookconform/hookconform/internal/provider/variation"
)

// RequireNonce ends a check that does not fit the provider's scheme.
func (c *Case) RequireNonce() error {
	if c.Profile.Nonce == nil {
		return notApplicable("%s sends no nonce.", c.Profile.Title)
	}
	return nil
}

func newNonce() string { return payload.NewID("x32") }

func withNonce(nonce string, build variation.Build) variation.Build {
	return func(d sender.Draft) *wire.Request {
		d.Nonce = nonce
		return build(d)
	}
}

// Replay sends the event's first request again, as something to be refused.
func (c *Case) Replay(ctx context.Context) error {
	return c.deliverCopy(ctx, "an exact replay", variation.BadNonce)
}

// ReuseNonce sends a new event with the nonce of the first request.
func (c *Case) ReuseNonce(ctx context.Context) error {
	first, err := c.original()
	if err != nil {
		return err
	}
	return c.deliverNew(ctx, "a new event with a used nonce", withNonce(first.draft.Nonce, variation.Genuine), variation.BadNonce)
}

func (c *Case) deliverNew(ctx context.Context, label string, build variation.Build, class variation.Class) error {
	if err := c.NewEvent(ctx, ""); err != nil {
		return err
	}
	c.event.provoked = true
	return c.deliver(ctx, delivery{label: label, event: c.event, build: build, class: class})
}

// ForgeNonceFirst lets a forgery show a nonce before the genuine delivery does.
func (c *Case) ForgeNonceFirst(ctx context.Context) error {
	nonce := newNonce()
	if err := c.deliverNew(ctx, "a forgery", withNonce(nonce, variation.WrongKey), variation.BadSignature); err != nil {
		return err
	}
	if err := c.premise(func() error { return c.ExpectRefused(ctx) }); err != nil {
		return err
	}
	return c.deliverNew(ctx, "a genuine event with the forgery's nonce", withNonce(nonce, variation.Genuine), variation.Harmless)
}

// ExpectOneOfSimultaneous races distinct events that share a nonce, so that deduplication cannot hide a second winner.
func (c *Case) ExpectOneOfSimultaneous(ctx context.Context, n, rounds int) error {
	for range rounds {
		events, err := c.newEvents(ctx, n)
		if err != nil {
			return err
		}
		build := withNonce(newNonce(), variation.Genuine)
		all := make([]delivery, n)
		for i, e := range events {
			all[i] = delivery{label: fmt.Sprintf("simultaneous request %d", i+1), event: e, build: build, class: variation.BadNonce, contested: true}
		}
		if c.answers, err = c.together(ctx, all); err != nil {
			return err
		}
		if err := c.expectOneWinner(ctx); err != nil {
			return err
		}
	}
	c.found("In each of %d rounds, one of %d requests was accepted.", rounds, n)
	return nil
}

func (c *Case) expectOneWinner(ctx context.Context) error {
	acted, doubt := c.actedOn(ctx, c.answers)
	byStatus := c.prescribed(variation.BadNonce) || c.noProbe() != nil
	winners := where(c.answers, func(a *answer) bool { return slices.Contains(acted, a) || byStatus && a.acknowledged() })
	switch {
	case len(winners) > 1:
		return failed("At most one is accepted.", "%d requests with one nonce were accepted: %s.", len(winners), blame(winners...)).showing(ledger.Admitted)
	case doubt != nil:
		return doubt
	case len(winners) == 0:
		return undecided("None was accepted, so the refusals prove nothing: %s.", blame(c.answers...)).chance()
	}
	// A rate limit may keep some out, as long as two were left to race.
	if raced := where(c.answers, func(a *answer) bool { return !a.throttled() }); len(raced) > 1 {
		return requireHeard(raced)
	}
	return requireHeard(c.answers)
}

// RequireRealTime skips a check that waits for minutes, unless the user asked for it.
func (c *Case) RequireRealTime() error {
	if !c.Endpoint.RealTime {
		return skipped("This check waits for minutes. Ask for it with --real-time.")
	}
	return nil
}

// ExpectNoncesRemembered dates deliveries ahead, and tries their nonces again until that date is about to expire.
func (c *Case) ExpectNoncesRemembered(ctx context.Context) error {
	window := c.Profile.Timestamp
	if window == nil {
		return notApplicable("%s sends no timestamp, so a nonce never expires.", c.Profile.Title)
	}
	margin, start := variation.Margin(window), c.now()
	dated := func(d sender.Draft) *wire.Request {
		d.Timestamp = sender.FormatTime(c.Profile, start.Add(window.Tolerance-margin))
		return d.Request()
	}
	// Each age has a nonce of its own, since trying one could renew it.
	ages := []time.Duration{2 * time.Second, window.Tolerance / 4, window.Tolerance - margin, window.Tolerance + margin, 2*window.Tolerance - 3*margin}
	nonces := make([]string, len(ages))
	for i := range nonces {
		nonces[i] = newNonce()
		if err := c.acceptDated(ctx, withNonce(nonces[i], dated)); err != nil {
			return err
		}
	}
	stored := c.now()
	for i, age := range ages {
		c.Progress(fmt.Sprintf("waiting until a nonce is %s old", age))
		if err := c.Clock.Sleep(ctx, stored.Add(age).Sub(c.now())); err != nil {
			return err
		}
		if err := c.deliverNew(ctx, fmt.Sprintf("a nonce that was used %s ago", age), withNonce(nonces[i], dated), variation.BadNonce); err != nil {
			return err
		}
		if err := c.ExpectRefused(ctx); err != nil {
			return err
		}
		// The refusal must be the nonce's doing, not the timestamp's.
		if err := c.acceptDated(ctx, dated); err != nil {
			return err
		}
	}
	c.findings = nil
	c.found("Nonces were still refused after %s, when their timestamps were about to expire.", ages[len(ages)-1])
	return nil
}

func (c *Case) acceptDated(ctx context.Context, build variation.Build) error {
	if err := c.deliverNew(ctx, "a genuine delivery that is dated ahead", build, variation.Harmless); err != nil {
		return err
	}
	return asPremise(c.requireAcknowledged(ctx))
}
