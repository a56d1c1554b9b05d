package dispatch

import (
	"context"
	"net/url"
	"strings"
	"time"

	"github.com/tidwall/gjson"

	"github.com/hookconform/hookconform/internal/mockserver/store"
	"github.com/hookconform/hookconform/internal/provider/sender"
)

// Handshake sends an endpoint its provider's challenge, once, and logs the exchange.
// The delivery counts as delivered only if the challenge came back.
func (d *Dispatcher) Handshake(ctx context.Context, endpointID int64) (store.Delivery, error) {
	e, err := d.endpoint(endpointID)
	if err != nil {
		return store.Delivery{}, err
	}
	if e.profile.Handshake == nil {
		return store.Delivery{}, Invalid("id", "endpoint %d receives from %s, which has no handshake", e.ID, e.profile.Title)
	}
	composed, challenge, err := sender.NewHandshake(e.profile)
	if err != nil {
		return store.Delivery{}, err
	}
	event := toStored(e.Provider, composed)
	deliveries := []store.Delivery{{EndpointID: e.ID, Event: event, Origin: store.FromHandshake, Status: store.Failed}}
	delivery := &deliveries[0]

	t := d.send(ctx, e, delivery)[0]
	entry := d.logEntry(e, t, time.Time{})
	if t.Acknowledged && !returnsChallenge(t.Response.Body, challenge) {
		entry.Acknowledged, entry.Error = false, "the answer does not hold the challenge"
	}
	if entry.Acknowledged {
		delivery.Status = store.Delivered
	}
	delivery.Attempts = []store.Attempt{entry}
	if err := d.store.AddEvent(&event, deliveries); err != nil {
		return *delivery, err
	}
	d.announce(ctx, *delivery)
	return *delivery, nil
}

// returnsChallenge accepts the challenge as plain text, as a form field or as a JSON field.
func returnsChallenge(body []byte, challenge string) bool {
	text := strings.TrimSpace(string(body))
	form, _ := url.ParseQuery(text)
	return text == challenge || form.Get("challenge") == challenge || gjson.Get(text, "challenge").Str == challenge
}
