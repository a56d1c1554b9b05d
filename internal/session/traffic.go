package session

import (
	"context"
	"net/http"
	"sync"
	"time"

	"golang.org/x/sync/semaphore"

	"github.com/hookconform/hookconform/internal/sender"
	"github.com/hookconform/hookconform/internal/wire"
)

const (
	// maxInFlight fits into the listen queue of the smallest servers.
	maxInFlight = 6
	// maxPause is the most that a session waits, in all, because the endpoint asked it to.
	maxPause = 2 * time.Minute
	// firstBackoff doubles with each 429 that names no time.
	firstBackoff = 250 * time.Millisecond
	// Each pause also widens the gap between requests, from minGap up to maxGap, so that the next is further off.
	minGap, maxGap = 50 * time.Millisecond, time.Second
)

// traffic keeps the harness a good guest: it bounds the requests in flight,
// keeps to the rate limit, pauses when asked, and stops when there is no point in going on.
type traffic struct {
	wait  func(context.Context) error
	slots *semaphore.Weighted
	// weight is how many slots one request takes. It is more than one for a slow endpoint.
	weight int64

	mu       sync.Mutex
	resumeAt time.Time
	paused   time.Duration
	gap      time.Duration
	nextAt   time.Time
	cause    *Outcome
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
		if err := t.pace(ctx); err != nil {
			done()
			return nil, err
		}
	}
	return done, nil
}

func (t *traffic) pace(ctx context.Context) error {
	if t.wait != nil && t.halted() == nil {
		if err := t.wait(ctx); err != nil {
			return err
		}
	}
	for {
		t.mu.Lock()
		cause, pause := t.cause, max(time.Until(t.resumeAt), time.Until(t.nextAt))
		if pause <= 0 && t.gap > 0 {
			t.nextAt = time.Now().Add(t.gap)
		}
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

// pauseIfAsked holds all requests back when an answer asks for that, and reports whether it did.
func (t *traffic) pauseIfAsked(response *wire.Response, tries int) bool {
	if response == nil || response.Status != http.StatusTooManyRequests && response.Status != http.StatusServiceUnavailable {
		return false
	}
	pause, named := wire.RetryAfter(response.Header)
	if !named {
		if response.Status != http.StatusTooManyRequests {
			return false
		}
		pause = firstBackoff << tries
	}
	t.mu.Lock()
	defer t.mu.Unlock()
	now := time.Now()
	if added := pause - max(0, t.resumeAt.Sub(now)); added > 0 {
		if added == pause {
			t.gap = min(max(minGap, t.gap*3/2), maxGap)
		}
		t.resumeAt, t.paused = now.Add(pause), t.paused+added
	}
	if t.paused > maxPause && t.cause == nil {
		t.cause = undecided("The endpoint answered %d and asked for more than %s of waiting in all. "+
			"Lower --rate, or lift the rate limit for this test.", response.Status, maxPause)
	}
	return true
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
