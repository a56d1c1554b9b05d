package check

import (
	"sync"
	"time"

	"github.com/hookconform/hookconform/internal/check/deliver"
	"github.com/hookconform/hookconform/internal/check/ledger"
	"github.com/hookconform/hookconform/internal/check/observe"
	"github.com/hookconform/hookconform/internal/check/outcome"
)

// Awaited is work that was missing when it was due. The audit looks for it again.
type Awaited struct {
	Trail *deliver.Trail
	// Event is nil for work that no check has missed.
	Event *deliver.Event
	Shown observe.Test
	Since time.Time
	Circumstances
	Came bool
	// Forgotten is set when the endpoint was shown to have no record of the event.
	Forgotten bool
}

// AwaitedList is safe for concurrent use.
type AwaitedList struct {
	mu   sync.Mutex
	list []*Awaited
}

func (l *AwaitedList) add(work []*Awaited) {
	l.mu.Lock()
	defer l.mu.Unlock()
	l.list = append(l.list, work...)
}

// Take returns the work that checks have missed since the last call.
func (l *AwaitedList) Take() []*Awaited {
	l.mu.Lock()
	defer l.mu.Unlock()
	list := l.list
	l.list = nil
	return list
}

// Shortfall is an outcome that holds only if some work stays away until the end of the run.
type Shortfall struct {
	// Suffices says that the step needs nothing but that work.
	Suffices bool
	cause    *outcome.Outcome
	awaited  []*Awaited
}

func (s *Shortfall) Error() string { return s.cause.Error() }

func (s *Shortfall) Unwrap() error { return s.cause }

// Awaiting makes an outcome depend on the work for some events.
func (c *Case) Awaiting(cause *outcome.Outcome, events []*deliver.Event, shown observe.Test) *Shortfall {
	short := &Shortfall{cause: cause.Showing(ledger.Lost)}
	since := time.Now().Add(-c.Prober.SettleTime())
	for _, e := range events {
		short.awaited = append(short.awaited, &Awaited{Trail: e.Trail, Event: e, Shown: shown, Since: since, Circumstances: c.Circumstances})
	}
	c.Awaited.add(short.awaited)
	return short
}
