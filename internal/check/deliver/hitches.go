package deliver

import (
	"fmt"
	"net/http"
	"slices"
	"sync"
	"sync/atomic"

	"github.com/hookconform/hookconform/internal/check/outcome"
	"github.com/hookconform/hookconform/internal/network/wire"
)

// Hitches are the genuine deliveries that failed for no reason of their own: the same got through afterwards.
// Its lists may be read once nothing is being sent.
type Hitches struct {
	// Retried are first attempts that failed in passing.
	Retried Answers
	// Refused and Late are first attempts that a repetition showed to be chance.
	Refused, Late Answers

	mu sync.Mutex
	// dropped counts the requests that were lost with a reused connection.
	dropped atomic.Int32
}

// recovered takes the acknowledged retry of a delivery.
func (h *Hitches) recovered(retry *Answer) {
	if first := retry.FirstAttempt(); !wire.IsDropped(first.Err) {
		h.mu.Lock()
		defer h.mu.Unlock()
		h.Retried = append(h.Retried, first)
	}
}

// ByChance takes deliveries whose like has since been acknowledged. One that was sent to meet something may well have met it.
func (h *Hitches) ByChance(missed ...*Answer) {
	h.mu.Lock()
	defer h.mu.Unlock()
	for _, a := range missed {
		if a.Acknowledged() {
			continue
		}
		switch a = a.FirstAttempt(); {
		case !a.isFirst || a.Event.Provoked || wire.IsDropped(a.Err):
		case a.Late():
			h.Late = append(h.Late, a)
		case a.Passing() || a.FailedOnward() || a.Status() == http.StatusConflict || a.Status() == http.StatusLocked || a.Status() == http.StatusTooEarly:
			h.Retried = append(h.Retried, a)
		default:
			h.Refused = append(h.Refused, a)
		}
	}
}

// Unexcused are the failures that a rate limit does not explain. The run sends faster than a provider would.
func (h *Hitches) Unexcused(limited bool) Answers {
	return slices.Concat(h.Retried, h.Late).Where(func(a *Answer) bool {
		return !a.Throttled() && (!limited || a.Status() != http.StatusServiceUnavailable)
	})
}

// Notes tell the reader of the hitches that no check answers for.
func (h *Hitches) Notes() (notes []string) {
	if failed := slices.Concat(h.Retried, h.Late); len(failed) > 0 {
		notes = append(notes, fmt.Sprintf("%s failed at first, and got through when sent again: %s.",
			outcome.Counted(len(failed), "genuine delivery", "genuine deliveries"), failed.Tally()))
	}
	if n := int(h.dropped.Load()); n > 0 {
		notes = append(notes, fmt.Sprintf("The endpoint closed a reused connection on %s without answering. "+
			"Each was sent again, and connections were no longer reused.", outcome.Counted(n, "request", "requests")))
	}
	return notes
}
