package session

import (
	"context"
	"errors"
	"time"

	"github.com/hookconform/hookconform/internal/check/ledger"
	"github.com/hookconform/hookconform/internal/endpoint/probe"
	"github.com/hookconform/hookconform/internal/network/wire"
	"github.com/hookconform/hookconform/internal/provider/sender"
	"github.com/hookconform/hookconform/internal/support/excerpt"
)

const (
	// An effect counts as absent once a later event has shown, and quietLags times the lag plus minQuiet have passed.
	quietLags = 2
	minQuiet  = 20 * time.Millisecond
	// That later event may be lost itself, so up to maxMarkers are sent. The second follows after markerWait at least.
	maxMarkers = 5
	markerWait = 100 * time.Millisecond

	minPoll = 5 * time.Millisecond
	maxPoll = 500 * time.Millisecond
	// probesBeforeGivingUp failures in a row mean that the probe has stopped working.
	probesBeforeGivingUp = 2
)

// noProbe says why the absence of an effect cannot be seen, or is nil if it can.
func (s *Session) noProbe() *Outcome {
	return s.probeProblem
}

// mayAcceptEverything says why an acknowledgement shows nothing, or is nil if the probe or a refused forgery gives it meaning.
func (s *Session) mayAcceptEverything() *Outcome {
	if s.statusTells {
		return nil
	}
	return s.noProbe()
}

func (s *Session) distrustProbe(problem string) { s.probeProblem = undecided("%s", problem) }

// canShow reports whether an effect that the probe shows is real, which holds even if it has never shown a genuine one.
func (s *Session) canShow() bool { return s.probeProblem == nil || s.probeSilent }

// requireProbe ends a check that cannot be decided without seeing effects.
func (c *Case) requireProbe() error {
	if cause := c.traffic.halted(); cause != nil {
		return cause
	}
	if cause := c.noProbe(); cause != nil {
		return cause
	}
	return nil
}

// look asks the probe about a resource, and records the reading.
func (c *Case) look(ctx context.Context, r *resource) (ledger.Reading, error) {
	asked := time.Now()
	seen, err := c.ask(ctx, r.id)
	if err == nil {
		c.ledger.Read(r.entry, seen, asked)
	}
	return seen, err
}

func (c *Case) ask(ctx context.Context, id string) (seen ledger.Reading, err error) {
	if !c.canShow() {
		return seen, c.noProbe()
	}
	if c.probeDead.Load() {
		return seen, c.traffic.halted()
	}
	err = c.call(ctx, c.probeSharesHost, func(error) bool { return true }, func() error {
		effect, err := c.Target.Probe(ctx, id)
		seen = ledger.Reading(effect)
		return err
	})
	switch {
	case err == nil:
		c.failedProbes.Store(0)
		return seen, nil
	case ctx.Err() != nil:
		return seen, ctx.Err()
	case c.failedProbes.Add(1) >= probesBeforeGivingUp:
		// Going on by status alone would pass what the probe was there to catch.
		c.traffic.halt(Broken(err))
		c.probeDead.Store(true)
	}
	return seen, Broken(err)
}

// callHook repeats a hook only if it was turned away, since it must not act twice.
func (c *Case) callHook(ctx context.Context, hook func() error) error {
	return c.call(ctx, true, func(err error) bool { return turnedAway(err) != nil }, hook)
}

// call runs a probe or a hook, and again after a failure that may pass. These are often served
// by the endpoint itself, so they take their turn with the deliveries and meet the same rate limit.
func (c *Case) call(ctx context.Context, paced bool, mayPass func(error) bool, do func() error) error {
	deadline := c.withinOutage()
	for tries := 0; ; tries++ {
		sent, err := c.traffic.beside(ctx, paced, do)
		response := turnedAway(err)
		if paced && (response != nil || err == nil) {
			c.traffic.heardBeside(response, sent)
		}
		if err == nil || ctx.Err() != nil || !mayPass(err) || c.hasTriedEnough(tries, response != nil, sent, deadline) {
			return err
		}
		if err := backOff(ctx, tries); err != nil {
			return err
		}
	}
}

func (s *Session) hasTriedEnough(tries int, limited bool, sent, deadline time.Time) bool {
	overdue := time.Now().After(deadline)
	switch {
	case limited:
		return overdue && tries >= 2*quickRetries
	case time.Since(sent) > maxWait:
		return overdue && tries > 0 // each failure takes long
	}
	// One that has never worked is broken, not busy.
	return tries >= quickRetries && (overdue || !s.calibrated)
}

func turnedAway(err error) *wire.Response {
	if failure, ok := errors.AsType[*probe.StatusError](err); ok && isLimit(failure.Response.Status) {
		return failure.Response
	}
	return nil
}

// moved reports an effect since the given reading. The state counts too, since a count over an upserted row stays 1.
func moved(from, to ledger.Reading) bool { return to.Count > from.Count || to.State != from.State }

// worked is the usual effect that is waited for.
func (s *Session) worked(r *resource, seen ledger.Reading) bool {
	return seen.Count > r.origin.Count || s.ledger.Idempotent && moved(r.origin, seen)
}

// await polls until the resource's reading is as wanted, or the deadline has passed.
func (c *Case) await(ctx context.Context, r *resource, deadline time.Time, wanted func(*resource, ledger.Reading) bool) (bool, error) {
	since := time.Now()
	for late := false; ; late = true {
		// The last look begins after the deadline, so a slow probe cannot cut the wait short.
		last := time.Now().After(deadline)
		seen, err := c.look(ctx, r)
		if err != nil {
			return false, err
		}
		waited := time.Since(since)
		if wanted(r, seen) {
			if late {
				c.lag.record(waited, true)
			}
			return true, nil
		}
		if last {
			return false, nil
		}
		pause := min(max(minPoll, waited/4, c.lag.longest()/2), maxPoll, max(0, time.Until(deadline)))
		if err := sender.RealClock.Sleep(ctx, pause); err != nil {
			return false, err
		}
	}
}

