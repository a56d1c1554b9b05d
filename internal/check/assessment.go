// Package check joins the parts that judge one endpoint. An Assessment holds what all its checks share:
// the pace, the line, the prober and the ledger. A Case is one run of one check, and ends in a Result.
package check

import (
	"cmp"
	"context"
	"net/url"
	"sync"

	"github.com/hookconform/hookconform/harness"
	"github.com/hookconform/hookconform/internal/check/deliver"
	"github.com/hookconform/hookconform/internal/check/ledger"
	"github.com/hookconform/hookconform/internal/check/observe"
	"github.com/hookconform/hookconform/internal/check/outcome"
	"github.com/hookconform/hookconform/internal/check/pace"
	"github.com/hookconform/hookconform/internal/endpoint/target"
	"github.com/hookconform/hookconform/internal/provider/profile"
	"github.com/hookconform/hookconform/internal/provider/sender"
	"github.com/hookconform/hookconform/internal/suite"
	"github.com/hookconform/hookconform/internal/support/configkey"
	"github.com/hookconform/hookconform/internal/support/redact"
)

// Setup is what an assessment works with.
type Setup struct {
	Endpoint harness.Endpoint
	Profile  *profile.Profile
	// WithOption loads the profile with one of its options changed.
	WithOption func(name, value string) (*profile.Profile, error)
	// Binds reports whether the provider holds endpoints to a rule.
	Binds    func(suite.Rule) bool
	Keys     deliver.Keys
	Target   *target.Target
	Redactor *redact.Redactor
	Wording  configkey.Wording
	Seed     int64
	// Clock dates signatures and times the real-time checks.
	Clock sender.Clock
	// Wait, if set, is the host's rate limit.
	Wait     func(context.Context) error
	Progress func(detail string)
}

// FirstContact is what came of the first deliveries.
type FirstContact struct {
	Answer *deliver.Answer
	// Diagnosis is set when none was acknowledged, and Evidence holds the requests that it rests on.
	Diagnosis *outcome.Outcome
	Evidence  deliver.Answers
	// Handled is the first whose effect showed.
	Handled *deliver.Answer
	// StatusTells is set when a forgery was seen not to be acknowledged.
	StatusTells bool
}

// Assessment is safe for concurrent use once it is calibrated.
type Assessment struct {
	Setup
	First  FirstContact
	Gate   *pace.Gate
	Line   *deliver.Line
	Prober *observe.Prober
	Ledger *ledger.Ledger
	Scribe *Scribe
	// Awaited is the work that checks have missed, for the audit to look for again.
	Awaited AwaitedList

	kinds   triedKinds
	lessons sync.Map
}

// NewAssessment sends nothing yet.
func NewAssessment(setup Setup) (_ *Assessment, err error) {
	endpoint := setup.Endpoint
	a := &Assessment{
		Setup:  setup,
		Scribe: &Scribe{redactor: setup.Redactor, log: setup.Target.Log},
		kinds:  triedKinds{actsOn: map[profile.Stage]bool{}},
		Ledger: &ledger.Ledger{Idempotent: endpoint.Effects.Idempotent},
		Gate:   pace.NewGate(pace.Options{Wait: setup.Wait, Settle: endpoint.Settle, Wording: setup.Wording}),
	}
	a.Prober = observe.NewProber(observe.Options{
		Probe: setup.Target.Probe, Garbled: setup.Target.Garbled, SharesHost: sharesHost(setup.Target.URLs[0], endpoint.Effects.URL),
		AnswersFirst: func() bool { return a.Line.AnswersFirst.Load() },
		Settle:       endpoint.Settle, Ledger: a.Ledger, Gate: a.Gate, Redactor: setup.Redactor, Wording: setup.Wording,
	})
	a.Line, err = deliver.Open(deliver.Options{
		Endpoint: endpoint, Profile: setup.Profile, Keys: setup.Keys, Target: setup.Target, Clock: setup.Clock,
		ResignsRetries: !setup.Profile.Retry.KeepSignature && setup.Binds(suite.ResignedRetries),
		Origin:         a.Prober.Origin, Ledger: a.Ledger, Gate: a.Gate, Wording: setup.Wording,
	})
	if err != nil {
		return nil, err
	}
	return a, nil
}

func sharesHost(endpointURL, probeURL string) bool {
	endpoint, err := url.Parse(endpointURL)
	if err != nil || probeURL == "" {
		return false
	}
	probe, err := endpoint.Parse(probeURL)
	return err == nil && probe.Hostname() == endpoint.Hostname()
}

// Setting names a setting in advice, as the front end calls it.
func (a *Assessment) Setting(key configkey.Key) string { return a.Wording.Of(key) }

// RequireProbe ends a check that cannot be decided without seeing effects.
func (a *Assessment) RequireProbe() error { return cmp.Or(a.Gate.Halted(), a.Prober.Problem) }

// RequireDiscernment ends a check whose acknowledgements show nothing, because neither
// the probe nor a refused forgery tells the endpoint from one that accepts everything.
func (a *Assessment) RequireDiscernment() error {
	if a.First.StatusTells {
		return nil
	}
	return a.Prober.Problem
}

// TransportExempt says why this target shows nothing about the deployment's TLS, or is empty.
func (a *Assessment) TransportExempt() string {
	return TransportExemption(a.Target.Launched, a.Target.URLs[0])
}

// Terms are what decides which of the checks apply.
func (a *Assessment) Terms() Terms {
	return Terms{Profile: a.Profile, Binds: a.Binds, Upsert: a.Ledger.Idempotent, TransportExempt: a.TransportExempt() != ""}
}

// lesson is something about the endpoint that one check finds out for all.
type lesson[T any] struct {
	sync.Mutex
	learnt bool
	value  T
}

// Learn returns what is known under a key, and has the first check that asks find it out. An error is not kept.
// As with a context's values, a key should be of a type of the caller's own.
func Learn[T any](a *Assessment, key any, find func() (T, error)) (_ T, err error) {
	stored, _ := a.lessons.LoadOrStore(key, new(lesson[T]))
	known := stored.(*lesson[T])
	known.Lock()
	defer known.Unlock()
	if !known.learnt {
		known.value, err = find()
		known.learnt = err == nil
	}
	return known.value, err
}
