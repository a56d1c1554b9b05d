package session

import (
	"bytes"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"slices"
	"strings"
	"sync"

	"github.com/tidwall/gjson"

	"github.com/hookconform/hookconform/internal/network/wire"
	"github.com/hookconform/hookconform/internal/provider/sender"
	"github.com/hookconform/hookconform/internal/provider/variation"
)

var errNoEvent = errors.New(`the scenario has no event yet; begin it with "Given a new event"`)

// NewEvent makes the event that later steps call "it". An empty type means the endpoint's main one.
func (c *Case) NewEvent(ctx context.Context, eventType string) error {
	e, err := c.newEvent(ctx, sender.EventSpec{Type: eventType})
	if err == nil {
		c.focusOn(e)
	}
	return err
}

// NextEvent makes a further event about the same resource, and makes that one "it".
func (c *Case) NextEvent(eventType string) error {
	if c.event == nil {
		return errNoEvent
	}
	e, err := c.render(sender.EventSpec{Type: eventType}, c.event.resource)
	if err == nil {
		c.focusOn(e)
	}
	return err
}

func (c *Case) focusOn(e *event) { c.event, c.subjects = e, []*event{e} }

// SetField puts a JSON value into the event's body, and leaves the other bytes as they are.
func (c *Case) SetField(path, value string) error {
	if c.event == nil {
		return errNoEvent
	}
	if !json.Valid([]byte(value)) {
		return fmt.Errorf("%s is not a JSON value; text needs double quotes", value)
	}
	// A new field is fine, but a new object on the way to it is far more often a slip.
	if dot := strings.LastIndexByte(path, '.'); dot > 0 && !gjson.GetBytes(c.event.Body, path[:dot]).Exists() {
		return fmt.Errorf("the body of %s has no %q to put a field in", c.event.Type, path[:dot])
	}
	return c.event.set(edit{path, value})
}

// Deliver sends the event as the provider would.
func (c *Case) Deliver(ctx context.Context) error {
	if c.event == nil {
		return errNoEvent
	}
	return c.deliver(ctx, delivery{label: "a genuine delivery", event: c.event})
}

// DeliverWith sends the event in each form of a variation.
func (c *Case) DeliverWith(ctx context.Context, description string) error {
	if c.event == nil {
		return errNoEvent
	}
	return c.deliverVariations(ctx, []string{description}, func(d *delivery) error {
		d.event = c.event
		return nil
	})
}

// DeliverEach sends each form of each variation, on a fresh event of its own.
func (c *Case) DeliverEach(ctx context.Context, descriptions ...string) error {
	return c.deliverVariations(ctx, descriptions, nil)
}

// deliverVariations lets adapt, if given, choose each delivery's event.
func (c *Case) deliverVariations(ctx context.Context, descriptions []string, adapt func(*delivery) error) error {
	c.answers = nil
	for _, description := range descriptions {
		v, err := variation.Described(description)
		if err != nil {
			return err
		}
		if err := c.deliverForms(ctx, v, adapt); err != nil {
			return err
		}
	}
	if len(c.answers) == 0 {
		return notApplicable("The scheme of %s leaves no room for this case: %s.", c.Profile.Title, descriptions[0])
	}
	if adapt == nil {
		c.subjects = eventsOf(c.answers)
		c.event = c.subjects[0]
	}
	return nil
}

func (c *Case) deliverForms(ctx context.Context, v variation.Variation, adapt func(*delivery) error) (err error) {
	var shared *event
	for _, form := range v.Forms(c.Profile) {
		if form.Key != nil && (bytes.Equal(form.Key, c.Keys.Current) || bytes.Equal(form.Key, c.Keys.Previous)) {
			continue // the user chose this very secret, so it is no forgery
		}
		d := deliveryOf(v, form)
		d.event = shared
		if adapt != nil {
			err = adapt(&d)
		} else if d.event == nil {
			d.event, err = c.newEvent(ctx, sender.EventSpec{})
		}
		if err == nil && form.State != "" {
			err = c.restate(d.event, form.State)
		}
		if err != nil {
			return err
		}
		if v.OneEvent {
			shared = d.event
		}
		if err := c.deliverAlso(ctx, d); err != nil {
			return err
		}
	}
	return nil
}

func deliveryOf(v variation.Variation, form variation.Form) delivery {
	label := v.Description
	if form.Detail != "" {
		label += ": " + form.Detail
	}
	return delivery{label: label, form: label, build: form.Build, class: v.Class, atEdge: v.AtEdge}
}

func eventsOf(answers []*answer) (events []*event) {
	for _, a := range answers {
		if !slices.Contains(events, a.event) {
			events = append(events, a.event)
		}
	}
	return events
}

