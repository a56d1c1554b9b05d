package bulk

import (
	"math"
	"time"
)

const (
	// bucketsPerDoubling makes each bucket about half a percent wide.
	bucketsPerDoubling = 128
	// doublings take the buckets from a nanosecond to over an hour.
	doublings = 42
)

// Histogram counts durations in fixed memory, however many there are.
type Histogram struct {
	buckets [bucketsPerDoubling * doublings]int
	count   int
	longest time.Duration
}

func (h *Histogram) add(d time.Duration) {
	bucket := int(math.Ceil(math.Log2(float64(max(d, 1))) * bucketsPerDoubling))
	h.buckets[min(bucket, len(h.buckets)-1)]++
	h.count++
	h.longest = max(h.longest, d)
}

// Percentile is the duration that so many percent did not exceed, rounded up by less than 1%.
// The hundredth is exact.
func (h *Histogram) Percentile(percent int) time.Duration {
	wanted := (h.count*percent + 99) / 100
	seen := 0
	for bucket, count := range h.buckets[:len(h.buckets)-1] {
		if seen += count; seen >= wanted {
			return min(time.Duration(math.Ceil(math.Exp2(float64(bucket)/bucketsPerDoubling))), h.longest)
		}
	}
	return h.longest
}
