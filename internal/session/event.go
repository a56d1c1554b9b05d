package session

import (
	"cmp"
	"context"
	"fmt"
	"time"

	"github.com/hookconform/hookconform/harness"
	"github.com/hookconform/hookconform/internal/sender"
	"github.com/hookconform/hookconform/internal/wire"
)

// resource is something that events are about, and what the probe has said of it.
type resource struct {
	id string
	// origin is the reading before any event, and before the one that "no further effect" compares with.
	origin, before harness.Effect
}

// event is an event and its deliveries so far.
type event struct {
	sender.Event
	resource *resource
	// original is its first genuine delivery, which exact copies repeat.
	original *answer
	attempts int
	signedAt time.Time
}

// newEvent makes an event about a fresh resource. Ids are never seeded, so a run can be repeated on a used database.
func (c *Case) newEvent(ctx context.Context, spec sender.EventSpec) (*event, error) {
	if cause := c.traffic.halted(); cause != nil {
		return nil, cause
	}
	e, err := c.render(spec, nil)
	if err != nil {
		return nil, err
	}
	fresh := &resource{id: e.Resource, origin: c.blank, before: c.blank}
	if c.Target.Prepare == nil {
		e.resource = fresh
		return e, nil
	}
	if err := c.prepare(ctx, fresh); err != nil {
		return nil, err
	}
	return c.render(spec, fresh)
}

// render makes an event about a resource that exists, or, given nil, about a new id.
func (c *Case) render(spec sender.EventSpec, about *resource) (*event, error) {
	spec.Type = cmp.Or(spec.Type, c.mainType())
	if spec.Time.IsZero() {
		spec.Time = c.now()
	}
	if about != nil {
		spec.Resource = about.id
	}
	rendered, err := sender.NewEvent(c.Profile, spec)
	return &event{Event: rendered, resource: about}, err
}

func (c *Case) prepare(ctx context.Context, r *resource) error {
	done, err := c.traffic.admit(ctx)
	if err != nil {
		return err
	}
	r.id, err = c.Target.Prepare(ctx, r.id)
	done()
	if err != nil {
		cause := Broken(err)
		c.traffic.halt(cause)
		return cause
	}
	if c.noProbe() == nil {
		// The hook may leave a count or a state behind.
		r.origin, err = c.look(ctx, r)
		r.before = r.origin
	}
	return err
}

func (c *Case) newEvents(ctx context.Context, n int) (events []*event, err error) {
	for range n {
		e, err := c.newEvent(ctx, sender.EventSpec{})
		if err != nil {
			return nil, err
		}
		events = append(events, e)
	}
	return events, nil
}

// draft prepares a delivery of the event, signed now.
func (c *Case) draft(e *event) sender.Draft {
	return sender.NewDraft(c.Profile, e.Event, [][]byte{c.Keys.Current}, c.now())
}

// afresh signs at a later second than any earlier copy had, since the same second would give the same signature.
func (c *Case) afresh(e *event) func(sender.Draft) *wire.Request {
	return func(d sender.Draft) *wire.Request {
		if window := c.Profile.Timestamp; window != nil && e.original != nil {
			now := c.now()
			e.signedAt = now.Add(min(max(0, e.signedAt.Add(time.Second).Sub(now)), window.Tolerance/2))
			d.Timestamp = sender.FormatTime(c.Profile, e.signedAt)
		}
		return d.Request()
	}
}

// retryOf is the provider's next attempt at the event.
func (c *Case) retryOf(e *event) delivery {
	e.attempts++
	attempt := e.attempts
	if attempt == 1 {
		return delivery{label: "the first attempt", event: e}
	}
	return delivery{label: fmt.Sprintf("attempt %d", attempt), event: e, build: func(d sender.Draft) *wire.Request {
		if retries := len(c.Profile.Retry.Waits); retries > 0 {
			d.Attempt, d.RetryReason = min(attempt, retries+1), "http_timeout"
		}
		if e.original != nil {
			d.FirstAttempt = e.original.draft.FirstAttempt
			if c.retriesKeepSignature() {
				d.Timestamp = e.original.draft.Timestamp
				return d.Request()
			}
		}
		return c.afresh(e)(d)
	}}
}

// retriesKeepSignature also holds where signing afresh is only our assumption, so that no must rests on it.
func (s *Session) retriesKeepSignature() bool {
	return s.Profile.Retry.KeepSignature || s.Profile.Level("idempotency.resigned-duplicate") == "should"
}
