package session

import (
	"context"
	"fmt"
	"time"

	"github.com/hookconform/hookconform/internal/network/wire"
	"github.com/hookconform/hookconform/internal/provider/sender"
	"github.com/hookconform/hookconform/internal/provider/variation"
)

var errNoPreviousSecret = skipped("No previous secret is set (HOOKCONFORM_PREVIOUS_SECRET).")

// RequirePreviousSecret skips a check that needs a rotation to be under way.
func (c *Case) RequirePreviousSecret() error {
	if c.Keys.Previous == nil {
		return errNoPreviousSecret
	}
	return nil
}

// RequireRetiredSecret skips a check that needs a rotation to have ended.
func (c *Case) RequireRetiredSecret() error {
	if c.Keys.Retired == nil {
		return skipped("No retired secret is set (HOOKCONFORM_RETIRED_SECRET).")
	}
	return nil
}

// DeliverWithPrevious sends the event under the old secret of a rotation.
func (c *Case) DeliverWithPrevious(ctx context.Context) error {
	if err := c.RequirePreviousSecret(); err != nil {
		return err
	}
	return c.deliverSignedWith(ctx, "the previous secret", c.Keys.Previous, variation.Harmless)
}

// DeliverWithRetired sends the event under a secret that must no longer work.
func (c *Case) DeliverWithRetired(ctx context.Context) error {
	if err := c.RequireRetiredSecret(); err != nil {
		return err
	}
	return c.deliverSignedWith(ctx, "the retired secret", c.Keys.Retired, variation.BadSignature)
}

func (c *Case) deliverSignedWith(ctx context.Context, name string, key []byte, class variation.Class) error {
	if c.event == nil {
		return errNoEvent
	}
	return c.deliver(ctx, delivery{label: "a delivery signed with " + name, event: c.event, build: variation.SignedWith(key), class: class})
}

// PreviousSecretAccepted is a premise: under a secret that is refused, nothing else about it can be judged.
func (c *Case) PreviousSecretAccepted(ctx context.Context) error {
	if err := c.RequirePreviousSecret(); err != nil {
		return err
	}
	if err := c.deliverNew(ctx, "a delivery signed with the previous secret", variation.SignedWith(c.Keys.Previous), variation.Harmless); err != nil {
		return err
	}
	return c.premise(func() error { return c.ExpectHandled(ctx) })
}

// RequireWindow ends a check unless the provider demands that old deliveries are refused.
func (c *Case) RequireWindow() error {
	if c.Profile.Timestamp == nil || c.Profile.Level("timestamp.too-old") == "should" {
		return notApplicable("%s does not demand that old deliveries are refused.", c.Profile.Title)
	}
	return nil
}

// DeliverOldWithPrevious sends deliveries from outside the window under the old secret of a rotation.
func (c *Case) DeliverOldWithPrevious(ctx context.Context) error {
	if err := c.RequireWindow(); err != nil {
		return err
	}
	offsets := []time.Duration{-12 * c.Profile.Timestamp.Tolerance, 12 * c.Profile.Timestamp.Tolerance}
	if c.Profile.Level("timestamp.too-new") == "should" {
		offsets = offsets[:1]
	}
	events, err := c.newEvents(ctx, len(offsets))
	if err != nil {
		return err
	}
	var all []delivery
	for i, offset := range offsets {
		all = append(all, delivery{
			label: fmt.Sprintf("a delivery %s from now, signed with the previous secret", offset), event: events[i], class: variation.BadTime,
			build: func(d sender.Draft) *wire.Request {
				d.Keys = [][]byte{c.Keys.Previous}
				return variation.Offset(offset)(d)
			}})
	}
	return c.deliver(ctx, all...)
}
