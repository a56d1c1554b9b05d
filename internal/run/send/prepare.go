// Package send delivers events to one endpoint on request, genuine or with a defect. It judges nothing.
package send

import (
	"cmp"
	"context"
	"maps"
	"slices"

	"github.com/hookconform/hookconform/harness"
	"github.com/hookconform/hookconform/internal/endpoint/target"
	"github.com/hookconform/hookconform/internal/network/wire"
	"github.com/hookconform/hookconform/internal/provider/bulk"
	"github.com/hookconform/hookconform/internal/provider/profile"
	"github.com/hookconform/hookconform/internal/provider/sender"
	"github.com/hookconform/hookconform/internal/provider/variation"
	"github.com/hookconform/hookconform/internal/run/fleet"
)

// placeholderURL stands in for the address of a request that is only shown.
const placeholderURL = "http://localhost/webhook"

// Request says what to send, and to whom.
type Request struct {
	// Endpoint may lack a URL if the job is only asked for its Preview.
	Endpoint harness.Endpoint
	Event    sender.EventSpec
	// Body, if set, gives the bytes to send in place of a template. It may wait for input, so it is called once the endpoint is known to be valid.
	Body func() ([]byte, error)
	// Defect, if set, is the name of the defect that each delivery gets.
	Defect string
}

// Prepare reads all that the request names. It sends nothing. The caller closes the job.
func Prepare(ctx context.Context, request Request) (*Job, error) {
	endpoint := &request.Endpoint
	endpoint.URL = cmp.Or(endpoint.URL, placeholderURL)
	if err := endpoint.Resolve(); err != nil {
		return nil, err
	}
	stream, err := request.stream()
	if err != nil {
		return nil, err
	}
	if stream.Client, err = newClient(ctx, *endpoint); err != nil {
		return nil, err
	}
	job := &Job{Profile: stream.Profile, Rate: endpoint.Rate, Redactor: target.Redactor(*endpoint), stream: stream}
	if job.Rate == 0 && !wire.IsLoopback(stream.Client.URL().Hostname()) {
		job.Rate = fleet.DefaultRate
	}
	// One trial shows an unknown type, or an id that no header can carry, before anything is sent.
	if _, err := job.Preview(); err != nil {
		job.Close()
		return nil, err
	}
	return job, nil
}

func (r Request) stream() (*bulk.Stream, error) {
	endpoint := r.Endpoint
	provider, err := profile.Load(endpoint.Provider, endpoint.ProviderOptions)
	if err == nil {
		provider, err = provider.WithPayloads(endpoint.Payloads)
	}
	if err != nil {
		return nil, err
	}
	key, err := provider.Key(endpoint.Secret)
	if err != nil {
		return nil, err
	}
	stream := &bulk.Stream{Profile: provider, Keys: [][]byte{key}, Spec: r.Event, RedirectHosts: endpoint.RedirectHosts}
	// Someone who gives one template means to send it.
	if types := slices.Collect(maps.Keys(endpoint.Payloads)); len(types) == 1 {
		stream.Spec.Type = cmp.Or(r.Event.Type, types[0])
	}
	if r.Body != nil {
		if stream.Spec.Body, err = r.Body(); err != nil {
			return nil, err
		}
	}
	if r.Defect != "" {
		if stream.Defect, err = variation.Defect(r.Defect, provider); err != nil {
			return nil, err
		}
	}
	return stream, nil
}

func newClient(ctx context.Context, endpoint harness.Endpoint) (*wire.Client, error) {
	// With no launch, probe or hook, opening the target only reads its TLS files.
	opened, err := target.Open(ctx, endpoint)
	if err != nil {
		return nil, err
	}
	defer opened.Close()
	var header wire.Headers
	for _, name := range slices.Sorted(maps.Keys(endpoint.Headers)) {
		header.Add(name, endpoint.Headers[name])
	}
	return wire.NewClient(wire.Options{URL: endpoint.URL, TLS: opened.TLS, Header: header})
}
