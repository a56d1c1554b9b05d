package session

import (
	"cmp"
	"context"
	"fmt"
	"slices"
	"time"

	"github.com/hookconform/hookconform/internal/check/ledger"
	"github.com/hookconform/hookconform/internal/network/wire"
	"github.com/hookconform/hookconform/internal/provider/sender"
	"github.com/hookconform/hookconform/internal/provider/variation"
)

// prescribed reports whether the provider demands a failure status for this kind of defect.
func (s *Session) prescribed(class variation.Class) bool {
	switch class {
	case variation.BadSignature:
		return len(s.Profile.Signature.RefusalStatuses) > 0
	case variation.BadTime, variation.BadNonce:
		return s.Profile.Timestamp != nil && s.Profile.Timestamp.MustRefuse
	}
	return false
}

// ExpectRefused judges the latest deliveries as ones that must not get through.
// Effects decide where they can be seen, and a refusal counts only beside a control that is accepted.
func (c *Case) ExpectRefused(ctx context.Context) error {
	if len(c.answers) == 0 {
		return errNothingSent
	}
	return c.unlessDelayed(c.expectRefused(ctx))
}

func (c *Case) expectRefused(ctx context.Context) error {
	const expected = "Each is refused and has no effect."
	c.judge(eventsOf(c.answers))
	acted, doubt := c.actedOn(ctx, c.answers)
	if len(acted) > 0 {
		return failed(expected, "The endpoint acted on %s.", blame(acted...)).showing(ledger.Admitted)
	}
	if accepted := where(c.answers, func(a *answer) bool { return a.acknowledged() && c.prescribed(a.class) }); len(accepted) > 0 {
		return failed(expected, "%s demands a failure status, but the endpoint acknowledged %s.", c.Profile.Title, blame(accepted...)).showing(ledger.Admitted)
	}
	if doubt != nil {
		return doubt
	}
	vague := where(c.answers, func(a *answer) bool { return !a.refused() && !a.turnedAway() })
	if len(vague) > 0 {
		if err := requireHeard(vague); err != nil {
			return err
		}
		if cause := c.noProbe(); cause != nil {
			blame(vague...)
			return cause
		}
	}
	switch {
	case c.noProbe() != nil:
		c.found("%s refused, and the control accepted. Effects were not seen.", deliveries(len(c.answers)))
	case len(vague) > 0:
		c.found("%s had no effect, and the control had one. The status was no refusal for %s.", deliveries(len(c.answers)), blame(vague...))
	default:
		c.found("%s refused with no effect, and the control handled.", deliveries(len(c.answers)))
	}
	return nil
}

// turnedAway means that the TLS handshake refused a delivery which was meant to be refused there.
func (a *answer) turnedAway() bool {
	return a.class == variation.BadCredential && a.err != nil && (wire.IsTLS(a.err) || !a.unheard())
}

// actedOn returns the deliveries that had an effect. doubt says why, if it finds none, that proves nothing.
func (c *Case) actedOn(ctx context.Context, answers []*answer) (acted []*answer, doubt error) {
	if c.noProbe() == nil {
		doubt = c.settle(ctx)
	} else if _, doubt = c.control(ctx); !c.canShow() {
		return nil, doubt
	} else {
		// A probe that shows no genuine event could be counting refusals.
		answers = where(answers, func(a *answer) bool { return !a.refused() })
	}
	for _, e := range eventsOf(answers) {
		seen, err := c.look(ctx, e.resource)
		if err != nil {
			return acted, err
		}
		if !moved(e.resource.before, seen) {
			doubt = cmp.Or(doubt, c.requireClear(false, e.resource))
			continue
		}
		// Where deliveries share an event, the acknowledged ones are the likely cause.
		sent := where(answers, func(a *answer) bool { return a.event == e })
		if accepted := where(sent, (*answer).acknowledged); len(accepted) > 0 {
			sent = accepted
		}
		acted = append(acted, sent...)
	}
	return acted, doubt
}

