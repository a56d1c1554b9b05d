package session

import (
	"context"
	"sync"
	"time"
)

// lagMeter keeps how far effects trail their answers.
type lagMeter struct {
	mu sync.Mutex
	// bound is the longest that an effect may have taken, which is never less than a probe's own time.
	bound time.Duration
	// late is the longest that one was seen to take.
	late time.Duration
}

func (m *lagMeter) record(lag time.Duration, late bool) {
	m.mu.Lock()
	defer m.mu.Unlock()
	if m.bound = max(m.bound, lag); late {
		m.late = max(m.late, lag)
	}
}

func (m *lagMeter) longest() time.Duration {
	m.mu.Lock()
	defer m.mu.Unlock()
	return m.bound
}

func (m *lagMeter) observed() time.Duration {
	m.mu.Lock()
	defer m.mu.Unlock()
	return m.late
}

// backlog follows the endpoint's queue. Our own events can fill it for longer than the settle time,
// and that is no reason to give up while it moves.
type backlog struct {
	mu sync.Mutex
	// waiting maps the resources of acknowledged events to the work that they may still see.
	waiting map[*resource]pending
	// sweeping lets one check at a time ask about them all.
	sweeping sync.Mutex
	moved    time.Time
}

type pending struct{ events, done int }

func (b *backlog) update(r *resource, change func(*pending)) {
	b.mu.Lock()
	defer b.mu.Unlock()
	if b.waiting == nil {
		b.waiting = map[*resource]pending{}
	}
	p := b.waiting[r]
	change(&p)
	b.waiting[r] = p
}

func (b *backlog) add(r *resource) { b.update(r, func(p *pending) { p.events++ }) }

func (b *backlog) unfinished() (resources []*resource) {
	b.mu.Lock()
	defer b.mu.Unlock()
	for r, p := range b.waiting {
		if p.done < p.events {
			resources = append(resources, r)
		}
	}
	return resources
}

// queueMoved reports whether any of our events has had its effect since then. Each counts once, so a wait on this ends.
func (c *Case) queueMoved(ctx context.Context, since time.Time) (bool, error) {
	b := &c.backlog
	b.sweeping.Lock()
	defer b.sweeping.Unlock()
	if b.moved.After(since) {
		return true, nil
	}
	for _, r := range b.unfinished() {
		seen, err := c.look(ctx, r)
		if err != nil {
			return false, err
		}
		b.update(r, func(p *pending) {
			if done := seen.Count - r.origin.Count; done > p.done {
				p.done, b.moved = done, time.Now()
			}
		})
	}
	return b.moved.After(since), nil
}
