// Package session carries out checks against one endpoint. A Session holds what
// is known about the endpoint; a Case is one check, and its exported methods are
// what the Gherkin steps call. A method ends its check by returning an *Outcome.
package session

import (
	"cmp"
	"context"
	"fmt"
	"slices"
	"sync"
	"sync/atomic"
	"time"

	"github.com/hookconform/hookconform/harness"
	"github.com/hookconform/hookconform/internal/check/ledger"
	"github.com/hookconform/hookconform/internal/endpoint/target"
	"github.com/hookconform/hookconform/internal/network/wire"
	"github.com/hookconform/hookconform/internal/provider/profile"
	"github.com/hookconform/hookconform/internal/provider/sender"
	"github.com/hookconform/hookconform/internal/support/redact"
)

// Setup is what a session works with.
type Setup struct {
	Endpoint harness.Endpoint
	Profile  *profile.Profile
	// WithOption loads the profile with one of its options changed.
	WithOption func(name, value string) (*profile.Profile, error)
	Keys       Keys
	Target     *target.Target
	Redactor   *redact.Redactor
	Seed       int64
	// Clock dates signatures and times the real-time checks.
	Clock sender.Clock
	// Wait, if set, is the host's rate limit.
	Wait     func(context.Context) error
	Progress func(detail string)
}

// Keys are the HMAC keys of the endpoint's secrets. Previous and Retired may be nil.
type Keys struct {
	Current, Previous, Retired []byte
}

// Session is safe for concurrent use once Calibrate has returned.
type Session struct {
	Setup
	clients []*wire.Client // one a replica
	// redirected reaches the place where the provider's redirects end, if there are any.
	redirected *wire.Client
	keepAlive  bool
	traffic    *traffic
	first      firstContact
	// skew is how far the endpoint's clock is ahead of ours.
	skew time.Duration
	// blank is what the probe says of a resource that it has never heard of.
	blank ledger.Reading
	// probeSharesHost makes the probe's requests count towards the rate limit.
	probeSharesHost bool
	// statusTells is set when a forgery was seen not to be acknowledged.
	statusTells bool
	lag         lagMeter
	kinds       kinds
	mainHistory struct {
		sync.Mutex
		learnt *history
	}
	texts texts

	ledger    ledger.Ledger
	resources resources
	hitches   hitches
	audit     audit
	// sweeping lets one check at a time ask about all unfinished work.
	sweeping sync.Mutex

	calibrated, sightTested bool
	// probeProblem is set by calibration if there is no probe, or none to be believed.
	probeProblem *Outcome
	// probeSilent is set if the problem is only that it has shown no genuine event.
	probeSilent bool
	// lossy is set if calibration saw an event go missing, and a later one handled.
	lossy bool

	answered, probeDead atomic.Bool
	// answersFirst is set when an answer was seen to come before the work, by other means than the probe.
	answersFirst atomic.Bool
	// handled counts the genuine events that were acknowledged.
	handled        atomic.Int32
	failedProbes   atomic.Int32
	failedControls atomic.Int32

	sourceOnce sync.Once
	source     sourceResult
}

// New prepares a session. It sends nothing.
func New(setup Setup) (*Session, error) {
	s := &Session{Setup: setup, traffic: newTraffic(setup.Wait), kinds: kinds{handled: map[profile.Stage]bool{}}}
	s.ledger.Idempotent = setup.Endpoint.Effects.Idempotent
	if err := s.connect(false); err != nil {
		return nil, err
	}
	if probe, err := s.clients[0].URL().Parse(setup.Endpoint.Effects.URL); err == nil && setup.Endpoint.Effects.URL != "" {
		s.probeSharesHost = probe.Hostname() == s.clients[0].URL().Hostname()
	}
	return s, nil
}

// now is the time by the endpoint's clock.
func (s *Session) now() time.Time { return s.Clock.Now().Add(s.skew) }

// mainType is the type of event that most checks send.
func (s *Session) mainType() string {
	if len(s.Endpoint.Events) > 0 {
		return s.Endpoint.Events[0]
	}
	return s.Profile.Events[0].Type
}

// subscribes reports whether the provider may send this endpoint a type. It may send any, unless the user names some.
func (s *Session) subscribes(eventType string) bool {
	return len(s.Endpoint.Events) == 0 || slices.Contains(s.Endpoint.Events, eventType)
}

// Halted reports whether nothing more will be sent.
func (s *Session) Halted() bool { return s.traffic.halted() != nil }

// Unreachable reports whether the endpoint never gave an HTTP answer.
func (s *Session) Unreachable() bool { return !s.answered.Load() }

// Problem names what keeps checks from being decided, or is empty.
func (s *Session) Problem() string {
	if cause := cmp.Or(s.traffic.halted(), s.noProbe(), s.audit.problem); cause != nil {
		return cause.Observed
	}
	return ""
}

// Lag is the longest time that an effect was seen to take after its answer.
func (s *Session) Lag() time.Duration { return s.lag.observed() }

// Notes says what a reader should know about how the endpoint was assessed.
func (s *Session) Notes() (notes []string) {
	if reason := s.transportExempt(); reason != "" {
		notes = append(notes, "Transport was not assessed: "+reason+".")
	}
	notes = slices.Concat(notes, s.hitches.notes(), s.audit.notes)
	if s.traffic.limited() {
		notes = append(notes, "The endpoint turned requests away as a rate limiter does, so the run slowed down. --rate sets a pace from the start.")
	}
	if s.skew != 0 {
		notes = append(notes, fmt.Sprintf("The endpoint's clock differs from ours by %s. Timestamps were made by its clock; "+
			"if it is the wrong one, real deliveries may be refused.", s.skew))
	}
	return notes
}
