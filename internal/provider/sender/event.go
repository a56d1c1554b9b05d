// Package sender plays a provider by its profile: it makes events, signs them,
// and delivers them under the provider's rules for time-outs, redirects and retries.
package sender

import (
	"cmp"
	"fmt"
	"net/url"
	"time"

	"github.com/tidwall/gjson"

	"github.com/hookconform/hookconform/internal/provider/payload"
	"github.com/hookconform/hookconform/internal/provider/profile"
)

const (
	// fallbackIDFormat serves profiles that give none, as when the provider has no event id.
	fallbackIDFormat = "uuid"
	challengeFormat  = "*48"
	handshakeType    = "handshake"
)

// Event is something that happened, with the body that reports it.
type Event struct {
	Type     string
	ID       string
	Resource string
	State    string
	Time     time.Time
	Body     []byte
}

// EventSpec chooses an event. Each empty field gets a fresh or default value.
type EventSpec struct {
	Type     string
	ID       string
	Resource string
	State    string
	// Family decides the ids that an account's resources share. It defaults to Resource.
	Family string
	Time   time.Time
	// Body, if not nil, is sent as it is in place of the provider's payload. Type, which may then
	// be any, and ID default to what it holds.
	Body []byte
}

// NewEvent renders one of the provider's events.
func NewEvent(p *profile.Profile, spec EventSpec) (Event, error) {
	if spec.Time.IsZero() {
		spec.Time = time.Now()
	}
	if spec.Body != nil {
		return eventWithBody(p, spec), nil
	}
	kind, err := p.Event(cmp.Or(spec.Type, p.Events[0].Type))
	if err != nil {
		return Event{}, err
	}
	event := Event{Type: kind.Type, ID: spec.ID, Resource: spec.Resource, State: cmp.Or(spec.State, kind.State), Time: spec.Time}
	if p.EventID.IsResource {
		event.Resource = orNewID(cmp.Or(spec.Resource, spec.ID), cmp.Or(kind.ResourceFormat, p.EventID.Format))
		event.ID = event.Resource
	} else {
		event.Resource = orNewID(spec.Resource, kind.ResourceFormat)
		event.ID = orNewID(spec.ID, p.EventID.Format)
	}
	event.Body, err = payload.Render(kind.Body, payload.Values{
		EventID:    event.ID,
		EventType:  event.Type,
		ResourceID: event.Resource,
		State:      event.State,
		Family:     cmp.Or(spec.Family, event.Resource),
		Time:       shownTime(kind.Body, event),
		Form:       p.IsForm(kind.Body),
	})
	if err != nil {
		return Event{}, fmt.Errorf("payload of %s: %w", kind.Type, err)
	}
	return event, nil
}

// eventWithBody reads the type and id from the body, so that headers which repeat them agree with it.
func eventWithBody(p *profile.Profile, spec EventSpec) Event {
	field := func(path string) string {
		if path == "" {
			return ""
		}
		if p.IsForm(string(spec.Body)) {
			form, _ := url.ParseQuery(string(spec.Body)) // the fields that can be read are enough
			return form.Get(path)
		}
		return gjson.GetBytes(spec.Body, path).String()
	}
	return Event{
		Type:     cmp.Or(spec.Type, field(p.TypeField), p.Events[0].Type),
		ID:       orNewID(cmp.Or(spec.ID, field(p.EventID.Field)), p.EventID.Format),
		Resource: spec.Resource,
		State:    spec.State,
		Time:     spec.Time,
		Body:     spec.Body,
	}
}

// NewHandshake renders the provider's handshake, and returns what the endpoint must send back.
func NewHandshake(p *profile.Profile) (event Event, challenge string, err error) {
	if p.Handshake == nil {
		return Event{}, "", fmt.Errorf("the provider %s has no handshake", p.Name)
	}
	challenge = payload.NewID(challengeFormat)
	event = Event{Type: handshakeType, ID: orNewID("", p.EventID.Format), Time: time.Now()}
	event.Body, err = payload.Render(p.Handshake.Body, payload.Values{
		EventID:   event.ID,
		EventType: event.Type,
		Challenge: challenge,
		Family:    challenge,
		Form:      p.IsForm(p.Handshake.Body),
		Time:      event.Time,
	})
	if err != nil {
		return Event{}, "", fmt.Errorf("payload of the handshake: %w", err)
	}
	return event, challenge, nil
}

func orNewID(id, format string) string {
	if id != "" {
		return id
	}
	return payload.NewID(cmp.Or(format, fallbackIDFormat))
}
