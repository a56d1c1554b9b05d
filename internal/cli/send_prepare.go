package cli

import (
	"cmp"
	"context"
	"fmt"
	"io"
	"maps"
	"slices"

	"github.com/spf13/cobra"

	"github.com/hookconform/hookconform/harness"
	"github.com/hookconform/hookconform/internal/endpoint/target"
	"github.com/hookconform/hookconform/internal/network/wire"
	"github.com/hookconform/hookconform/internal/provider/bulk"
	"github.com/hookconform/hookconform/internal/provider/profile"
	"github.com/hookconform/hookconform/internal/provider/variation"
	"github.com/hookconform/hookconform/internal/run/fleet"
	"github.com/hookconform/hookconform/internal/support/redact"
	"github.com/hookconform/hookconform/internal/support/textfile"
)

// dryRunURL stands in when a request is only printed.
const dryRunURL = "http://localhost/webhook"

// prepare reads all that the flags name. It sends nothing.
func (f *sendFlags) prepare(cmd *cobra.Command) (*sendJob, error) {
	var endpoint harness.Endpoint
	f.endpoint.override(&endpoint)
	endpoint.URL = cmp.Or(endpoint.URL, dryRunURL)
	if err := endpoint.Resolve(); err != nil {
		return nil, err
	}
	stream, err := f.stream(endpoint, cmd.InOrStdin())
	if err != nil {
		return nil, err
	}
	if stream.Client, err = newSendClient(cmd.Context(), endpoint); err != nil {
		return nil, err
	}
	// One trial shows an unknown type, or an id that no header can carry, before anything is sent.
	_, request, err := stream.Next()
	if err == nil {
		_, err = stream.Client.Encode(request)
	}
	if err != nil {
		return nil, err
	}
	secrets := slices.Concat([]string{endpoint.Secret, endpoint.PreviousSecret, endpoint.RetiredSecret},
		slices.Collect(maps.Values(endpoint.Headers)), redact.URLSecrets(endpoint.URL))
	job := &sendJob{stream: stream, redactor: redact.New(secrets...), rate: sendRate(endpoint.Rate, stream.Client), out: cmd.OutOrStdout(), notes: cmd.ErrOrStderr()}
	return job, nil
}

func (f *sendFlags) stream(endpoint harness.Endpoint, stdin io.Reader) (*bulk.Stream, error) {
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
	stream := &bulk.Stream{Profile: provider, Keys: [][]byte{key}, Spec: f.spec, RedirectHosts: endpoint.RedirectHosts}
	// Someone who gives one template means to send it.
	if types := slices.Collect(maps.Keys(endpoint.Payloads)); len(types) == 1 {
		stream.Spec.Type = cmp.Or(f.spec.Type, types[0])
	}
	if f.bodyFile != "" {
		if stream.Spec.Body, err = readSendBody(f.bodyFile, stdin); err != nil {
			return nil, fmt.Errorf("--body: %w", err)
		}
	}
	if f.defect != "" {
		if stream.Defect, err = variation.Defect(f.defect, provider); err != nil {
			return nil, err
		}
	}
	return stream, nil
}

func readSendBody(name string, stdin io.Reader) (body []byte, err error) {
	if name == "-" {
		name = "standard input"
		if body, err = io.ReadAll(io.LimitReader(stdin, textfile.MaxSize+1)); err == nil {
			body, err = textfile.Decode(name, body)
		}
	} else {
		body, err = textfile.Read(name)
	}
	if err == nil && len(body) == 0 {
		return nil, fmt.Errorf("%s is empty; to send no body, use --defect empty-body", name)
	}
	return body, err
}

func newSendClient(ctx context.Context, endpoint harness.Endpoint) (*wire.Client, error) {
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

// sendRate is in events a second. Zero is no limit.
func sendRate(stated float64, client *wire.Client) float64 {
	if stated == 0 && !wire.IsLoopback(client.URL().Hostname()) {
		return fleet.DefaultRate
	}
	return stated
}