// DeliverSubscribedTypes sends one genuine event of each type that the provider may send this endpoint.
func (c *Case) DeliverSubscribedTypes(ctx context.Context) error {
	types := slices.DeleteFunc(c.Profile.EventTypes(), func(eventType string) bool { return !c.subscribes(eventType) })
	c.answers = nil
	return c.deliverTypes(ctx, types, "a genuine", nil, variation.Harmless)
}

// ForgeEveryType sends a forgery of each type, as anyone can. Types that have no effects may be ignored unverified,
// so for them any status will do, and only a probe can judge them.
func (c *Case) ForgeEveryType(ctx context.Context) error {
	handled, others := []string{c.mainType()}, []string(nil)
	if c.noProbe() == nil {
		kinds, err := c.handledTypes(ctx)
		if err != nil {
			return err
		}
		handled = nil
		for _, kind := range kinds {
			handled = append(handled, kind.Type)
		}
		others = slices.DeleteFunc(c.Profile.EventTypes(), func(eventType string) bool { return slices.Contains(handled, eventType) })
	}
	c.answers = nil
	if err := c.deliverTypes(ctx, handled, "a forged", variation.WrongKey, variation.BadSignature); err != nil {
		return err
	}
	return c.deliverTypes(ctx, others, "a forged", variation.WrongKey, variation.Detour)
}

func (c *Case) deliverTypes(ctx context.Context, types []string, kind string, build variation.Build, class variation.Class) error {
	for _, eventType := range types {
		e, err := c.newEvent(ctx, sender.EventSpec{Type: eventType})
		if err != nil {
			return err
		}
		if err := c.deliverAlso(ctx, delivery{label: kind + " " + eventType + " event", event: e, build: build, class: class}); err != nil {
			return err
		}
	}
	return nil
}

// DeliverSeveral sends distinct events in turn.
func (c *Case) DeliverSeveral(ctx context.Context, n int) error {
	c.answers = nil
	for range n {
		a, err := c.sendFresh(ctx, "a genuine "+c.mainType()+" event", sender.EventSpec{})
		if err != nil {
			return err
		}
		if c.answers = append(c.answers, a); !a.acknowledged() {
			break
		}
	}
	c.subjects = eventsOf(c.answers)
	return nil
}

// DeliverBurst sends distinct events at once.
func (c *Case) DeliverBurst(ctx context.Context, n int) error {
	events, err := c.newEvents(ctx, n)
	if err != nil {
		return err
	}
	done, err := c.traffic.admitAlone(ctx, n)
	if err != nil {
		return err
	}
	c.subjects, c.answers, c.disturbed = events, make([]*answer, n), true
	var sending sync.WaitGroup
	for i, e := range events {
		c.answers[i] = c.compose(delivery{label: fmt.Sprintf("event %d of the burst", i+1), event: e})
		c.answers[i].crowded = true
		sending.Go(func() { c.perform(ctx, c.answers[i]) })
	}
	sending.Wait()
	done()
	// Turning an event away loses nothing if the provider comes back.
	shed := where(c.answers, func(a *answer) bool {
		return a.passing() && (len(c.Profile.Retry.Waits) > 0 || a.throttled() || wire.IsDropped(a.err))
	})
	for _, a := range shed {
		if c.answers[slices.Index(c.answers, a)], err = c.send(ctx, c.again(a)); err != nil {
			c.answers = nil
			return err
		}
	}
	if len(shed) > 0 {
		c.remark("%s had to be retried: %s.", counted(len(shed), "event", "events"), tally(shed))
	}
	return ctx.Err()
}

// ExpectChallengeAnswered plays the provider's handshake.
func (c *Case) ExpectChallengeAnswered(ctx context.Context) error {
	if c.Profile.Handshake == nil {
		return notApplicable("%s has no handshake.", c.Profile.Title)
	}
	handshake, challenge, err := sender.NewHandshake(c.Profile)
	if err != nil {
		return err
	}
	if err := c.deliver(ctx, delivery{label: "the challenge", event: &event{Event: handshake, profile: c.Profile}}); err != nil {
		return err
	}
	if err := c.requireAcknowledged(ctx); err != nil {
		return err
	}
	a := c.answers[0]
	if !returnsChallenge(a.response.Body, challenge) {
		return failed("The answer is the challenge, as text, as a form field or as a JSON field.", "The answer is something else: %s.", blame(a))
	}
	c.found("The challenge was sent back.")
	return nil
}

func returnsChallenge(body []byte, challenge string) bool {
	var object struct{ Challenge string }
	text := string(bytes.TrimSpace(body))
	return text == challenge || text == "challenge="+challenge || json.Unmarshal(body, &object) == nil && object.Challenge == challenge
}
