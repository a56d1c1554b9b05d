// Package observe asks the effect probe what the endpoint has done, and decides
// how long to wait before an effect counts as absent. It sends no delivery itself.
package observe

import (
	"context"
	"sync"
	"sync/atomic"
	"time"

	"github.com/hookconform/hookconform/harness"
	"github.com/hookconform/hookconform/internal/check/ledger"
	"github.com/hookconform/hookconform/internal/check/outcome"
	"github.com/hookconform/hookconform/internal/check/pace"
	"github.com/hookconform/hookconform/internal/endpoint/probe"
	"github.com/hookconform/hookconform/internal/provider/sender"
	"github.com/hookconform/hookconform/internal/support/configkey"
	"github.com/hookconform/hookconform/internal/support/excerpt"
	"github.com/hookconform/hookconform/internal/support/redact"
)

const (
	minPoll = 5 * time.Millisecond
	maxPoll = 500 * time.Millisecond
	// failuresBeforeHalt failures in a row mean that the probe has stopped working.
	failuresBeforeHalt = 2
)

// Options are what a Prober works with.
type Options struct {
	Probe func(ctx context.Context, resource string) (harness.Effect, error)
	// Garbled, if set, returns a log line that may hide an effect from the probe.
	Garbled func(resource string) probe.Garble
	// SharesHost makes the probe's requests count towards the rate limit.
	SharesHost bool
	// AnswersFirst reports whether an answer was seen to come before the work, by other means than the probe.
	AnswersFirst func() bool
	Settle       time.Duration
	Ledger       *ledger.Ledger
	Gate         *pace.Gate
	Redactor     *redact.Redactor
	Wording      configkey.Wording
}

// Calibration is what the first deliveries have shown of the probe. It does not change once the checks run.
type Calibration struct {
	// Blank is what the probe says of a resource that it has never heard of.
	Blank ledger.Reading
	// Problem says why the absence of an effect cannot be seen: there is no probe, or none to be believed.
	Problem error
	// Silent is set if the problem is only that the probe has shown no genuine event.
	Silent bool
	// Lossy is set if an event went missing, and a later one was handled.
	Lossy bool
	Done  bool
}

// Prober reads one endpoint's effects into its ledger. It is safe for concurrent use once it is calibrated.
type Prober struct {
	Calibration
	options  Options
	lag      lagMeter
	dead     atomic.Bool
	failures atomic.Int32
	// sweeping lets one check at a time ask about all unfinished work.
	sweeping sync.Mutex
}

// Test says whether a reading is the one that is waited for.
type Test func(*ledger.Resource, ledger.Reading) bool

// NewProber asks nothing yet.
func NewProber(options Options) *Prober { return &Prober{options: options} }

// Usable reports whether the absence of an effect can be seen.
func (p *Prober) Usable() bool { return p.Problem == nil }

// CanShow reports whether an effect that the probe shows is real, which holds even if it has never shown a genuine one.
func (p *Prober) CanShow() bool { return p.Problem == nil || p.Silent }

// Ask reads a resource that need not be in the ledger.
func (p *Prober) Ask(ctx context.Context, id string) (seen ledger.Reading, err error) {
	gate := p.options.Gate
	if !p.CanShow() {
		return seen, p.Problem
	}
	if p.dead.Load() {
		return seen, gate.Halted()
	}
	err = gate.Call(ctx, pace.Callee{SharesHost: p.options.SharesHost, OnlyReads: true, Proven: p.Done}, func() error {
		effect, err := p.options.Probe(ctx, id)
		seen = ledger.Reading(effect)
		return err
	})
	switch {
	case err == nil:
		p.failures.Store(0)
		return seen, nil
	case ctx.Err() != nil:
		return seen, ctx.Err()
	case p.failures.Add(1) >= failuresBeforeHalt:
		// Going on by status alone would pass what the probe was there to catch.
		gate.Halt(outcome.Of(err))
		p.dead.Store(true)
	}
	return seen, outcome.Of(err)
}

