package deliver

import (
	"bytes"
	"cmp"
	"context"
	"slices"
	"strings"
	"time"

	"github.com/tidwall/gjson"
	"github.com/tidwall/sjson"

	"github.com/hookconform/hookconform/internal/check/ledger"
	"github.com/hookconform/hookconform/internal/provider/profile"
	"github.com/hookconform/hookconform/internal/provider/sender"
)

// Event is an event and its deliveries so far.
type Event struct {
	sender.Event
	// Trail is that of the event's resource. It is nil for what is about none, such as a handshake.
	Trail *Trail
	// Family, if set, is the resource whose account this event's resource shares.
	Family string
	Dress  Dress
	// Provoked marks an everyday event that is sent to meet something which the check has set up.
	Provoked bool
	// Original is its first genuine delivery, or the retry that got through. Exact copies repeat it.
	Original *Answer
	Attempts int

	entry *ledger.Event
	// profile made it. Only a diagnosis tries another than the line's.
	profile *profile.Profile
	// everyday marks a new event of the main type, just as the provider makes it.
	everyday bool
	// oddities say how it differs from the events that the endpoint has undertaken to handle.
	oddities []string
	edits    []edit
	signedAt time.Time
}

// edit is a JSON value for a path in the body.
type edit struct{ path, value string }

// About is the event's resource.
func (e *Event) About() *ledger.Resource { return e.Trail.Resource }

// Describe reads like "task.updated event with the status done".
func (e *Event) Describe() string {
	if e.State == "" {
		return e.Type + " event"
	}
	return e.Type + " event with the status " + e.State
}

// Kind is equal for events that an endpoint has no reason to treat differently.
func (e *Event) Kind() ledger.Kind {
	return ledger.Kind{Type: strings.Join(append([]string{e.Type}, e.oddities...), " "), State: e.State}
}

// Set puts a JSON value into the body, and leaves the other bytes as they are.
func (e *Event) Set(path, value string) (err error) {
	e.Body, err = sjson.SetRawBytes(bytes.Clone(e.Body), path, []byte(value))
	e.edits = append(e.edits, edit{path, value})
	e.MarkOdd(path + "=" + value)
	return err
}

// HasLostID reports whether an edit has overwritten the field that holds the event's id.
func (e *Event) HasLostID() bool {
	field := e.profile.EventID.Field
	return len(e.edits) > 0 && field != "" && gjson.GetBytes(e.Body, field).String() != e.ID
}

// MarkOdd keeps the ledger from expecting of the event what it has learnt from others of its type.
func (e *Event) MarkOdd(how string) {
	e.oddities = append(e.oddities, how)
	e.enrol()
}

// enrol describes the event to the ledger. Once it has come genuinely, it stays the same event there.
func (e *Event) enrol() {
	if e.Original == nil {
		e.entry = &ledger.Event{Kind: e.Kind(), Time: e.Time}
	}
}

func (e *Event) spec() sender.EventSpec {
	return sender.EventSpec{Type: e.Type, ID: e.ID, Resource: e.Resource, State: e.State, Family: e.Family, Time: e.Time}
}

// Revise renders the event again with another id, status or time, and keeps its edits.
func (e *Event) Revise(change func(*sender.EventSpec)) (err error) {
	spec := e.spec()
	change(&spec)
	if e.Event, err = sender.NewEvent(e.profile, spec); err != nil {
		return err
	}
	e.everyday = false
	return e.edit()
}

func (e *Event) edit() (err error) {
	for _, change := range e.edits {
		if e.Body, err = sjson.SetRawBytes(e.Body, change.path, []byte(change.value)); err != nil {
			return err
		}
	}
	e.enrol()
	return nil
}

// NewEvent makes an event about a fresh resource. Ids are never seeded, so a run can be repeated on a used database.
func (l *Line) NewEvent(ctx context.Context, spec sender.EventSpec) (*Event, error) {
	if err := l.options.Gate.Halted(); err != nil {
		return nil, err
	}
	e, err := l.Render(spec, nil)
	if err != nil {
		return nil, err
	}
	if e.Trail, err = l.openTrail(ctx, e.Resource); err != nil {
		return nil, err
	}
	if e.Trail.ID != e.Resource {
		if e, err = l.Render(spec, e.Trail); err != nil {
			return nil, err
		}
	}
	e.everyday = l.isEveryday(spec)
	return e, nil
}

// NextEvent makes an event about a resource that exists or, given nil, about a fresh one.
func (l *Line) NextEvent(ctx context.Context, spec sender.EventSpec, about *Trail) (*Event, error) {
	if about == nil {
		return l.NewEvent(ctx, spec)
	}
	return l.Render(spec, about)
}

// Imitate is NextEvent for an event like another in all but its ids. family replaces the other's.
func (l *Line) Imitate(ctx context.Context, model *Event, about *Trail, family string) (*Event, error) {
	spec := sender.EventSpec{Type: model.Type, State: model.State, Family: family, Time: model.Time}
	if model.everyday {
		spec = sender.EventSpec{}
	}
	e, err := l.NextEvent(ctx, spec, about)
	if err != nil {
		return nil, err
	}
	e.Dress, e.Provoked, e.edits, e.oddities = model.Dress, model.Provoked, slices.Clone(model.edits), slices.Clone(model.oddities)
	return e, e.edit()
}

func (l *Line) isEveryday(spec sender.EventSpec) bool {
	return cmp.Or(spec.Type, l.MainType()) == l.MainType() && spec.State == "" && spec.Family == "" && spec.Time.IsZero()
}

// Render makes an event about a resource that exists or, given nil, about an id that stays out of the ledger.
func (l *Line) Render(spec sender.EventSpec, about *Trail) (*Event, error) {
	return l.RenderBy(l.options.Profile, spec, about)
}

// RenderBy is Render by another profile than the line's.
func (l *Line) RenderBy(p *profile.Profile, spec sender.EventSpec, about *Trail) (*Event, error) {
	spec.Type = cmp.Or(spec.Type, l.MainType())
	if spec.Time.IsZero() {
		spec.Time = l.Now()
	}
	if about != nil {
		spec.Resource = about.ID
	}
	rendered, err := sender.NewEvent(p, spec)
	e := &Event{Event: rendered, Trail: about, Family: spec.Family, profile: p}
	e.enrol()
	return e, err
}

// NewHandshake returns the provider's handshake, and what the endpoint must send back.
func (l *Line) NewHandshake() (_ *Event, challenge string, err error) {
	handshake, challenge, err := sender.NewHandshake(l.options.Profile)
	return &Event{Event: handshake, profile: l.options.Profile}, challenge, err
}

// Draft prepares a delivery of the event, signed now.
func (l *Line) Draft(e *Event) sender.Draft {
	key := l.options.Keys.Current
	if e.profile != l.options.Profile {
		key, _ = e.profile.Key(l.options.Endpoint.Secret) // a secret that does not fit gives a signature that is refused
	}
	return sender.NewDraft(e.profile, e.Event, [][]byte{key}, l.Now())
}

// ResourcesOf lists what the events are about, each resource once.
func ResourcesOf(events []*Event) (resources []*ledger.Resource) {
	for _, e := range events {
		if !slices.Contains(resources, e.About()) {
			resources = append(resources, e.About())
		}
	}
	return resources
}
