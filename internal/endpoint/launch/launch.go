// Package launch starts, crashes and restarts the endpoint under test, as commands or containers.
package launch

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"strings"
	"time"

	"golang.org/x/sync/errgroup"

	"github.com/hookconform/hookconform/harness"
)

const (
	defaultTimeout = time.Minute
	// cleanupTimeout bounds the steps that must finish even after Ctrl-C.
	cleanupTimeout = time.Minute
	// portAttempts allows for another program taking a port before the endpoint does.
	portAttempts = 3
)

// platform runs replicas, as processes or as containers.
type platform interface {
	// host returns the address that the harness must listen on, and the name by which replicas reach it.
	host(listen string) (address, name string, err error)
	// variables returns what a replica that is reached on port is told about its surroundings.
	variables(port int) map[string]string
	// start runs the replica that is reached on port, for the first time or again.
	start(ctx context.Context, port int, settings settings, stdout, stderr io.Writer) (instance, error)
	close(ctx context.Context) error
}

// instance is one life of a replica.
type instance interface {
	// Ended is closed once it has ended, and Ending then says how.
	Ended() <-chan struct{}
	Ending() string
	kill(ctx context.Context) error
}

type replica struct {
	port           *port
	stdout, stderr *stream
	instance       instance // nil while it is not running
}

// Deployment is the replicas of one launched endpoint.
type Deployment struct {
	config    harness.Launch
	platform  platform
	output    *Output
	variables map[string]string
	replicas  []*replica
}

// New prepares all that the replicas need, but starts none. Commands run in dir.
func New(ctx context.Context, config harness.Launch, dir string, output *Output) (d *Deployment, err error) {
	d = &Deployment{config: config, output: output}
	if config.Cmd != "" {
		d.platform, err = newProcesses(config.Cmd, dir)
	} else {
		d.platform, err = newContainers(ctx, config, discoverEngine)
	}
	if err != nil {
		return nil, err
	}
	return d, nil
}

// Host returns the address on which a service of the harness must listen
// for the replicas to reach it, and the name by which they do. listen is the user's own choice, if any.
func (d *Deployment) Host(listen string) (address, name string, err error) {
	return d.platform.host(listen)
}

// Start runs the replicas with variables in their environment, and returns their URLs once
// they answer. They start one after another, so that the first can migrate a database alone.
func (d *Deployment) Start(ctx context.Context, variables map[string]string) ([]string, error) {
	d.variables = variables
	count := max(d.config.Replicas, 1)
	var urls []string
	for index := range count {
		prefix := ""
		if count > 1 {
			prefix = fmt.Sprintf("[replica %d] ", index+1)
		}
		// The two are kept apart, so that a traceback cannot split a line that the log probe counts.
		r := &replica{stdout: d.output.newStream(prefix), stderr: d.output.newStream(prefix)}
		d.replicas = append(d.replicas, r)
		if err := d.startOnFreePort(ctx, r); err != nil {
			return nil, err
		}
		urls = append(urls, r.port.url(d.config.Path))
	}
	return urls, nil
}

// Restart kills all replicas at once, as a crash would, and starts them again on the same ports.
func (d *Deployment) Restart(ctx context.Context) error {
	if err := d.killAll(ctx); err != nil {
		return err
	}
	for _, r := range d.replicas {
		if err := r.port.awaitClosed(ctx, d.timeout()); err != nil {
			return err
		}
		if err := d.start(ctx, r); err != nil {
			return err
		}
	}
	return nil
}

// Close kills the replicas and removes all that was made for them.
func (d *Deployment) Close() error {
	ctx, cancel := context.WithTimeout(context.Background(), cleanupTimeout)
	defer cancel()
	err := errors.Join(d.killAll(ctx), d.platform.close(ctx))
	for _, r := range d.replicas {
		r.port.release()
	}
	return err
}

func (d *Deployment) startOnFreePort(ctx context.Context, r *replica) (err error) {
	for range portAttempts {
		r.port.release()
		if r.port, err = reservePort(); err != nil {
			return err
		}
		if err = d.start(ctx, r); err == nil || ctx.Err() != nil || !isPortClash(err) {
			break
		}
	}
	return err
}

func isPortClash(err error) bool {
	text := strings.ToLower(err.Error())
	return strings.Contains(text, "address already in use") || strings.Contains(text, "port is already allocated")
}

func (d *Deployment) start(ctx context.Context, r *replica) error {
	settings, err := newSettings(d.config, d.variables, d.platform.variables(r.port.number))
	if err != nil {
		return err
	}
	if r.instance, err = d.platform.start(ctx, r.port.number, settings, r.stdout, r.stderr); err != nil {
		return fmt.Errorf("cannot launch the endpoint: %w", err)
	}
	if err = d.awaitReady(ctx, r); err == nil || ctx.Err() != nil {
		return err
	}
	err = errors.Join(err, r.kill(ctx))
	if last := d.output.Recent(); last != "" {
		return fmt.Errorf("%w; its last output was:\n%s", err, last)
	}
	return fmt.Errorf("%w, and printed nothing", err)
}

func (d *Deployment) awaitReady(ctx context.Context, r *replica) error {
	waiting, cancel := context.WithTimeout(ctx, d.timeout())
	defer cancel()
	go func(ended <-chan struct{}) {
		select {
		case <-ended:
			cancel()
		case <-waiting.Done():
		}
	}(r.instance.Ended())

	address := r.port.url(cmp.Or(d.config.Ready, d.config.Path))
	err := pulse{url: address, needsSuccess: d.config.Ready != ""}.await(waiting, readyInterval)
	select {
	case <-r.instance.Ended():
		return fmt.Errorf("the launched endpoint %s before it answered", r.instance.Ending())
	default:
	}
	if err == nil || ctx.Err() != nil {
		return ctx.Err()
	}
	listen := "the port in PORT"
	if d.config.Cmd == "" {
		listen = fmt.Sprintf("0.0.0.0:%d (launch.port)", containerPort(d.config))
	}
	return fmt.Errorf("the launched endpoint, which must listen on %s, was not ready at %s within %s (%w)", listen, address, d.timeout(), err)
}

func (d *Deployment) timeout() time.Duration {
	return cmp.Or(d.config.Timeout, defaultTimeout)
}

func (d *Deployment) killAll(ctx context.Context) error {
	var group errgroup.Group
	for _, r := range d.replicas {
		group.Go(func() error { return r.kill(ctx) })
	}
	return group.Wait()
}

func (r *replica) kill(ctx context.Context) error {
	if r.instance == nil {
		return nil
	}
	if err := r.instance.kill(ctx); err != nil {
		return fmt.Errorf("cannot kill the launched endpoint: %w", err)
	}
	r.instance = nil
	r.stdout.flush()
	r.stderr.flush()
	return nil
}
