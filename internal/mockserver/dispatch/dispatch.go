// Package dispatch is the mock providers at work: it keeps their endpoints, fires
// their events and sees each delivery through its provider's retry schedule.
package dispatch

import (
	"context"
	"fmt"
	"log/slog"
	"sync"
	"sync/atomic"
	"time"

	"github.com/hookconform/hookconform/internal/mockserver/guard"
	"github.com/hookconform/hookconform/internal/mockserver/schedule"
	"github.com/hookconform/hookconform/internal/mockserver/store"
	"github.com/hookconform/hookconform/internal/support/configkey"
	"github.com/hookconform/hookconform/internal/support/redact"
)

const clockMemo = "clock"

// Options configure a Dispatcher.
type Options struct {
	Store     *store.Store
	Providers Catalog
	// TimeScale divides every retry wait.
	TimeScale float64
	// Stepped stops the clock, so that only Advance brings a retry on.
	Stepped bool
	// AllowHTTP lets providers that demand HTTPS deliver to any http:// URL.
	AllowHTTP bool
	// Secrets are hidden from the log, besides those of the endpoints.
	Secrets []string
	Network guard.Dialer
	Logger  *slog.Logger
	// Wording names the settings in advice.
	Wording configkey.Wording
}

// Dispatcher is safe for concurrent use.
type Dispatcher struct {
	options   Options
	store     *store.Store
	scheduler *schedule.Scheduler
	redactor  atomic.Pointer[redact.Redactor]

	// mu is held for reading from the choice of a delivery's endpoint until that
	// delivery is stored, so no pending delivery outlives its endpoint.
	mu        sync.RWMutex
	endpoints map[int64]*endpoint
}

// New returns a Dispatcher that has taken up the store's pending deliveries.
func New(options Options) (*Dispatcher, error) {
	d := &Dispatcher{options: options, store: options.Store, endpoints: map[int64]*endpoint{}}
	clock, err := d.restoreClock()
	if err != nil {
		return nil, err
	}
	d.scheduler = schedule.New(clock, d.deliver, d.saveClock)
	if err := d.restoreEndpoints(); err != nil {
		return nil, err
	}
	waiting, err := d.store.Waiting()
	if err != nil {
		return nil, err
	}
	for _, delivery := range waiting {
		d.scheduler.Add(delivery.EndpointID, delivery.ID, delivery.Due)
	}
	return d, nil
}

// Close abandons the attempts in flight. Their deliveries stay pending in the store.
func (d *Dispatcher) Close() {
	d.scheduler.Close()
	d.mu.RLock()
	defer d.mu.RUnlock()
	for _, e := range d.endpoints {
		e.client.Close()
	}
}

// Providers returns the providers that are played.
func (d *Dispatcher) Providers() Catalog { return d.options.Providers }

// Redactor hides the credentials of every endpoint: one application often receives from
// several providers, and its error page may show all that it knows.
func (d *Dispatcher) Redactor() *redact.Redactor { return d.redactor.Load() }

func (d *Dispatcher) restoreEndpoints() error {
	records, err := d.store.Endpoints()
	if err != nil {
		return err
	}
	for _, record := range records {
		if _, err := d.options.Providers.Find(record.Provider); err != nil {
			return fmt.Errorf("the data holds an endpoint of the provider %q: name its file with %s", record.Provider, d.options.Wording.Of(ProfileKey))
		}
		e, err := d.connect(record)
		if err != nil {
			return fmt.Errorf("endpoint %d in the data: %w", record.ID, err)
		}
		d.endpoints[record.ID] = e
		d.scheduler.Pause(record.ID, record.Disabled)
	}
	d.refreshRedactor()
	return nil
}

func (d *Dispatcher) restoreClock() (schedule.Clock, error) {
	var clock schedule.Clock
	if _, err := d.store.Recall(clockMemo, &clock); err != nil {
		return clock, err
	}
	if d.options.Stepped {
		clock = clock.Stop()
	} else {
		clock = clock.Start()
	}
	return clock, d.saveClock(clock)
}

func (d *Dispatcher) saveClock(clock schedule.Clock) error {
	return d.store.Remember(clockMemo, clock, time.Time{})
}

// ClockState describes the clock that retries are timed by.
type ClockState struct {
	Now       time.Time
	Stepped   bool
	TimeScale float64
	Pending   int
	// NextDue is zero when nothing waits.
	NextDue time.Time
}

// Clock reads the clock.
func (d *Dispatcher) Clock() ClockState {
	clock := d.scheduler.Clock()
	next, _ := d.scheduler.Next()
	return ClockState{
		Now: clock.Now(), Stepped: clock.Stepped(), TimeScale: d.options.TimeScale,
		Pending: d.scheduler.Pending(), NextDue: next,
	}
}

// Advance moves the clock forward, and returns once every attempt on the way is logged.
func (d *Dispatcher) Advance(ctx context.Context, by time.Duration) error {
	return d.scheduler.Advance(ctx, by)
}

// AdvanceToNext is Advance as far as the next attempt that is not yet due.
func (d *Dispatcher) AdvanceToNext(ctx context.Context) error { return d.scheduler.AdvanceToNext(ctx) }

func (d *Dispatcher) now() time.Time { return d.scheduler.Clock().Now() }
