package bulk

import (
	"context"
	"net/http"
	"sync"
	"time"

	"golang.org/x/time/rate"

	"github.com/hookconform/hookconform/internal/network/wire"
	"github.com/hookconform/hookconform/internal/provider/sender"
)

// maxPause keeps one Retry-After from stalling a run for hours.
const maxPause = time.Minute

// Pacer spaces events evenly, and pauses all of them when the endpoint asks for that.
// A nil Pacer holds nothing back.
type Pacer struct {
	limiter *rate.Limiter

	mu     sync.Mutex
	resume time.Time
}

// NewPacer allows so many events a second, or any number if perSecond is 0.
func NewPacer(perSecond float64) *Pacer {
	if perSecond == 0 {
		return &Pacer{limiter: rate.NewLimiter(rate.Inf, 1)}
	}
	// A hundredth of a second's burst makes up for timers that fire late at high rates.
	return &Pacer{limiter: rate.NewLimiter(rate.Limit(perSecond), 1+int(min(perSecond/100, 1000)))}
}

func (p *Pacer) wait(ctx context.Context) error {
	if p == nil {
		return ctx.Err()
	}
	for {
		if err := p.limiter.Wait(ctx); err != nil {
			return err
		}
		p.mu.Lock()
		pause := time.Until(p.resume)
		p.mu.Unlock()
		if pause <= 0 {
			return nil
		}
		// The limiter comes again after a pause, or all who waited would go at once.
		if err := sender.RealClock.Sleep(ctx, pause); err != nil {
			return err
		}
	}
}

// heed honours the Retry-After of a 429 or a 503.
func (p *Pacer) heed(response *wire.Response) {
	if p == nil || response.Status != http.StatusTooManyRequests && response.Status != http.StatusServiceUnavailable {
		return
	}
	pause, _ := wire.RetryAfter(response.Header)
	resume := time.Now().Add(min(pause, maxPause))
	p.mu.Lock()
	defer p.mu.Unlock()
	if resume.After(p.resume) {
		p.resume = resume
	}
}
