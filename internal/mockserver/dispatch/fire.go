package dispatch

import (
	"cmp"
	"errors"
	"fmt"
	"slices"

	"github.com/hookconform/hookconform/internal/mockserver/store"
	"github.com/hookconform/hookconform/internal/provider/sender"
)

// Fire stores an event and one delivery for each endpoint that wants it.
// Once it returns, they survive the end of the process.
func (d *Dispatcher) Fire(firing Firing) (store.Event, []store.Delivery, error) {
	p, err := d.options.Providers.Find(firing.Provider)
	if err != nil {
		return store.Event{}, nil, err
	}
	composed, err := compose(p, firing)
	if err != nil {
		return store.Event{}, nil, err
	}
	event := toStored(p.Name, composed)

	d.mu.RLock()
	defer d.mu.RUnlock()
	if only := d.endpoints[firing.EndpointID]; firing.EndpointID != 0 && (only == nil || only.Provider != p.Name) {
		return event, nil, Invalid("endpoint_id", "%s has no endpoint %d", p.Title, firing.EndpointID)
	}
	var deliveries []store.Delivery
	for id, e := range d.endpoints {
		if e.Provider == p.Name && e.wants(event.Type) && (firing.EndpointID == 0 || firing.EndpointID == id) {
			delivery := d.newDelivery(id, event, store.FromEvent)
			e.faultDealer.deal(&delivery)
			deliveries = append(deliveries, delivery)
		}
	}
	slices.SortFunc(deliveries, func(a, b store.Delivery) int { return cmp.Compare(a.EndpointID, b.EndpointID) })
	if err := d.store.AddEvent(&event, deliveries); err != nil {
		return event, nil, err
	}
	for _, delivery := range deliveries {
		d.endpoints[delivery.EndpointID].faultDealer.track(delivery)
		d.enqueue(delivery)
	}
	return event, deliveries, nil
}

// Resend delivers a delivery's event again, with a schedule of its own and no faults.
func (d *Dispatcher) Resend(id int64) (store.Delivery, error) {
	resent, err := d.resend(id)
	if errors.Is(err, store.ErrNotFound) {
		err = fmt.Errorf("delivery %d was %w", id, err)
	}
	return resent, err
}

func (d *Dispatcher) resend(id int64) (store.Delivery, error) {
	original, err := d.store.Delivery(id)
	if err != nil {
		return original, err
	}
	if original.Origin == store.FromHandshake {
		return original, Invalid("id", "delivery %d is a handshake; ask for a new one instead", id)
	}
	d.mu.RLock()
	defer d.mu.RUnlock()
	if d.endpoints[original.EndpointID] == nil {
		return original, Invalid("id", "the endpoint of delivery %d has been deleted", id)
	}
	resent := d.newDelivery(original.EndpointID, original.Event, store.FromResend)
	if err := d.store.AddDelivery(&resent); err != nil {
		return resent, err
	}
	d.enqueue(resent)
	return resent, nil
}

func (d *Dispatcher) newDelivery(endpointID int64, event store.Event, origin store.Origin) store.Delivery {
	return store.Delivery{EndpointID: endpointID, Event: event, Origin: origin, Status: store.Pending, Due: d.now()}
}

func (d *Dispatcher) enqueue(delivery store.Delivery) {
	if delivery.Status == store.Pending {
		d.scheduler.Add(delivery.EndpointID, delivery.ID, delivery.Due)
	}
}

func toStored(provider string, e sender.Event) store.Event {
	return store.Event{Provider: provider, Type: e.Type, ID: e.ID, Resource: e.Resource, State: e.State, Time: e.Time.UTC(), Body: e.Body}
}

func fromStored(e store.Event) sender.Event {
	return sender.Event{Type: e.Type, ID: e.ID, Resource: e.Resource, State: e.State, Time: e.Time, Body: e.Body}
}
