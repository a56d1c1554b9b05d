package session

import (
	"bytes"
	"cmp"
	"context"
	"fmt"
	"time"

	"github.com/tidwall/sjson"

	"github.com/hookconform/hookconform/internal/check/ledger"
	"github.com/hookconform/hookconform/internal/provider/profile"
	"github.com/hookconform/hookconform/internal/provider/sender"
)

// event is an event and its deliveries so far.
type event struct {
	sender.Event
	resource *resource
	entry    *ledger.Event
	// profile made it. Only a diagnosis tries another than the session's.
	profile *profile.Profile
	// everyday marks a new event of the main type, just as the provider makes it.
	everyday bool
	// provoked marks an everyday event that is sent to meet something which the check has set up.
	provoked bool
	// unusual marks one that the endpoint has not undertaken to handle.
	unusual bool
	edits   []edit
	// original is its first genuine delivery, or the retry that got through. Exact copies repeat it.
	original *answer
	attempts int
	signedAt time.Time
}

// edit is a JSON value for a path in the body.
type edit struct{ path, value string }

// newEvent makes an event about a fresh resource. Ids are never seeded, so a run can be repeated on a used database.
func (c *Case) newEvent(ctx context.Context, spec sender.EventSpec) (*event, error) {
	if cause := c.traffic.halted(); cause != nil {
		return nil, cause
	}
	e, err := c.render(spec, nil)
	if err != nil {
		return nil, err
	}
	if c.Target.Prepare == nil {
		e.resource = c.newResource(e.Resource, c.blank)
	} else if e, err = c.prepare(ctx, spec, e.Resource); err != nil {
		return nil, err
	}
	e.everyday = c.isEveryday(spec)
	return e, nil
}

func (s *Session) isEveryday(spec sender.EventSpec) bool {
	return cmp.Or(spec.Type, s.mainType()) == s.mainType() && spec.State == "" && spec.Family == "" && spec.Time.IsZero()
}

// render makes an event about a resource that exists, or, given nil, about a new id.
func (c *Case) render(spec sender.EventSpec, about *resource) (*event, error) {
	return c.renderBy(c.Profile, spec, about)
}

func (c *Case) renderBy(p *profile.Profile, spec sender.EventSpec, about *resource) (*event, error) {
	spec.Type = cmp.Or(spec.Type, c.mainType())
	if spec.Time.IsZero() {
		spec.Time = c.now()
	}
	if about != nil {
		spec.Resource = about.id
	}
	rendered, err := sender.NewEvent(p, spec)
	entry := &ledger.Event{Kind: ledger.Kind{Type: rendered.Type, State: rendered.State}, Time: rendered.Time}
	return &event{Event: rendered, resource: about, entry: entry, profile: p}, err
}

// prepare has the hook make a resource, and renders the event about it.
func (c *Case) prepare(ctx context.Context, spec sender.EventSpec, proposed string) (*event, error) {
	var id string
	err := c.callHook(ctx, func() (err error) {
		id, err = c.Target.Prepare(ctx, proposed)
		return err
	})
	if err != nil {
		cause := Broken(err)
		c.traffic.halt(cause)
		return nil, cause
	}
	origin := c.blank
	if c.canShow() {
		// The hook may leave a count or a state behind.
		if origin, err = c.ask(ctx, id); err != nil {
			return nil, err
		}
	}
	return c.render(spec, c.newResource(id, origin))
}

// set changes one field, and leaves the other bytes as they are.
func (e *event) set(change edit) (err error) {
	e.Body, err = sjson.SetRawBytes(bytes.Clone(e.Body), change.path, []byte(change.value))
	e.edits = append(e.edits, change)
	e.makeUnusual(change.path + "=" + change.value)
	return err
}

// makeUnusual keeps the ledger from expecting of the event what it has learnt from others of its type.
func (e *event) makeUnusual(how string) {
	if e.unusual = true; e.original == nil {
		e.entry = &ledger.Event{Kind: ledger.Kind{Type: e.entry.Kind.Type + " " + how, State: e.State}, Time: e.Time}
	}
}

// restate gives an event another status, and keeps its edits.
func (c *Case) restate(e *event, state string) error {
	other, err := c.render(sender.EventSpec{Type: e.Type, ID: e.ID, State: state, Time: e.Time}, e.resource)
	if err != nil {
		return err
	}
	edits := e.edits
	e.Event, e.edits = other.Event, nil
	e.makeUnusual(state)
	for _, change := range edits {
		if err := e.set(change); err != nil {
			return err
		}
	}
	return nil
}

// newEvents makes events for a check to do something with.
func (c *Case) newEvents(ctx context.Context, n int) (events []*event, err error) {
	for range n {
		e, err := c.newEvent(ctx, sender.EventSpec{})
		if err != nil {
			return nil, err
		}
		e.provoked = true
		events = append(events, e)
	}
	return events, nil
}

// draft prepares a delivery of the event, signed now.
func (c *Case) draft(e *event) sender.Draft {
	key := c.Keys.Current
	if e.profile != c.Profile {
		key, _ = e.profile.Key(c.Endpoint.Secret) // a secret that does not fit gives a signature that is refused
	}
	return sender.NewDraft(e.profile, e.Event, [][]byte{key}, c.now())
}

// afresh signs at a later second than any earlier copy had, since the same second would give the same signature.
func (c *Case) afresh(e *event) func(*sender.Draft) {
	return func(d *sender.Draft) {
		if window := c.Profile.Timestamp; window != nil && e.original != nil {
			now := c.now()
			e.signedAt = now.Add(min(max(0, e.signedAt.Add(time.Second).Sub(now)), window.Tolerance/2))
			d.Timestamp = sender.FormatTime(c.Profile, e.signedAt)
		}
	}
}

// retryOf is the provider's next attempt at the event.
func (c *Case) retryOf(e *event) delivery {
	e.attempts++
	attempt := e.attempts
	if attempt == 1 {
		return delivery{label: "the first attempt", event: e}
	}
	return delivery{label: fmt.Sprintf("attempt %d", attempt), event: e, redraft: func(d *sender.Draft) {
		if retries := len(c.Profile.Retry.Waits); retries > 0 {
			d.Attempt, d.RetryReason = min(attempt, retries+1), "http_timeout"
		}
		if e.original == nil {
			return
		}
		if d.FirstAttempt = e.original.draft.FirstAttempt; c.retriesKeepSignature() {
			d.Timestamp = e.original.draft.Timestamp
		} else {
			c.afresh(e)(d)
		}
	}}
}

// retriesKeepSignature also holds where signing afresh is only our assumption, so that no must rests on it.
func (s *Session) retriesKeepSignature() bool {
	return s.Profile.Retry.KeepSignature || s.Profile.Level("idempotency.resigned-duplicate") == "should"
}
