package launch

import (
	"cmp"
	"context"
	"crypto/tls"
	"errors"
	"fmt"
	"net"
	"net/url"
	"os"
	"time"

	"github.com/hookconform/hookconform/internal/support/redact"
	"github.com/hookconform/hookconform/internal/support/shell"
)

const (
	restartTimeout = 5 * time.Minute
	// outageGrace allows for a command that returns before its kill has taken effect.
	outageGrace = 5 * time.Second
	// watchInterval keeps the two watchers of a replica under the default request rate.
	watchInterval = 150 * time.Millisecond
	// idleFloor is below any server's idle time-out: a younger connection was not closed for being idle.
	idleFloor = 900 * time.Millisecond
)

// Restarter restarts an endpoint that the user runs, with the user's command. It insists on seeing
// every replica go down, since a command that does nothing would let every restart check pass.
type Restarter struct {
	command        shell.Command
	replicas       []pulse
	timeout, grace time.Duration
}

// NewRestarter watches the replicas at urls, with the headers and TLS settings that they require.
func NewRestarter(command shell.Command, urls []string, headers map[string]string, config *tls.Config) *Restarter {
	r := &Restarter{command: command, timeout: restartTimeout, grace: outageGrace}
	for _, address := range urls {
		r.replicas = append(r.replicas, pulse{url: address, headers: headers, tls: config})
	}
	return r
}

// Restart runs the command and returns once every replica has gone down and answers again.
func (r *Restarter) Restart(ctx context.Context) error {
	watching, stopWatching := context.WithCancel(ctx)
	defer stopWatching()
	outages := make([]context.Context, len(r.replicas))
	for i, replica := range r.replicas {
		var err error
		if outages[i], err = watch(watching, replica); err != nil {
			return cmp.Or(ctx.Err(), fmt.Errorf("%s did not answer before the restart, so a restart cannot be seen (%w)", redact.URL(replica.url), err))
		}
	}

	running, cancel := context.WithTimeoutCause(ctx, r.timeout,
		fmt.Errorf("did not return within %s; it must start the endpoint in the background", r.timeout))
	defer cancel()
	if err := r.command.RunDetached(running); err != nil {
		return fmt.Errorf("the restart command %w", err)
	}
	if err := r.awaitOutages(ctx, outages); err != nil {
		return err
	}

	recovering, cancel := context.WithTimeout(ctx, r.timeout)
	defer cancel()
	for _, replica := range r.replicas {
		if err := replica.await(recovering, watchInterval); err != nil {
			return cmp.Or(ctx.Err(), fmt.Errorf("%s did not answer again within %s of the restart (%w)", redact.URL(replica.url), r.timeout, err))
		}
	}
	return nil
}

func (r *Restarter) awaitOutages(ctx context.Context, outages []context.Context) error {
	grace, cancel := context.WithTimeout(ctx, r.grace)
	defer cancel()
	for i, outage := range outages {
		select {
		case <-outage.Done():
		case <-grace.Done():
		}
		if outage.Err() == nil {
			return cmp.Or(ctx.Err(), fmt.Errorf("the restart command succeeded, but %s was never seen to go down: "+
				"no connection was dropped or refused, and no request got a 502, 503 or 504; if a proxy hides the restart, "+
				"give the endpoint's own address, or keep the endpoint down for a second", redact.URL(r.replicas[i].url)))
		}
	}
	return nil
}

// watch returns a context that ends when a replica, which must be up now, is seen to go down.
func watch(ctx context.Context, replica pulse) (context.Context, error) {
	if err := replica.check(ctx); err != nil {
		return nil, err
	}
	address, err := url.Parse(replica.url)
	if err != nil {
		return nil, err
	}
	hostPort := net.JoinHostPort(address.Hostname(), cmp.Or(address.Port(), address.Scheme))
	first, err := hold(ctx, hostPort)
	if err != nil {
		return nil, err
	}
	// An outage alone ends this context, so that the end of ctx cannot pass for one.
	outage, seen := context.WithCancel(context.Background())
	ctx, stop := context.WithCancel(ctx)
	context.AfterFunc(outage, stop)
	go func() {
		if watchConnections(ctx, hostPort, first) {
			seen()
		}
	}()
	go func() {
		for pause(ctx, watchInterval); ctx.Err() == nil; pause(ctx, watchInterval) {
			if errors.Is(replica.check(ctx), errNoBackend) {
				seen()
			}
		}
	}()
	return outage, nil
}

// heldConnection is a silent connection, which only the death of the server closes while it is young.
type heldConnection struct {
	net.Conn
	opened time.Time
}

func hold(ctx context.Context, hostPort string) (heldConnection, error) {
	opened := time.Now()
	conn, err := (&net.Dialer{Timeout: pulseTimeout}).DialContext(ctx, "tcp", hostPort)
	return heldConnection{Conn: conn, opened: opened}, err
}

// dropped waits for a while to see whether the server's end goes away.
func (c heldConnection) dropped() bool {
	_ = c.SetReadDeadline(time.Now().Add(watchInterval)) // a failure shows in the read
	_, err := c.Read(make([]byte, 1))
	return err != nil && !errors.Is(err, os.ErrDeadlineExceeded) && time.Since(c.opened) < idleFloor
}

// watchConnections always holds one young connection, and so sees even an instant restart.
// One old connection would not do: it blocks a single-threaded server, and idles out.
func watchConnections(ctx context.Context, hostPort string, held heldConnection) (wentDown bool) {
	for {
		if held.dropped() {
			held.Close()
			return true
		}
		next, err := hold(ctx, hostPort)
		held.Close()
		if err != nil {
			var lookup *net.DNSError
			return ctx.Err() == nil && !errors.As(err, &lookup)
		}
		held = next
	}
}
