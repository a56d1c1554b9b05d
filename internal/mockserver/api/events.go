package api

import (
	"encoding/base64"
	"encoding/json"
	"errors"
	"maps"
	"net/http"
	"slices"
	"time"

	"github.com/gorilla/mux"

	"github.com/hookconform/hookconform/internal/mockserver/dispatch"
	"github.com/hookconform/hookconform/internal/mockserver/store"
	"github.com/hookconform/hookconform/internal/provider/profile"
	"github.com/hookconform/hookconform/internal/provider/sender"
)

const (
	// maxFields bounds the work of one request: each field is a pass over the body.
	maxFields = 200
	// historyLength is how many of a resource's events are shown.
	historyLength = 100
)

type eventInput struct {
	Provider   string                     `json:"provider"`
	Type       string                     `json:"type"`
	EventID    string                     `json:"event_id"`
	ResourceID string                     `json:"resource_id"`
	State      string                     `json:"state"`
	EndpointID int64                      `json:"endpoint_id"`
	Fields     map[string]json.RawMessage `json:"fields"`
	Body       json.RawMessage            `json:"body"`
	BodyBase64 string                     `json:"body_base64"`
}

type eventView struct {
	ID         string    `json:"id"`
	Provider   string    `json:"provider"`
	Type       string    `json:"type"`
	ResourceID string    `json:"resource_id"`
	State      string    `json:"state"`
	Time       time.Time `json:"time"`
}

type firedView struct {
	eventView
	DeliveryIDs []int64 `json:"delivery_ids"`
}

type resourceView struct {
	ID       string      `json:"id"`
	Provider string      `json:"provider"`
	State    string      `json:"state"`
	Body     string      `json:"body"`
	Events   []eventView `json:"events"`
}

type providerView struct {
	Name       string    `json:"name"`
	Title      string    `json:"title"`
	Events     []string  `json:"events"`
	Timeout    float64   `json:"timeout_seconds"`
	RetryWaits []float64 `json:"retry_waits_seconds"`
	HTTPSOnly  bool      `json:"https_only"`
	Handshake  bool      `json:"handshake"`
}

func (a *api) listProviders(*http.Request) (reply, error) {
	providers := each(a.dispatcher.Providers(), func(p *profile.Profile) providerView {
		return providerView{
			Name: p.Name, Title: p.Title, Events: p.EventTypes(), Timeout: p.Delivery.Timeout.Seconds(),
			RetryWaits: each(p.Retry.Waits, time.Duration.Seconds), HTTPSOnly: p.Delivery.HTTPSOnly, Handshake: p.Handshake != nil,
		}
	})
	return reply{http.StatusOK, map[string]any{"providers": providers}}, nil
}

func (a *api) fireEvent(r *http.Request) (reply, error) {
	var input eventInput
	if err := read(r, &input); err != nil {
		return reply{}, err
	}
	firing, err := input.firing()
	if err != nil {
		return reply{}, err
	}
	inherited, err := a.inheritedFromKyveSession(firing)
	if err != nil {
		return reply{}, err
	}
	firing.Fields = append(inherited, firing.Fields...)
	event, deliveries, err := a.dispatcher.Fire(firing)
	ids := each(deliveries, func(delivery store.Delivery) int64 { return delivery.ID })
	return reply{http.StatusAccepted, firedView{viewEvent(event), ids}}, err
}

func (in eventInput) firing() (firing dispatch.Firing, err error) {
	firing = dispatch.Firing{
		Provider: in.Provider, EndpointID: in.EndpointID,
		Spec: sender.EventSpec{Type: in.Type, ID: in.EventID, Resource: in.ResourceID, State: in.State},
	}
	if len(in.Fields) > maxFields {
		return firing, dispatch.Invalid("fields", "there are more than %d; send a body instead", maxFields)
	}
	for _, path := range slices.Sorted(maps.Keys(in.Fields)) {
		firing.Fields = append(firing.Fields, dispatch.Field{Path: path, Value: in.Fields[path]})
	}
	firing.Body, err = in.ownBody()
	return firing, err
}

// ownBody returns the content of a JSON string, and any other value as the request spells it.
func (in eventInput) ownBody() ([]byte, error) {
	given := len(in.Body) > 0 && string(in.Body) != "null"
	var text string
	switch {
	case given && in.BodyBase64 != "":
		return nil, dispatch.Invalid("body_base64", "give it or body, not both")
	case in.BodyBase64 != "":
		body, err := base64.StdEncoding.DecodeString(in.BodyBase64)
		if err != nil {
			return nil, dispatch.Invalid("body_base64", "it is not padded, standard base64")
		}
		return body, nil
	case !given:
		return nil, nil
	case json.Unmarshal(in.Body, &text) == nil:
		return []byte(text), nil
	}
	return in.Body, nil
}

func (a *api) getResource(r *http.Request) (reply, error) {
	p, err := a.dispatcher.Providers().Find(mux.Vars(r)["provider"])
	if err != nil {
		return reply{}, err
	}
	resource, err := a.resource(p.Name, mux.Vars(r)["id"])
	return reply{http.StatusOK, resource}, err
}

// resource is what the provider knows, whether or not any delivery got through.
func (a *api) resource(provider, id string) (resourceView, error) {
	events, err := a.store.History(provider, id, historyLength)
	if errors.Is(err, store.ErrNotFound) {
		err = notFound("resource", id)
	}
	if err != nil {
		return resourceView{}, err
	}
	view := resourceView{ID: id, Provider: provider, Events: each(events, viewEvent)}
	view.Body, _ = dispatch.Excerpt(a.dispatcher.Redactor(), events[0].Body, wholeBody)
	if i := slices.IndexFunc(events, func(event store.Event) bool { return event.State != "" }); i >= 0 {
		view.State = events[i].State
	}
	return view, nil
}

func viewEvent(event store.Event) eventView {
	return eventView{
		ID: event.ID, Provider: event.Provider, Type: event.Type,
		ResourceID: event.Resource, State: event.State, Time: event.Time.Truncate(time.Microsecond),
	}
}
