// Package ledger is the record of one run: for each resource, every delivery, its answer and
// what the probe said. From that it works out what a correct endpoint may hold. It sends nothing.
package ledger

import (
	"slices"
	"sync"
	"time"
)

// Reading is what the probe says of a resource.
type Reading struct {
	Count int
	State string
}

// MovedFrom reports an effect since an earlier reading. The state counts too, since a count over an upserted row stays 1.
func (r Reading) MovedFrom(earlier Reading) bool {
	return r.Count > earlier.Count || r.State != earlier.State
}

// Kind is what makes two events alike to an endpoint.
type Kind struct{ Type, State string }

// Event is one thing that happened. Its deliveries share the pointer.
type Event struct {
	Kind Kind
	Time time.Time
}

// Standing says what a delivery entitles the sender to.
type Standing int

// The standings.
const (
	// Plain is what the provider sends every day. Acknowledging it promises the work.
	Plain Standing = iota
	// Varied may have the event's effect, but only the check that sent it knows whether it must.
	Varied
	// Forged must have no effect.
	Forged
)

// Delivery is one request and what came of it.
type Delivery struct {
	Event    *Event
	Standing Standing
	// Label says what was sent, and Result reads like "answered 200".
	Label, Result string
	Acknowledged  bool

	sent     time.Time
	restarts int
}

// Resource is something that events are about.
type Resource struct {
	ID string
	// Origin is the reading before any event.
	Origin Reading
	// Baseline is the reading that a later step compares with, and BaselineAt is when it was set. That is zero while it is the Origin.
	Baseline   Reading
	BaselineAt time.Time

	deliveries []*Delivery
	// latest is the last reading, and highest the highest count.
	latest  Reading
	highest int
	// peak is the highest count since the last restart, which may lower it.
	peak sighting
	fell bool
	// orderIsHidden marks events of which the endpoint cannot know the newest.
	orderIsHidden bool
	// rests are the readings that were taken with all work done, while its history was clean.
	rests []rest
}

// SetBaseline is for the check whose resource this is. All else is the Ledger's to change.
func (r *Resource) SetBaseline(seen Reading) { r.Baseline, r.BaselineAt = seen, time.Now() }

type sighting struct {
	count, restarts int
	at              time.Time
}

type rest struct {
	Reading
	events, restarts int
}

// Ledger is safe for concurrent use. The zero value is empty.
type Ledger struct {
	// Idempotent declares that the work may run again, so that only states are judged.
	Idempotent bool

	mu        sync.Mutex
	resources []*Resource
	restarts  int
	progress  time.Time
}

// Open adds a resource, with what the probe says of it before any event.
func (l *Ledger) Open(id string, origin Reading) *Resource {
	l.mu.Lock()
	defer l.mu.Unlock()
	r := &Resource{ID: id, Origin: origin, Baseline: origin, latest: origin, highest: origin.Count}
	l.resources = append(l.resources, r)
	return r
}

// Send records a delivery before it goes out, since its effect can show before its answer.
func (l *Ledger) Send(r *Resource, d Delivery) *Delivery {
	l.mu.Lock()
	defer l.mu.Unlock()
	d.sent, d.restarts = time.Now(), l.restarts
	r.deliveries = append(r.deliveries, &d)
	return &d
}

// Answer completes a delivery.
func (l *Ledger) Answer(d *Delivery, result string, acknowledged bool) {
	l.mu.Lock()
	defer l.mu.Unlock()
	d.Result, d.Acknowledged = result, acknowledged
}

// Read records a reading that was asked for at the given time.
func (l *Ledger) Read(r *Resource, seen Reading, asked time.Time) {
	l.mu.Lock()
	defer l.mu.Unlock()
	now, events := sighting{count: seen.Count, restarts: l.restarts, at: time.Now()}, len(r.events())
	switch {
	case r.peak.restarts != now.restarts || seen.Count > r.peak.count:
		r.peak = now
	case seen.Count < r.peak.count && asked.Before(r.peak.at):
		return // overtaken by a reading that was asked for at the same time
	case seen.Count < r.peak.count && events < 2: // a later event may be a deletion
		r.fell = true
	}
	// Each event counts as progress once, so that a wait for progress ends.
	if seen.Count > r.highest && r.highest-r.Origin.Count < events {
		l.progress = now.at
	}
	r.latest, r.highest = seen, max(r.highest, seen.Count)
}

