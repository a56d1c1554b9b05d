package dispatch

import (
	"context"
	"errors"
	"slices"
	"time"

	"github.com/hookconform/hookconform/internal/mockserver/store"
	"github.com/hookconform/hookconform/internal/network/wire"
	"github.com/hookconform/hookconform/internal/provider/sender"
)

const (
	// simultaneousCopies is how many requests the simultaneous fault releases at once.
	simultaneousCopies = 3
	// afterStoreFailure is how long a delivery rests when its progress could not be read or saved.
	afterStoreFailure = 30 * time.Second
	// longestWait keeps a tiny time scale from overflowing a duration.
	longestWait = 100 * 365 * 24 * time.Hour
)

// try is an attempt with how long it took, which a failed one does not say itself.
type try struct {
	sender.Attempt
	duration time.Duration
}

// deliver is the scheduler's job: one attempt at one delivery.
func (d *Dispatcher) deliver(ctx context.Context, endpointID, id int64) {
	// Not found means that the endpoint was deleted while the delivery waited.
	if err := d.attempt(ctx, endpointID, id); err != nil && !errors.Is(err, store.ErrNotFound) {
		d.options.Logger.Error("cannot save a delivery's progress; it will be tried again", "delivery", id, "error", err)
		d.scheduler.Add(endpointID, id, d.now().Add(afterStoreFailure))
	}
}

func (d *Dispatcher) attempt(ctx context.Context, endpointID, id int64) error {
	e, err := d.endpoint(endpointID)
	if err != nil {
		return err
	}
	delivery, err := d.store.Delivery(id)
	if err != nil {
		return err
	}
	tries := d.send(ctx, e, &delivery)
	if ctx.Err() != nil && !slices.ContainsFunc(tries, func(t try) bool { return t.Err == nil }) {
		return nil // cut short by shutdown, which is not the endpoint's failure
	}
	d.judge(e, &delivery, tries)
	if slices.ContainsFunc(tries, func(t try) bool { return sender.DisablesEndpoint(e.profile, t.Attempt) }) {
		if err := d.disable(e); err != nil {
			return err
		}
	}

	var duplicate *store.Delivery
	if delivery.Status == store.Delivered && has(delivery, store.Duplicate) {
		duplicate = new(d.newDelivery(e.ID, delivery.Event, store.FromDuplicate))
	}
	live, err := d.store.Record(delivery, duplicate)
	if err != nil || !live {
		return err
	}
	d.announce(ctx, delivery)
	d.enqueue(delivery)
	if duplicate != nil {
		d.enqueue(*duplicate)
	}
	for _, overtaken := range e.faultDealer.overtakenBy(id) {
		d.scheduler.Hasten(e.ID, overtaken)
	}
	return nil
}

// disable heeds an endpoint's wish to get no more events, unless it has been given another URL since it answered.
func (d *Dispatcher) disable(e *endpoint) error {
	d.mu.Lock()
	defer d.mu.Unlock()
	current := d.endpoints[e.ID]
	if current == nil || current.Disabled || current.URL != e.URL {
		return nil
	}
	disabled := *current
	disabled.Disabled, disabled.UpdatedAt = true, time.Now().UTC()
	if err := d.store.SaveEndpoint(&disabled.Endpoint); err != nil {
		return err
	}
	d.endpoints[e.ID] = &disabled
	d.scheduler.Pause(e.ID, true)
	d.options.Logger.Warn("an endpoint's answer has disabled it", "endpoint", e.ID, "provider", e.Provider)
	return nil
}

// send makes a delivery's next attempt, which is several requests under the simultaneous fault.
func (d *Dispatcher) send(ctx context.Context, e *endpoint, delivery *store.Delivery) []try {
	at, start := d.now(), time.Now()
	delivery.Tries++
	if delivery.Tries == 1 {
		delivery.FirstSent = start
	}
	requests := []*wire.Request{e.sign(*delivery, at)}
	var results []wire.Result
	if delivery.Tries == 1 && has(*delivery, store.Simultaneous) {
		for len(requests) < simultaneousCopies {
			requests = append(requests, e.sign(*delivery, at))
		}
		results = e.client.Together(ctx, requests, e.profile.Delivery.Timeout)
	} else {
		response, err := sender.Follow(ctx, e.client, e.profile, requests[0], e.RedirectHosts)
		results = []wire.Result{{Response: response, Err: err}}
	}

	tries := make([]try, len(results))
	for i, result := range results {
		tries[i].Attempt = sender.Attempt{Number: delivery.Tries, At: at, Request: requests[i], Response: result.Response, Err: result.Err}
		tries[i].duration = time.Since(start)
		if result.Err == nil {
			tries[i].duration = result.Response.Duration
			tries[i].Acknowledged = e.profile.Accepts(result.Response.Status)
		}
	}
	return tries
}

// sign dates a request by real time whatever the server's clock says, as the receiver checks it against its own.
func (e *endpoint) sign(delivery store.Delivery, at time.Time) *wire.Request {
	keys := e.keys(at, delivery.ID+int64(delivery.Tries))
	draft := sender.NewDraft(e.profile, fromStored(delivery.Event), keys, delivery.FirstSent)
	if delivery.Tries > 1 {
		draft.Attempt = delivery.Tries - 1
		draft = draft.Retry(delivery.RetryReason, time.Now())
	}
	return draft.Request()
}

// judge moves a delivery on by its provider's rules, and gives it the tries as log entries.
func (d *Dispatcher) judge(e *endpoint, delivery *store.Delivery, tries []try) {
	acknowledged := func(t try) bool { return t.Acknowledged }
	if has(*delivery, store.LoseAck) && !delivery.AckLost && slices.ContainsFunc(tries, acknowledged) {
		delivery.AckLost = true
		for i := range tries {
			tries[i].Lost, tries[i].Acknowledged = tries[i].Acknowledged, false
		}
	}
	decisive := tries[max(slices.IndexFunc(tries, acknowledged), 0)]
	wait, again := sender.NextWait(e.profile, decisive.Attempt)
	delivery.Due = time.Time{}
	switch {
	case decisive.Acknowledged:
		delivery.Status = store.Delivered
	case again:
		scaled := time.Duration(min(float64(wait)/d.options.TimeScale, float64(longestWait)))
		delivery.Due = d.now().Add(scaled).Truncate(time.Microsecond)
		delivery.RetryReason = sender.RetryReason(decisive.Attempt)
	default:
		delivery.Status = store.Failed
	}
	for _, t := range tries {
		delivery.Attempts = append(delivery.Attempts, d.logEntry(e, t, delivery.Due))
	}
}
