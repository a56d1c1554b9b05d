// Package deliver makes events and sends them to one endpoint as its provider would, with the provider's
// retries and the controls that tell a refusal from an outage. It records each request in the ledger, and judges none.
//
// A Line is the endpoint's connections and all that has gone over them. A Courier sends for one check.
package deliver

import (
	"context"
	"crypto/tls"
	"maps"
	"slices"
	"sync/atomic"
	"time"

	"github.com/hookconform/hookconform/harness"
	"github.com/hookconform/hookconform/internal/check/ledger"
	"github.com/hookconform/hookconform/internal/check/pace"
	"github.com/hookconform/hookconform/internal/endpoint/target"
	"github.com/hookconform/hookconform/internal/network/wire"
	"github.com/hookconform/hookconform/internal/provider/profile"
	"github.com/hookconform/hookconform/internal/provider/sender"
	"github.com/hookconform/hookconform/internal/support/configkey"
)

// Keys are the HMAC keys of the endpoint's secrets. Previous and Retired may be nil.
type Keys struct {
	Current, Previous, Retired []byte
}

// Options are what a Line works with.
type Options struct {
	Endpoint harness.Endpoint
	Profile  *profile.Profile
	Keys     Keys
	Target   *target.Target
	Clock    sender.Clock
	// ResignsRetries says that the provider is known to give a retry a new time and signature.
	ResignsRetries bool
	// Origin returns what the probe says of a resource before any event.
	Origin  func(ctx context.Context, id string, prepared bool) (ledger.Reading, error)
	Ledger  *ledger.Ledger
	Gate    *pace.Gate
	Wording configkey.Wording
}

// Calibration is what the first deliveries have shown of the endpoint. It does not change once the checks run.
type Calibration struct {
	// Skew is how far the endpoint's clock is ahead of ours.
	Skew         time.Duration
	ResponseTime time.Duration
	// Approach is the redirects that lead from the endpoint's URL to the application, if there are any.
	Approach []sender.Hop
}

// Line is safe for concurrent use once it is calibrated, except for Connect and Reconnect.
type Line struct {
	Calibration
	Hitches Hitches
	// Answered is set once the endpoint has shown a sign of life, and AnswersFirst once an answer has come before the work.
	Answered, AnswersFirst atomic.Bool

	options    Options
	replicas   []*wire.Client
	redirected *wire.Client
	keepAlive  bool
	trails     trails
	// handled counts the genuine events that were acknowledged.
	handled, failedControls atomic.Int32
}

// Open prepares a line. It sends nothing.
func Open(options Options) (*Line, error) {
	l := &Line{options: options}
	return l, l.Connect(false)
}

// Connect makes the clients afresh. Without keepAlive, each request asks for its connection to be closed.
func (l *Line) Connect(keepAlive bool) (err error) {
	l.Close()
	header := l.CustomHeaders()
	if !keepAlive {
		header.Add("Connection", "close")
	}
	l.keepAlive = keepAlive
	l.options.Target.KeepAlive(keepAlive)
	l.replicas = make([]*wire.Client, 0, len(l.options.Target.URLs))
	for _, url := range l.options.Target.URLs {
		// Most connections carry one request, so their handshakes are worth shortening.
		config := l.TLSConfig()
		config.ClientSessionCache = tls.NewLRUClientSessionCache(0)
		client, err := l.NewClient(url, config, header)
		if err != nil {
			return err
		}
		l.replicas = append(l.replicas, client)
	}
	if len(l.Approach) > 0 {
		l.redirected, err = l.replicas[0].At(l.Approach[len(l.Approach)-1].URL)
	}
	return err
}

// Reconnect replaces connections that have died with the endpoint.
func (l *Line) Reconnect() error { return l.Connect(l.keepAlive) }

// Close drops the idle connections. Later requests each use a new one.
func (l *Line) Close() {
	for _, client := range l.replicas {
		client.Close()
	}
	if l.redirected != nil {
		l.redirected.Close()
	}
}

// Replicas has a client for each of the endpoint's addresses.
func (l *Line) Replicas() []*wire.Client { return l.replicas }

// Direct is the client that reaches the application without a redirect, for requests that cannot follow one.
func (l *Line) Direct(client *wire.Client) *wire.Client {
	if client == l.replicas[0] && l.redirected != nil {
		return l.redirected
	}
	return client
}

// NewClient is for a check that needs connections of its own.
func (l *Line) NewClient(url string, config *tls.Config, header wire.Headers) (*wire.Client, error) {
	return wire.NewClient(wire.Options{URL: url, TLS: config, Header: header, SendOnce: true, ResponseTime: l.ResponseTime})
}

// CustomHeaders returns a copy of the headers that the user has every request carry.
func (l *Line) CustomHeaders() (header wire.Headers) {
	custom := l.options.Endpoint.Headers
	for _, name := range slices.Sorted(maps.Keys(custom)) {
		header.Add(name, custom[name])
	}
	return header
}

// UsesTLS reports whether the endpoint's URL is an HTTPS one.
func (l *Line) UsesTLS() bool { return l.replicas[0].URL().Scheme == "https" }

// TLSConfig returns a copy of the user's TLS settings.
func (l *Line) TLSConfig() *tls.Config {
	if l.options.Target.TLS == nil {
		return &tls.Config{}
	}
	return l.options.Target.TLS.Clone()
}

// Now is the time by the endpoint's clock. It has no monotonic reading, so that gaps are exactly those that bodies show.
func (l *Line) Now() time.Time { return l.options.Clock.Now().Add(l.Skew).Round(0) }

// MainType is the type of event that most checks send.
func (l *Line) MainType() string {
	if events := l.options.Endpoint.Events; len(events) > 0 {
		return events[0]
	}
	return l.options.Profile.Events[0].Type
}

// Subscribes reports whether the provider may send this endpoint a type. It may send any, unless the user names some.
func (l *Line) Subscribes(eventType string) bool {
	return len(l.options.Endpoint.Events) == 0 || slices.Contains(l.options.Endpoint.Events, eventType)
}

// Handled is how many genuine events have been acknowledged.
func (l *Line) Handled() int { return int(l.handled.Load()) }