// Rest declares that the latest reading was taken when all work was done.
// If the resource's history is clean, the reading shows what that history leads to.
func (l *Ledger) Rest(r *Resource) {
	l.mu.Lock()
	defer l.mu.Unlock()
	if r.clean() && r.latest != r.Origin {
		r.rests = append(r.rests, rest{r.latest, len(r.deliveries), l.restarts})
	}
}

// HideOrder records that the endpoint cannot know which of a resource's events is the newest, so that no state is stale.
func (l *Ledger) HideOrder(r *Resource) {
	l.mu.Lock()
	defer l.mu.Unlock()
	r.orderIsHidden = true
}

// RestsUnjudged reports a resource whose order is hidden, and whose state is still that of its Baseline.
func (l *Ledger) RestsUnjudged(r *Resource) bool {
	l.mu.Lock()
	defer l.mu.Unlock()
	return r.orderIsHidden && r.latest.State == r.Baseline.State
}

// Restart records that the endpoint was killed, which may make the probe forget.
func (l *Ledger) Restart() {
	l.mu.Lock()
	defer l.mu.Unlock()
	l.restarts++
}

// Restarts is how often the endpoint has been killed.
func (l *Ledger) Restarts() int {
	l.mu.Lock()
	defer l.mu.Unlock()
	return l.restarts
}

// Rebase takes it that the work which the latest reading no longer shows was done all the same.
func (l *Ledger) Rebase(r *Resource) {
	l.mu.Lock()
	defer l.mu.Unlock()
	forgotten := r.highest - r.latest.Count
	r.Origin.Count -= forgotten
	r.highest -= forgotten
	for i := range r.rests {
		r.rests[i].Count -= forgotten
	}
}

// Fell reports whether a count went down although nothing had happened to its resource.
func (l *Ledger) Fell(r *Resource) bool {
	l.mu.Lock()
	defer l.mu.Unlock()
	return r.fell
}

// Unfinished reports whether a resource has shown fewer effects than it has acknowledged events.
func (l *Ledger) Unfinished(r *Resource) bool {
	l.mu.Lock()
	defer l.mu.Unlock()
	return r.unfinished()
}

// Backlog lists the resources that are Unfinished.
func (l *Ledger) Backlog() []*Resource {
	l.mu.Lock()
	defer l.mu.Unlock()
	return slices.DeleteFunc(slices.Clone(l.resources), func(r *Resource) bool { return !r.unfinished() })
}

// Progress is when an effect was last seen for the first time.
func (l *Ledger) Progress() time.Time {
	l.mu.Lock()
	defer l.mu.Unlock()
	return l.progress
}

// Overtaken reports whether an event that was sent after all of a resource's has had its effect.
// Until then, missing work may only be waiting in a queue that has stopped.
func (l *Ledger) Overtaken(r *Resource) bool {
	l.mu.Lock()
	defer l.mu.Unlock()
	last := r.deliveries[len(r.deliveries)-1].sent
	return slices.ContainsFunc(l.resources, func(other *Resource) bool {
		return len(other.deliveries) > 0 && other.deliveries[0].sent.After(last) && l.worked(other)
	})
}

// Deliveries returns a copy of a resource's deliveries, oldest first.
func (l *Ledger) Deliveries(r *Resource) []Delivery {
	l.mu.Lock()
	defer l.mu.Unlock()
	copies := make([]Delivery, len(r.deliveries))
	for i, d := range r.deliveries {
		copies[i] = *d
	}
	return copies
}

// Sent is when the delivery went out.
func (d Delivery) Sent() time.Time { return d.sent }

// ShowsWork reports whether a reading shows that any work has been done for a resource.
func (l *Ledger) ShowsWork(r *Resource, seen Reading) bool {
	return seen.Count > r.Origin.Count || l.Idempotent && seen.State != r.Origin.State
}

func (l *Ledger) worked(r *Resource) bool {
	return l.ShowsWork(r, Reading{Count: r.highest, State: r.latest.State})
}
