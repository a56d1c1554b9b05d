package session

import (
	"context"
	"net/http"
	"sync"
	"time"

	"golang.org/x/sync/semaphore"

	"github.com/hookconform/hookconform/internal/network/wire"
	"github.com/hookconform/hookconform/internal/provider/sender"
)

const (
	// maxInFlight fits into the listen queue of the smallest servers.
	maxInFlight = 6
	// maxPause is the longest pause that the endpoint may ask for, and maxPaused the most that they may add up to.
	maxPause, maxPaused = 2 * time.Minute, 10 * time.Minute
)

// traffic keeps the harness a good guest: it bounds the requests in flight,
// keeps to the rate limit, pauses when asked, and stops when there is no point in going on.
type traffic struct {
	wait  func(context.Context) error
	slots *semaphore.Weighted
	// weight is how many slots one request takes. It is more than one for a slow endpoint.
	weight int64

	mu     sync.Mutex
	brake  brake
	paused time.Duration
	// besideLimited is set once a probe or hook has been turned away, which shows that they share the limit.
	besideLimited bool
	cause         *Outcome
}

func newTraffic(wait func(context.Context) error) *traffic {
	return &traffic{wait: wait, slots: semaphore.NewWeighted(maxInFlight), weight: 1}
}

// fitTo lowers the concurrency until our own requests, if served in turn, stay well within the time-out.
func (t *traffic) fitTo(responseTime, timeout time.Duration) {
	const safety = 4
	inFlight := max(1, min(maxInFlight, int64(timeout/(safety*max(responseTime, time.Microsecond)))))
	t.weight = (maxInFlight + inFlight - 1) / inFlight
}

// admit waits until one request may be sent.
func (t *traffic) admit(ctx context.Context) (done func(), err error) {
	return t.acquire(ctx, t.weight, 1)
}

// admitAlone waits until that many requests may be sent at once, with nothing else in flight.
func (t *traffic) admitAlone(ctx context.Context, requests int) (done func(), err error) {
	return t.acquire(ctx, maxInFlight, requests)
}

func (t *traffic) acquire(ctx context.Context, slots int64, requests int) (func(), error) {
	if err := t.slots.Acquire(ctx, slots); err != nil {
		return nil, err
	}
	done := func() { t.slots.Release(slots) }
	for range requests {
		if cause := t.halted(); cause != nil {
			done()
			return nil, cause
		}
		if err := t.pace(ctx); err != nil {
			done()
			return nil, err
		}
	}
	return done, nil
}

func (t *traffic) pace(ctx context.Context) error {
	if t.wait != nil {
		if err := t.wait(ctx); err != nil {
			return err
		}
	}
	for {
		t.mu.Lock()
		cause, pause := t.cause, t.brake.wait(time.Now())
		t.mu.Unlock()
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

// beside runs a call of a probe or hook among the deliveries. It goes ahead when those have halted.
func (t *traffic) beside(ctx context.Context, paced bool, call func() error) (sent time.Time, err error) {
	if err := t.slots.Acquire(ctx, 1); err != nil {
		return sent, err
	}
	defer t.slots.Release(1)
	if paced {
		if err := t.pace(ctx); err != nil && t.halted() == nil {
			return sent, err
		}
	}
	sent = time.Now()
	return sent, call()
}

// isLimit reports a status that a rate limiter may have given.
func isLimit(status int) bool {
	return status == http.StatusTooManyRequests || status == http.StatusServiceUnavailable
}

// heard adjusts the pace to the answer to a request that was sent at that time.
func (t *traffic) heard(response *wire.Response, sent time.Time) {
	t.mu.Lock()
	defer t.mu.Unlock()
	now := time.Now()
	if !isLimit(response.Status) {
		t.brake.served()
		return
	}
	pause, named := wire.RetryAfter(response.Header)
	if !named {
		t.brake.turnedAway(sent, now)
		return
	}
	if t.paused += t.brake.asked(pause, now); (pause > maxPause || t.paused > maxPaused) && t.cause == nil {
		t.cause = undecided("The endpoint answered %d and asked for more than %s of waiting at once, or %s in all. "+
			"Lower --rate, or lift the rate limit for this test.", response.Status, maxPause, maxPaused)
	}
}

// heardBeside is heard for a probe or hook. refusal is nil if the call went well.
func (t *traffic) heardBeside(refusal *wire.Response, sent time.Time) {
	if refusal != nil {
		t.heard(refusal, sent)
	}
	t.mu.Lock()
	defer t.mu.Unlock()
	if t.besideLimited = t.besideLimited || refusal != nil; t.besideLimited && refusal == nil {
		t.brake.served()
	}
}

// limited reports whether the endpoint was found to limit the rate of requests.
func (t *traffic) limited() bool {
	t.mu.Lock()
	defer t.mu.Unlock()
	return t.brake.limited()
}

// halt makes every later request end its check with the given cause.
func (t *traffic) halt(cause *Outcome) {
	t.mu.Lock()
	defer t.mu.Unlock()
	if t.cause == nil {
		t.cause = cause
	}
}

func (t *traffic) halted() *Outcome {
	t.mu.Lock()
	defer t.mu.Unlock()
	return t.cause
}
