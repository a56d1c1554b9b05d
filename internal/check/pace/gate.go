// Package pace keeps the harness a good guest: it bounds the requests in flight, keeps to
// the rate limit, pauses when asked, and stops when there is no point in going on.
package pace

import (
	"context"
	"net/http"
	"sync"
	"time"

	"golang.org/x/sync/semaphore"

	"github.com/hookconform/hookconform/internal/check/outcome"
	"github.com/hookconform/hookconform/internal/network/wire"
	"github.com/hookconform/hookconform/internal/provider/sender"
	"github.com/hookconform/hookconform/internal/support/configkey"
)

const (
	// MaxInFlight fits into the listen queue of the smallest servers.
	MaxInFlight = 6
	// maxPause is the longest pause that the endpoint may ask for, and maxPaused the most that they may add up to.
	maxPause, maxPaused = 2 * time.Minute, 10 * time.Minute
	maxOutage           = 15 * time.Second
)

// Options are what a Gate goes by.
type Options struct {
	// Wait, if set, is the host's rate limit.
	Wait    func(context.Context) error
	Settle  time.Duration
	Wording configkey.Wording
}

// Gate is what every request to one endpoint passes through. It is safe for concurrent use.
type Gate struct {
	options Options
	slots   *semaphore.Weighted
	// weight is how many slots one request takes. It is more than one for a slow endpoint.
	weight int64

	mu     sync.Mutex
	brake  brake
	paused time.Duration
	// callsLimited is set once a probe or hook has been turned away, which shows that they share the limit.
	callsLimited bool
	cause        error
}

// NewGate returns an open gate.
func NewGate(options Options) *Gate {
	return &Gate{options: options, slots: semaphore.NewWeighted(MaxInFlight), weight: 1}
}

// FitTo lowers the concurrency until our own requests, if served in turn, stay well within the time-out.
// No request may be under way.
func (g *Gate) FitTo(responseTime, timeout time.Duration) {
	const safety = 4
	inFlight := max(1, min(MaxInFlight, int64(timeout/(safety*max(responseTime, time.Microsecond)))))
	g.weight = (MaxInFlight + inFlight - 1) / inFlight
}

// Admit waits until one request may be sent.
func (g *Gate) Admit(ctx context.Context) (done func(), err error) {
	return g.acquire(ctx, g.weight, 1)
}

// AdmitAlone waits until that many requests may be sent at once, with nothing else in flight.
func (g *Gate) AdmitAlone(ctx context.Context, requests int) (done func(), err error) {
	return g.acquire(ctx, MaxInFlight, requests)
}

func (g *Gate) acquire(ctx context.Context, slots int64, requests int) (func(), error) {
	if err := g.slots.Acquire(ctx, slots); err != nil {
		return nil, err
	}
	done := func() { g.slots.Release(slots) }
	for range requests {
		err := g.Halted()
		if err == nil {
			err = g.awaitTurn(ctx)
		}
		if err != nil {
			done()
			return nil, err
		}
	}
	return done, nil
}

func (g *Gate) awaitTurn(ctx context.Context) error {
	if g.options.Wait != nil {
		if err := g.options.Wait(ctx); err != nil {
			return err
		}
	}
	for {
		g.mu.Lock()
		cause, pause := g.cause, g.brake.wait(time.Now())
		g.mu.Unlock()
		if cause != nil {
			return cause
		}
		if pause <= 0 {
			return ctx.Err()
		}
		if err := sender.RealClock.Sleep(ctx, pause); err != nil {
			return err
		}
	}
}

// IsLimit reports a status that a rate limiter may have given.
func IsLimit(status int) bool {
	return status == http.StatusTooManyRequests || status == http.StatusServiceUnavailable
}

// Heard adjusts the pace to the answer to a request that was sent at that time.
func (g *Gate) Heard(response *wire.Response, sent time.Time) {
	g.mu.Lock()
	defer g.mu.Unlock()
	now := time.Now()
	if !IsLimit(response.Status) {
		g.brake.served()
		return
	}
	pause, named := wire.RetryAfter(response.Header)
	if !named {
		g.brake.turnedAway(sent, now)
		return
	}
	if g.paused += g.brake.asked(pause, now); (pause > maxPause || g.paused > maxPaused) && g.cause == nil {
		g.cause = outcome.Undecided("The endpoint answered %d and asked for more than %s of waiting at once, or %s in all. "+
			"Lower %s, or lift the rate limit for this test.", response.Status, maxPause, maxPaused, g.options.Wording.Of(configkey.Rate))
	}
}

// Limited reports whether the endpoint was found to limit the rate of requests.
func (g *Gate) Limited() bool {
	g.mu.Lock()
	defer g.mu.Unlock()
	return g.brake.limited()
}

// WithinOutage is how long an endpoint that fails everything is given to recover.
func (g *Gate) WithinOutage() time.Time { return time.Now().Add(min(g.options.Settle, maxOutage)) }

// Halt makes every later request end its check with the given cause.
func (g *Gate) Halt(cause *outcome.Outcome) {
	g.mu.Lock()
	defer g.mu.Unlock()
	if g.cause == nil {
		g.cause = cause
	}
}

// Halted says why nothing more will be sent, or is nil.
func (g *Gate) Halted() error {
	g.mu.Lock()
	defer g.mu.Unlock()
	return g.cause
}
