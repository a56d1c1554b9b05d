package api

import (
	"cmp"
	"maps"
	"net/http"
	"slices"
	"time"

	"github.com/hookconform/hookconform/internal/mockserver/dispatch"
	"github.com/hookconform/hookconform/internal/mockserver/store"
)

const enabled, disabled = "enabled", "disabled"

// longestURL is beyond what web servers take, and bounds the search for the credentials in one.
const longestURL = 16 << 10

// endpointInput creates or changes an endpoint. A field that is absent stays as it is.
type endpointInput struct {
	Provider      string             `json:"provider"`
	URL           *string            `json:"url"`
	Secret        *string            `json:"secret"`
	Description   *string            `json:"description"`
	Status        *string            `json:"status"`
	Events        *[]string          `json:"events"`
	Headers       *map[string]string `json:"headers"`
	RedirectHosts *[]string          `json:"redirect_hosts"`
	TLS           *store.TLS         `json:"tls"`
	Faults        *faultsView        `json:"faults"`
}

// endpointView shows that credentials exist, but never what they are.
type endpointView struct {
	ID                int64      `json:"id"`
	Provider          string     `json:"provider"`
	URL               string     `json:"url"`
	Description       string     `json:"description"`
	Status            string     `json:"status"`
	Events            []string   `json:"events"`
	HeaderNames       []string   `json:"header_names"`
	RedirectHosts     []string   `json:"redirect_hosts"`
	CustomCA          bool       `json:"custom_ca"`
	ClientCertificate bool       `json:"client_certificate"`
	Faults            faultsView `json:"faults"`
	OverlapEndsAt     time.Time  `json:"overlap_ends_at,omitzero"`
	CreatedAt         time.Time  `json:"created_at"`
	UpdatedAt         time.Time  `json:"updated_at"`
	// Secret is set only in the answer to the request that had it generated.
	Secret string `json:"secret,omitempty"`
}

func (a *api) listEndpoints(*http.Request) (reply, error) {
	return reply{http.StatusOK, map[string]any{"endpoints": each(a.dispatcher.Endpoints(), a.viewEndpoint)}}, nil
}

func (a *api) createEndpoint(r *http.Request) (reply, error) {
	var input endpointInput
	if err := read(r, &input); err != nil {
		return reply{}, err
	}
	record, err := a.register(input)
	view := a.viewEndpoint(record)
	if input.Secret == nil {
		view.Secret = record.Secret
	}
	return reply{http.StatusCreated, view}, err
}

func (a *api) register(input endpointInput) (store.Endpoint, error) {
	record := store.Endpoint{Provider: input.Provider}
	if err := input.apply(&record); err != nil {
		return record, err
	}
	return a.dispatcher.Register(record)
}

func (a *api) getEndpoint(r *http.Request) (reply, error) {
	id, err := pathID(r, "endpoint", "")
	if err != nil {
		return reply{}, err
	}
	record, err := a.dispatcher.Endpoint(id)
	return reply{http.StatusOK, a.viewEndpoint(record)}, err
}

func (a *api) updateEndpoint(r *http.Request) (reply, error) {
	var input endpointInput
	id, err := pathID(r, "endpoint", "")
	if err = cmp.Or(err, read(r, &input)); err != nil {
		return reply{}, err
	}
	record, err := a.dispatcher.Update(id, func(record *store.Endpoint) error {
		if p, err := a.dispatcher.Providers().Find(cmp.Or(input.Provider, record.Provider)); err != nil || p.Name != record.Provider {
			return dispatch.Invalid("provider", "it cannot be changed; register another endpoint")
		}
		return input.apply(record)
	})
	return reply{http.StatusOK, a.viewEndpoint(record)}, err
}

func (a *api) deleteEndpoint(r *http.Request) (reply, error) {
	id, err := pathID(r, "endpoint", "")
	if err != nil {
		return reply{}, err
	}
	return reply{status: http.StatusNoContent}, a.dispatcher.Delete(id)
}

func (a *api) rotateSecret(r *http.Request) (reply, error) {
	input := struct {
		Secret  string `json:"secret"`
		Overlap string `json:"overlap"`
	}{Overlap: "24h"}
	id, err := pathID(r, "endpoint", "")
	if err = cmp.Or(err, read(r, &input)); err != nil {
		return reply{}, err
	}
	overlap, err := parseDuration("overlap", input.Overlap)
	if err != nil {
		return reply{}, err
	}
	record, err := a.dispatcher.Rotate(id, input.Secret, overlap)
	view := a.viewEndpoint(record)
	if input.Secret == "" {
		view.Secret = record.Secret
	}
	return reply{http.StatusOK, view}, err
}

func (a *api) sendHandshake(r *http.Request) (reply, error) {
	id, err := pathID(r, "endpoint", "")
	if err != nil {
		return reply{}, err
	}
	delivery, err := a.dispatcher.Handshake(r.Context(), id)
	return reply{http.StatusOK, a.viewDelivery(delivery, wholeBody)}, err
}

func (in endpointInput) apply(record *store.Endpoint) (err error) {
	if in.URL != nil && len(*in.URL) > longestURL {
		return dispatch.Invalid("url", "it is longer than the limit of %d KiB", longestURL>>10)
	}
	// A client that sends back the URL as it was shown does not mean to lose its credentials.
	if in.URL != nil && (record.URL == "" || *in.URL != dispatch.ShownURL(*record)) {
		record.URL = *in.URL
	}
	if in.Secret != nil && *in.Secret != record.Secret {
		record.Secret, record.PreviousSecret, record.OverlapEnds = *in.Secret, "", time.Time{}
	}
	if in.Secret != nil && *in.Secret == "" {
		return dispatch.Invalid("secret", "it is empty; leave it out to have one generated")
	}
	set(&record.Description, in.Description)
	set(&record.Events, in.Events)
	set(&record.Headers, in.Headers)
	set(&record.RedirectHosts, in.RedirectHosts)
	set(&record.TLS, in.TLS)
	if in.Status != nil {
		if *in.Status != enabled && *in.Status != disabled {
			return dispatch.Invalid("status", "it must be %s or %s", enabled, disabled)
		}
		record.Disabled = *in.Status == disabled
	}
	if in.Faults != nil {
		record.Faults, err = in.Faults.parse()
	}
	return err
}

func (a *api) viewEndpoint(record store.Endpoint) endpointView {
	view := endpointView{
		ID: record.ID, Provider: record.Provider, URL: dispatch.ShownURL(record), Description: record.Description,
		Status: statusOf(record), Events: orEmpty(record.Events), RedirectHosts: orEmpty(record.RedirectHosts),
		HeaderNames: orEmpty(slices.Sorted(maps.Keys(record.Headers))),
		CustomCA:    record.TLS.CA != "", ClientCertificate: record.TLS.ClientCert != "",
		Faults: viewFaults(record.Faults), CreatedAt: record.CreatedAt, UpdatedAt: record.UpdatedAt,
	}
	if !record.OverlapEnds.IsZero() && record.OverlapEnds.After(a.dispatcher.Clock().Now) {
		view.OverlapEndsAt = record.OverlapEnds
	}
	return view
}

func statusOf(record store.Endpoint) string {
	if record.Disabled {
		return disabled
	}
	return enabled
}