// Origin is the reading of a resource before any event. One that a hook has prepared may have a count or a state already.
func (p *Prober) Origin(ctx context.Context, id string, prepared bool) (ledger.Reading, error) {
	if !prepared || !p.CanShow() {
		return p.Blank, nil
	}
	return p.Ask(ctx, id)
}

// Look reads a resource, and records the reading.
func (p *Prober) Look(ctx context.Context, r *ledger.Resource) (ledger.Reading, error) {
	asked := time.Now()
	seen, err := p.Ask(ctx, r.ID)
	if err == nil {
		p.options.Ledger.Read(r, seen, asked)
	}
	return seen, err
}

// LookAtRest is Look for a caller who knows that all work has been done.
func (p *Prober) LookAtRest(ctx context.Context, r *ledger.Resource) (ledger.Reading, error) {
	seen, err := p.Look(ctx, r)
	if err == nil {
		p.options.Ledger.Rest(r)
	}
	return seen, err
}

// Await polls until the resource's reading is as wanted, or the deadline has passed.
func (p *Prober) Await(ctx context.Context, r *ledger.Resource, deadline time.Time, wanted Test) (bool, error) {
	since := time.Now()
	for late := false; ; late = true {
		// The last look begins after the deadline, so a slow probe cannot cut the wait short.
		last := !time.Now().Before(deadline)
		seen, err := p.Look(ctx, r)
		if err != nil {
			return false, err
		}
		waited := time.Since(since)
		if wanted(r, seen) {
			if late {
				p.lag.record(waited, true)
			}
			return true, nil
		}
		if last {
			return false, nil
		}
		pause := min(max(minPoll, waited/4, p.lag.longest()/2), maxPoll, max(0, time.Until(deadline)))
		if err := sender.RealClock.Sleep(ctx, pause); err != nil {
			return false, err
		}
	}
}

// RecordLag notes that an effect had shown that long after its answer. late says that an earlier look had missed it.
func (p *Prober) RecordLag(lag time.Duration, late bool) { p.lag.record(lag, late) }

// Lag is the longest time that an effect was seen to take after its answer.
func (p *Prober) Lag() time.Duration { return p.lag.observed() }

// Queued reports whether the endpoint was ever seen to answer before its work was done.
func (p *Prober) Queued() bool { return p.Lag() > 0 || p.options.AnswersFirst() }

// SettleTime is how long a check waits for an effect. An endpoint that works before it answers, and is known
// to lose events, would make every check wait in vain. The audit still gives each event the whole time.
func (p *Prober) SettleTime() time.Duration {
	if p.Lossy && !p.Queued() {
		return min(p.options.Settle, 3*markerWait)
	}
	return p.options.Settle
}

// WithinSettle is the deadline of a wait that begins now.
func (p *Prober) WithinSettle() time.Time { return time.Now().Add(p.SettleTime()) }

// RequireClear ends a check whose readings cannot be taken at their word. missing says that they show too little.
func (p *Prober) RequireClear(missing bool, resources ...*ledger.Resource) error {
	for _, r := range resources {
		if doubt := p.Unclear(r, missing); doubt != nil {
			return doubt
		}
	}
	return nil
}

// Unclear says why a resource's readings cannot be taken at their word, or is nil.
func (p *Prober) Unclear(r *ledger.Resource, missing bool) *outcome.Outcome {
	if p.options.Ledger.Fell(r) {
		return outcome.Undecided("The probe's count for %s went backwards, so its readings cannot be relied on. "+
			"It may ask a cache or replicas that differ, or count something that is cleaned up.", r.ID)
	}
	if p.options.Garbled == nil {
		return nil
	}
	garble := p.options.Garbled(r.ID)
	line := excerpt.Start(p.options.Redactor.Text(garble.Line))
	switch {
	case garble.Mixed:
		return outcome.Undecided("Lines of the log are mixed, so the pattern miscounts %s: '%s'. "+
			"Have the endpoint write each line in one piece, as a logger does and a print of several values does not.", r.ID, line).Chance()
	case line != "" && missing:
		return outcome.Undecided("The log names %s in a line that the pattern does not match: '%s'. "+
			"If lines from several threads are mixed, write each in one piece. If the line stands for the work, widen the pattern.", r.ID, line).Chance()
	}
	return nil
}
