// Package demo deploys the reference receiver inside this process, with every hook that the suite can use.
package demo

import (
	"context"
	"crypto/rand"
	"crypto/tls"
	"errors"
	"fmt"
	"net"
	"net/http"
	"os"
	"path/filepath"
	"sync"
	"sync/atomic"
	"time"

	"github.com/hookconform/hookconform/fixtures/receiver"
	"github.com/hookconform/hookconform/harness"
	"github.com/hookconform/hookconform/internal/provider/profile"
)

const replicas = 2

// Options choose the receiver.
type Options struct {
	Provider   string
	Faults     []string
	QueueDelay time.Duration
	// MutualTLS serves HTTPS and demands a client certificate. A fault may turn it on or off.
	MutualTLS bool
	// Downstream makes the mock downstream service the probe. A fault that needs it turns it on by itself.
	Downstream bool
	// Now replaces the receiver's clock.
	Now func() time.Time
}

// Deployment is two replicas of the receiver over one store.
type Deployment struct {
	// Endpoint describes the deployment to the harness.
	Endpoint harness.Endpoint

	dir     string
	owner   *receiver.Receiver
	running [replicas]atomic.Pointer[receiver.Receiver]
	servers []*http.Server
	output  output
}

// Start deploys a receiver on loopback, with secrets that are made for the occasion.
func Start(options Options) (*Deployment, error) {
	p, err := profile.Load(options.Provider, nil)
	if err != nil {
		return nil, err
	}
	d := &Deployment{Endpoint: harness.Endpoint{
		Name: p.Name, Provider: p.Name,
		Secret: p.NewSecret(), PreviousSecret: p.NewSecret(), RetiredSecret: p.NewSecret(),
		Headers: map[string]string{"X-Client-Secret": rand.Text()},
	}}
	d.Endpoint.Restart, d.Endpoint.Output = d.restart, d.output.String
	if err := d.start(options, p); err != nil {
		return nil, errors.Join(err, d.Close())
	}
	return d, nil
}

// fitFaults turns on whatever each fault needs in order to show.
func (d *Deployment) fitFaults(options *Options, p *profile.Profile) error {
	for _, name := range options.Faults {
		fault, err := receiver.FindFault(name)
		if err != nil {
			return err
		}
		needs := fault.Needs
		options.MutualTLS = (options.MutualTLS || needs.MutualTLS) && !needs.PlainHTTP
		options.Downstream = options.Downstream || needs.Downstream
		d.Endpoint.RealTime = d.Endpoint.RealTime || needs.RealTime
		if needs.AllEvents {
			d.Endpoint.Events = p.EventTypes()
		}
	}
	return nil
}

func (d *Deployment) start(options Options, p *profile.Profile) (err error) {
	if err := d.fitFaults(&options, p); err != nil {
		return err
	}
	e := &d.Endpoint
	setup := receiver.Options{
		Provider: e.Provider, Secret: e.Secret, PreviousSecret: e.PreviousSecret, RetiredSecret: e.RetiredSecret,
		Faults: options.Faults, QueueDelay: options.QueueDelay, Headers: e.Headers, Log: &d.output, Now: options.Now,
	}
	if options.Downstream {
		address, err := freeAddress()
		if err != nil {
			return err
		}
		setup.Downstream, e.Effects.Downstream = "http://"+address, &harness.Downstream{Listen: address}
	}
	if d.owner, err = receiver.New(setup); err != nil {
		return err
	}
	if err := d.restart(context.Background()); err != nil {
		return err
	}
	if d.dir, err = os.MkdirTemp("", "hookconform-demo-"); err != nil {
		return err
	}
	name, source := d.owner.Source()
	e.Source = d.dir
	if err := os.WriteFile(filepath.Join(d.dir, name), []byte(source), 0o600); err != nil {
		return err
	}
	var config *tls.Config
	if options.MutualTLS {
		if config, err = d.secure(); err != nil {
			return err
		}
	}
	return d.listen(config)
}

func (d *Deployment) secure() (*tls.Config, error) {
	config, credentials, err := d.owner.MutualTLS()
	write := func(name string, pem []byte) string {
		path := filepath.Join(d.dir, name)
		err = errors.Join(err, os.WriteFile(path, pem, 0o600))
		return path
	}
	d.Endpoint.TLS = harness.TLS{CA: write("ca.pem", credentials.CA), ClientCert: write("client.pem", credentials.Cert), ClientKey: write("client.key", credentials.Key)}
	return config, err
}

func (d *Deployment) listen(config *tls.Config) error {
	scheme := "http"
	if config != nil {
		scheme = "https"
	}
	var bases []string
	for i := range replicas {
		listener, err := net.Listen("tcp", "127.0.0.1:0")
		if err != nil {
			return err
		}
		handler := http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) { d.running[i].Load().ServeHTTP(w, r) })
		d.servers = append(d.servers, receiver.Serve(listener, handler, config))
		bases = append(bases, fmt.Sprintf("%s://%s", scheme, listener.Addr()))
	}
	e := &d.Endpoint
	e.URL, e.AllowlistURL, e.Replicas = bases[0]+"/webhook", bases[0]+"/allowlisted/webhook", []string{bases[1] + "/webhook"}
	if e.Effects.Downstream == nil {
		e.Effects.URL, e.Fail.URL = bases[0]+"/effects/{resource_id}", bases[0]+"/fail/{resource_id}"
	}
	return nil
}

// restart replaces each replica with one that has only the durable store in common with it.
func (d *Deployment) restart(context.Context) error {
	d.kill()
	for i := range d.running {
		replica, err := d.owner.Replica()
		if err != nil {
			return err
		}
		d.running[i].Store(replica)
	}
	return nil
}

func (d *Deployment) kill() {
	for i := range d.running {
		if replica := d.running[i].Load(); replica != nil {
			replica.Kill()
		}
	}
}

// Close stops the deployment and removes its files.
func (d *Deployment) Close() (err error) {
	for _, server := range d.servers {
		err = errors.Join(err, server.Close())
	}
	d.kill()
	if d.owner != nil {
		err = errors.Join(err, d.owner.Close())
	}
	return errors.Join(err, os.RemoveAll(d.dir))
}

// freeAddress prefers a loopback address that nothing else uses, so that the port is still free when it is needed.
func freeAddress() (string, error) {
	listener, err := net.Listen("tcp", "127.0.0.77:0")
	if err != nil {
		if listener, err = net.Listen("tcp", "127.0.0.1:0"); err != nil {
			return "", err
		}
	}
	return listener.Addr().String(), listener.Close()
}

// output is what the replicas have logged.
type output struct {
	mu   sync.Mutex
	text []byte
}

func (o *output) Write(p []byte) (int, error) {
	o.mu.Lock()
	defer o.mu.Unlock()
	o.text = append(o.text, p...)
	return len(p), nil
}

func (o *output) String() string {
	o.mu.Lock()
	defer o.mu.Unlock()
	return string(o.text)
}
