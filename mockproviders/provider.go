// Package mockproviders plays a webhook provider in your own tests. It builds signed requests
// for an http.Handler, or delivers to a URL on the provider's retry schedule without the waiting.
//
//	stripe := mockproviders.Must(mockproviders.New("stripe", "whsec_test"))
//	request := mockproviders.Must(stripe.Request("/webhook", mockproviders.Event{Type: "invoice.paid"}))
//	handler.ServeHTTP(httptest.NewRecorder(), request)
package mockproviders

import (
	"crypto/tls"
	"errors"
	"time"

	"github.com/hookconform/hookconform/internal/provider/profile"
	"github.com/hookconform/hookconform/internal/provider/sender"
)

// Provider is a mock provider with its secret. It is safe for concurrent use.
type Provider struct {
	profile *profile.Profile
	keys    [][]byte
	now     func() time.Time
	tls     *tls.Config
}

// Option changes how New sets a provider up.
type Option func(*settings)

type settings struct {
	secrets []string
	options map[string]string
	now     func() time.Time
	tls     *tls.Config
}

// WithOption sets one of the options that the provider's profile offers.
func WithOption(name, value string) Option {
	return func(s *settings) { s.options[name] = value }
}

// WithPreviousSecret adds a signature under an older secret, as in a rotation.
// New refuses it if the provider's header holds only one signature.
func WithPreviousSecret(secret string) Option {
	return func(s *settings) { s.secrets = append(s.secrets, secret) }
}

// WithClock replaces time.Now as the time of events and signatures.
func WithClock(now func() time.Time) Option {
	return func(s *settings) { s.now = now }
}

// WithTLS sets the authorities and the client certificate that Deliver uses.
func WithTLS(config *tls.Config) Option {
	return func(s *settings) { s.tls = config }
}

// Names lists the built-in providers.
func Names() []string { return profile.Names() }

// New returns the provider with that name, or the one that the profile at that path describes.
func New(name, secret string, options ...Option) (*Provider, error) {
	s := settings{secrets: []string{secret}, options: map[string]string{}, now: time.Now}
	for _, option := range options {
		option(&s)
	}
	loaded, err := profile.Load(name, s.options)
	if err != nil {
		return nil, err
	}
	if len(s.secrets) > 1 && loaded.Signature.Separator == "" {
		return nil, errors.New(loaded.Title + " sends one signature a request; make a second Provider with the previous secret")
	}
	p := &Provider{profile: loaded, now: s.now, tls: s.tls}
	for _, secret := range s.secrets {
		key, err := loaded.Key(secret)
		if err != nil {
			return nil, err
		}
		p.keys = append(p.keys, key)
	}
	return p, nil
}

// Must returns the value, and panics on the error. It keeps a test's set-up to one line a step.
func Must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

// Event is one of a provider's events. Each field that is left empty gets a new or default value.
type Event struct {
	// Type defaults to the first of EventTypes.
	Type string
	// ID is what a receiver deduplicates on, if the provider sends such a thing.
	ID string
	// Resource is the id of what the event is about: a claim, a task, an invoice.
	Resource string
	// State is the resource's status, in the payloads that have one.
	State string
	Time  time.Time
	// Body, if not nil, is sent as it is, and no other field changes it.
	Body []byte
}

// EventTypes lists the types that the provider has a payload for.
func (p *Provider) EventTypes() []string { return p.profile.EventTypes() }

// Event fills in an event. Use it to learn the ids before sending, or to send the same event twice.
func (p *Provider) Event(event Event) (Event, error) {
	if event.Time.IsZero() {
		event.Time = p.now()
	}
	filled, err := sender.NewEvent(p.profile, sender.EventSpec{
		Type: event.Type, ID: event.ID, Resource: event.Resource, State: event.State, Time: event.Time, Body: event.Body,
	})
	return Event(filled), err
}
