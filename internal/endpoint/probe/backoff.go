package probe

import (
	"context"
	"errors"
	"fmt"
	"net/http"
	"sync"
	"time"

	"github.com/hookconform/hookconform/internal/network/wire"
)

// leastPause follows a 429 that names a time in the past.
const leastPause = 100 * time.Millisecond

var errRateLimited = errors.New("answered 429")

// backoff holds back every call to a URL, not only the one that was told to wait.
type backoff struct {
	mu    sync.Mutex
	until time.Time
}

// extend reports whether the answer names a pause. If not, it is for the caller to find the pace.
func (b *backoff) extend(header http.Header) bool {
	pause, named := wire.RetryAfter(header)
	if !named {
		return false
	}
	b.mu.Lock()
	defer b.mu.Unlock()
	if until := time.Now().Add(max(pause, leastPause)); until.After(b.until) {
		b.until = until
	}
	return true
}

// wait gives up at once if the pause would outlast ctx.
func (b *backoff) wait(ctx context.Context) error {
	b.mu.Lock()
	until := b.until
	b.mu.Unlock()
	pause := time.Until(until)
	if pause <= 0 {
		return nil
	}
	if deadline, ok := ctx.Deadline(); ok && deadline.Before(until) {
		return fmt.Errorf("%w and is not to be asked again for %s", errRateLimited, pause.Round(leastPause))
	}
	select {
	case <-time.After(pause):
		return nil
	case <-ctx.Done():
		return context.Cause(ctx)
	}
}
