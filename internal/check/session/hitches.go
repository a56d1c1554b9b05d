package session

import (
	"fmt"
	"maps"
	"net/http"
	"slices"
	"sync"
	"sync/atomic"

	"github.com/hookconform/hookconform/internal/network/wire"
)

// hitches are the genuine deliveries that failed for no reason of their own: the same got through afterwards.
type hitches struct {
	// dropped counts the requests that were lost with a reused connection.
	dropped atomic.Int32

	mu sync.Mutex
	// retried are first attempts that failed in passing.
	retried []*answer
	// refused and late are first attempts that a repetition showed to be chance.
	refused, late []*answer
}

// recovered takes the acknowledged retry of a delivery.
func (h *hitches) recovered(retry *answer) {
	if first := retry.firstAttempt(); !wire.IsDropped(first.err) {
		h.mu.Lock()
		defer h.mu.Unlock()
		h.retried = append(h.retried, first)
	}
}

// byChance takes deliveries whose like has since been acknowledged. One that was sent to meet something may well have met it.
func (h *hitches) byChance(missed ...*answer) {
	h.mu.Lock()
	defer h.mu.Unlock()
	for _, a := range missed {
		if a.acknowledged() {
			continue
		}
		switch a = a.firstAttempt(); {
		case !a.isFirst || a.event.provoked || wire.IsDropped(a.err):
		case a.late():
			h.late = append(h.late, a)
		case a.passing() || a.status() == http.StatusConflict || a.status() == http.StatusLocked || a.status() == http.StatusTooEarly:
			h.retried = append(h.retried, a)
		default:
			h.refused = append(h.refused, a)
		}
	}
}

// unexcused are the failures that a rate limit does not explain. The run sends faster than a provider would.
func (h *hitches) unexcused(limited bool) []*answer {
	return where(slices.Concat(h.retried, h.late), func(a *answer) bool {
		return !a.throttled() && (!limited || a.status() != http.StatusServiceUnavailable)
	})
}

func (h *hitches) notes() (notes []string) {
	if failed := slices.Concat(h.retried, h.late); len(failed) > 0 {
		notes = append(notes, fmt.Sprintf("%s failed at first, and got through when sent again: %s.",
			counted(len(failed), "genuine delivery", "genuine deliveries"), tally(failed)))
	}
	if n := int(h.dropped.Load()); n > 0 {
		notes = append(notes, fmt.Sprintf("The endpoint closed a reused connection on %s without answering. "+
			"Each was sent again, and connections were no longer reused.", counted(n, "request", "requests")))
	}
	return notes
}

// tally reads "answered 503 (3); no answer: connection reset (1)".
func tally(answers []*answer) string {
	times := map[string]int{}
	for _, a := range answers {
		times[a.result()]++
	}
	var items []string
	for _, result := range slices.Sorted(maps.Keys(times)) {
		items = append(items, fmt.Sprintf("%s (%d)", result, times[result]))
	}
	return firstFew(items)
}