// unlessDelayed withdraws a failure when a timestamp at the window's edge may have crossed it on the way.
func (c *Case) unlessDelayed(err error) error {
	if err == nil || c.Profile.Timestamp == nil {
		return err
	}
	// The endpoint's clock is known to two seconds at best.
	allowed := variation.Margin(c.Profile.Timestamp) - 2*time.Second
	for _, a := range c.answers {
		if took := a.took(); a.atEdge && a.blamed && allowed > 0 && took > allowed {
			return undecided("A timestamp at the edge of the window was answered only after %s, too late to tell on which side it fell.", took.Round(time.Second))
		}
	}
	return err
}

// ExpectClientError demands a 4xx for each of the latest deliveries.
func (c *Case) ExpectClientError(ctx context.Context) error {
	return c.expectBesideControl(ctx, "a 4xx status", (*answer).refused)
}

// ExpectRefusalStatus demands a 4xx, and one of the provider's own where it names some.
func (c *Case) ExpectRefusalStatus(ctx context.Context) error {
	allowed := c.Profile.Signature.RefusalStatuses
	if len(allowed) == 0 {
		return c.ExpectClientError(ctx)
	}
	return c.expectBesideControl(ctx, fmt.Sprintf("one of the statuses %v", allowed),
		func(a *answer) bool { return slices.Contains(allowed, a.status()) })
}

// ExpectNoServerError demands an answer below 500.
func (c *Case) ExpectNoServerError(ctx context.Context) error {
	return c.expectBesideControl(ctx, "a status below 500", func(a *answer) bool { return a.response != nil && a.status() < 500 && !a.throttled() })
}

// ExpectSameStatus demands that the latest deliveries were answered alike.
func (c *Case) ExpectSameStatus(ctx context.Context) error {
	if err := requireHeard(c.answers); err != nil {
		return err
	}
	first := c.answers[0]
	if first.acknowledged() {
		// An endpoint that accepts everything would otherwise pass.
		if acted, doubt := c.actedOn(ctx, c.answers[:1]); len(acted) > 0 || doubt != nil || c.noProbe() != nil {
			return undecided("The endpoint was not seen to refuse %s, so there is no refusal to compare with.", blame(first))
		}
	}
	return c.expectBesideControl(ctx, "the status of "+first.String(), func(a *answer) bool { return a.status() == first.status() })
}

// expectBesideControl judges statuses only if the endpoint still answers a genuine delivery differently.
func (c *Case) expectBesideControl(ctx context.Context, wanted string, holds func(*answer) bool) error {
	if _, err := c.control(ctx); err != nil {
		return err
	}
	if cause := c.mayAcceptEverything(); cause != nil && !slices.ContainsFunc(c.answers, func(a *answer) bool { return !holds(a) }) {
		return cause
	}
	return c.expectEach(wanted, holds)
}

// ForgeAfterGenuine reuses what a genuine delivery has shown: its signature, and that its resource is known.
func (c *Case) ForgeAfterGenuine(ctx context.Context) error {
	genuine, err := c.original()
	if err != nil {
		return err
	}
	other, err := c.newEvent(ctx, sender.EventSpec{})
	if err != nil {
		return err
	}
	borrowed := delivery{label: "another event under its signature", event: other, class: variation.BadSignature,
		build: func(d sender.Draft) *wire.Request {
			d.Timestamp = genuine.draft.Timestamp
			header := c.Profile.Signature.Header
			request := variation.WrongKey(d)
			request.Header.Set(header, genuine.request.Header.Get(header))
			return request
		}}
	if c.Profile.EventID.IsResource {
		return c.deliver(ctx, borrowed)
	}
	sequel, err := c.render(sender.EventSpec{Time: c.event.Time.Add(time.Second)}, c.event.resource)
	if err != nil {
		return err
	}
	return c.deliver(ctx, borrowed,
		delivery{label: "a forged event about its resource", event: sequel, build: variation.WrongKey, class: variation.BadSignature})
}