// settleTime is how long a check waits for an effect. An endpoint that works before it answers, and is known
// to lose events, would make every check wait in vain. The audit still gives each event the whole time.
func (s *Session) settleTime() time.Duration {
	if s.lossy && !s.queued() {
		return min(s.Endpoint.Settle, 3*markerWait)
	}
	return s.Endpoint.Settle
}

func (s *Session) withinSettle() time.Time { return time.Now().Add(s.settleTime()) }

// settle returns once whatever was sent before has had its chance to show:
// a later genuine event, the marker, has had its effect, and a quiet period has passed.
func (c *Case) settle(ctx context.Context) (err error) {
	var marker *answer
	for sent, since := 0, time.Now(); ; {
		deadline := since.Add(c.settleTime())
		if sent < maxMarkers {
			if marker, err = c.control(ctx); err != nil {
				return err
			}
			if sent++; sent < maxMarkers {
				deadline = time.Now().Add(min(max(markerWait, 4*c.lag.longest())<<(sent-1), max(0, time.Until(deadline))))
			}
		}
		if shown, err := c.await(ctx, marker.event.resource, deadline, c.worked); err != nil {
			return err
		} else if shown {
			return sender.RealClock.Sleep(ctx, min(quietLags*c.lag.longest(), c.Endpoint.Settle)+minQuiet)
		}
		if sent < maxMarkers {
			continue
		}
		waitedFrom := since
		since = time.Now()
		if moving, err := c.queueMoved(ctx, waitedFrom); err != nil {
			return err
		} else if !moving {
			marker.blamed = true
			return undecided("Not even plain genuine events had an effect, so the absence of other effects proves nothing. "+
				"If the endpoint's queue can pause for more than %s, raise --settle.", c.Endpoint.Settle)
		}
	}
}

// queueMoved reports whether any of our events has had its effect since then. They can fill
// the endpoint's queue for longer than the settle time, and that is no reason to give up while it moves.
func (c *Case) queueMoved(ctx context.Context, since time.Time) (bool, error) {
	c.sweeping.Lock()
	defer c.sweeping.Unlock()
	if c.ledger.Progress().After(since) {
		return true, nil
	}
	for _, r := range c.resources.all() {
		if !c.ledger.Unfinished(r.entry) {
			continue
		}
		if _, err := c.look(ctx, r); err != nil {
			return false, err
		}
	}
	return c.ledger.Progress().After(since), nil
}

// lacking waits for an effect on each resource, and returns those on which it is truly absent.
func (c *Case) lacking(ctx context.Context, resources []*resource, wanted func(*resource, ledger.Reading) bool) ([]*resource, error) {
	without := func(deadline time.Time) (missing []*resource, err error) {
		for _, r := range resources {
			shown, err := c.await(ctx, r, deadline, wanted)
			if err != nil {
				return nil, err
			}
			if !shown {
				missing = append(missing, r)
			}
		}
		return missing, nil
	}
	var err error
	if resources, err = without(c.withinSettle()); err != nil || len(resources) == 0 {
		return nil, err
	}
	if err := c.settle(ctx); err != nil {
		return nil, err
	}
	if resources, err = without(time.Time{}); err != nil {
		return nil, err
	}
	return resources, c.requireClear(true, resources...)
}

// snapshot takes the readings that later steps compare with, once they have come to rest.
func (c *Case) snapshot(ctx context.Context, resources ...*resource) (err error) {
	if err := c.settle(ctx); err != nil {
		return err
	}
	for _, r := range resources {
		if r.before, err = c.lookAtRest(ctx, r); err != nil {
			return err
		}
	}
	return c.requireClear(false, resources...)
}

func (c *Case) lookAtRest(ctx context.Context, r *resource) (ledger.Reading, error) {
	seen, err := c.look(ctx, r)
	if err == nil {
		c.ledger.Rest(r.entry)
	}
	return seen, err
}

// requireClear ends a check whose readings cannot be taken at their word. missing says that they show too little.
func (c *Case) requireClear(missing bool, resources ...*resource) error {
	for _, r := range resources {
		if doubt := c.unclear(r, missing); doubt != nil {
			return doubt
		}
	}
	return nil
}

func (s *Session) unclear(r *resource, missing bool) *Outcome {
	if s.ledger.Fell(r.entry) {
		return undecided("The probe's count for %s went backwards, so its readings cannot be relied on. "+
			"It may ask a cache or replicas that differ, or count something that is cleaned up.", r.id)
	}
	if s.Target.Garbled == nil {
		return nil
	}
	garble := s.Target.Garbled(r.id)
	line := excerpt.Start(s.Redactor.Text(garble.Line))
	switch {
	case garble.Mixed:
		return undecided("Lines of the log are mixed, so the pattern miscounts %s: '%s'. "+
			"Have the endpoint write each line in one piece, as a logger does and a print of several values does not.", r.id, line).chance()
	case line != "" && missing:
		return undecided("The log names %s in a line that the pattern does not match: '%s'. "+
			"If lines from several threads are mixed, write each in one piece. If the line stands for the work, widen the pattern.", r.id, line).chance()
	}
	return nil
}
