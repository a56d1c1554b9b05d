// Package target turns an endpoint's configuration into something to test:
// addresses that answer, a probe, hooks and a way to restart it.
package target

import (
	"context"
	"crypto/tls"
	"errors"
	"fmt"
	"net"
	"slices"
	"strconv"

	"github.com/hookconform/hookconform/harness"
	"github.com/hookconform/hookconform/internal/endpoint/launch"
	"github.com/hookconform/hookconform/internal/endpoint/probe"
	"github.com/hookconform/hookconform/internal/support/shell"
)

const downstreamVariable = "HOOKCONFORM_DOWNSTREAM_URL"

// Target is an endpoint that is ready for checks. A function is nil where the
// configuration offers no such thing. All are safe for concurrent use, except Restart.
type Target struct {
	// URLs holds one address a replica. They stay the same across restarts.
	URLs []string
	// Launched tells that the harness started the endpoint.
	Launched bool
	// TLS holds the user's authority and client certificate, or is nil.
	TLS *tls.Config

	Probe func(ctx context.Context, resource string) (harness.Effect, error)
	// Garbled returns a log line that may hide an effect from the probe. It is nil unless the probe reads a log.
	Garbled func(resource string) probe.Garble
	// Prepare creates a resource and returns the id to use for it.
	Prepare func(ctx context.Context, resource string) (id string, err error)
	// Fail makes the next work for a resource fail once.
	Fail func(ctx context.Context, resource string) error
	// Stall holds the next downstream call for a resource until release. If its caller dies first, it does not count.
	Stall func(resource string) (reached <-chan struct{}, release func())
	// Restart kills every replica and returns once they all answer again.
	Restart func(ctx context.Context) error

	// Log returns the launched endpoint's recent output.
	Log func() string
	// PrintedSecret tells whether any of that output, recent or not, held a signing secret.
	PrintedSecret func() bool

	closers   []func() error
	addresses []*probe.URL
}

// Open connects a resolved endpoint's probe and hooks, and launches it if it is the harness's to launch.
func Open(ctx context.Context, endpoint harness.Endpoint) (*Target, error) {
	t := &Target{}
	if err := t.open(ctx, endpoint); err != nil {
		return nil, errors.Join(err, t.Close())
	}
	return t, nil
}

func (t *Target) open(ctx context.Context, endpoint harness.Endpoint) (err error) {
	if t.TLS, err = loadTLS(endpoint.TLS); err != nil {
		return err
	}
	// A log is watched from before the launch, so that no line is missed.
	onLine, err := t.watchLog(endpoint)
	if err != nil {
		return fmt.Errorf("%s %w", prober, err)
	}
	if endpoint.Launch != nil {
		err = t.launch(ctx, endpoint, onLine)
	} else {
		err = t.attach(endpoint)
	}
	if err != nil {
		return err
	}
	if err := t.connectProbe(endpoint); err != nil {
		return fmt.Errorf("%s %w", prober, err)
	}
	return t.connectHooks(endpoint)
}

// attach takes an endpoint that the user runs.
func (t *Target) attach(endpoint harness.Endpoint) error {
	t.URLs = append([]string{endpoint.URL}, endpoint.Replicas...)
	if endpoint.RestartCmd != "" {
		command := shell.Command{Line: endpoint.RestartCmd, Dir: endpoint.Dir}
		t.Restart = launch.NewRestarter(command, t.URLs, endpoint.Headers, t.TLS).Restart
	}
	downstream := endpoint.Effects.Downstream
	if downstream == nil {
		return nil
	}
	if downstream.Listen == "" {
		return errors.New("effects.downstream needs listen, the address that the endpoint calls, unless the endpoint is launched")
	}
	_, err := t.hostDownstream(downstream.Listen)
	return err
}

func (t *Target) launch(ctx context.Context, endpoint harness.Endpoint, onLine func(string)) error {
	output := launch.NewOutput(SigningRedactor(endpoint), Redactor(endpoint), onLine)
	deployment, err := launch.New(ctx, *endpoint.Launch, endpoint.Dir, output)
	if err != nil {
		return err
	}
	t.closers = append(t.closers, deployment.Close)

	variables := secretVariables(endpoint)
	if downstream := endpoint.Effects.Downstream; downstream != nil {
		address, name, err := deployment.Host(downstream.Listen)
		if err != nil {
			return err
		}
		port, err := t.hostDownstream(address)
		if err != nil {
			return err
		}
		variables[downstreamVariable] = "http://" + net.JoinHostPort(name, strconv.Itoa(port))
	}
	t.URLs, err = deployment.Start(ctx, variables)
	t.Launched, t.Restart, t.Log, t.PrintedSecret = true, deployment.Restart, output.Recent, output.PrintedSecret
	return err
}

func secretVariables(endpoint harness.Endpoint) map[string]string {
	variables := map[string]string{harness.SecretVariable: endpoint.Secret}
	if endpoint.PreviousSecret != "" {
		variables[harness.PreviousSecretVariable] = endpoint.PreviousSecret
	}
	return variables
}

// KeepAlive says whether the probe and the hooks may leave connections open.
func (t *Target) KeepAlive(reuse bool) {
	for _, address := range t.addresses {
		address.KeepAlive(reuse)
	}
}

// Close ends and removes all that Open started, also after Open's context has ended.
func (t *Target) Close() error {
	var errs []error
	for _, closer := range slices.Backward(t.closers) {
		errs = append(errs, closer())
	}
	t.closers = nil
	return errors.Join(errs...)
}
