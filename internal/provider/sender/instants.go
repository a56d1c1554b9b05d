package sender

import (
	"cmp"
	"sync"
	"time"

	"github.com/hookconform/hookconform/internal/provider/payload"
)

// instantsKept bounds the memory of a long stream. It is far above the events that one run has in flight.
const instantsKept = 1 << 13

var shownInstants instants

// shownTime is the event's time as its body gives it. The layout unix_us_decimal is Slack's ts,
// which also names a message, so no two events may have the same one.
func shownTime(template string, event Event) time.Time {
	if !payload.Uses(template, "time:unix_us_decimal") {
		return event.Time
	}
	return shownInstants.claim(event.Time, event.ID+" of "+event.Resource)
}

// instants records which event has which microsecond. Digits from a hash would need
// no record, but would now and then collide, and would not keep the order within a second.
type instants struct {
	mu            sync.Mutex
	recent, older map[int64]string
}

// claim returns the first microsecond from t on that is free, or is already the event's.
func (in *instants) claim(t time.Time, event string) time.Time {
	in.mu.Lock()
	defer in.mu.Unlock()
	if in.recent == nil || len(in.recent) == instantsKept {
		in.recent, in.older = map[int64]string{}, in.recent
	}
	for at := t.UnixMicro(); ; at++ {
		if cmp.Or(in.recent[at], in.older[at], event) == event {
			in.recent[at] = event
			return time.UnixMicro(at)
		}
	}
}
