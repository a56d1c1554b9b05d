package session

import (
	"context"
	"time"

	"github.com/hookconform/hookconform/harness"
	"github.com/hookconform/hookconform/internal/sender"
)

const (
	// An effect counts as absent once a later event has shown, and quietLags times the lag plus minQuiet have passed.
	quietLags = 2
	minQuiet  = 20 * time.Millisecond

	minPoll = 5 * time.Millisecond
	maxPoll = 500 * time.Millisecond
	// probesBeforeGivingUp failures in a row mean that the probe has stopped working.
	probesBeforeGivingUp = 4
)

// noProbe says why effects cannot be seen, or is nil if they can.
func (s *Session) noProbe() *Outcome {
	return s.probeProblem
}

func (s *Session) distrustProbe(problem string) { s.probeProblem = undecided("%s", problem) }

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

// look asks the probe once, and once more if that fails.
func (c *Case) look(ctx context.Context, r *resource) (effect harness.Effect, err error) {
	if cause := c.noProbe(); cause != nil {
		return effect, cause
	}
	if c.probeDead.Load() {
		return effect, c.traffic.halted()
	}
	// The probe is often served by the endpoint itself, so it takes its turn with the deliveries.
	if err := c.traffic.slots.Acquire(ctx, 1); err != nil {
		return effect, err
	}
	defer c.traffic.slots.Release(1)
	for range 2 {
		if c.probeSharesHost && !c.Halted() {
			if err := c.traffic.pace(ctx); err != nil {
				return effect, err
			}
		}
		if effect, err = c.Target.Probe(ctx, r.id); err == nil {
			c.failedProbes.Store(0)
			return effect, nil
		}
		if ctx.Err() != nil {
			return effect, ctx.Err()
		}
		if c.failedProbes.Add(1) >= probesBeforeGivingUp {
			// Going on by status alone would pass what the probe was there to catch.
			c.traffic.halt(Broken(err))
			c.probeDead.Store(true)
			break
		}
	}
	return effect, Broken(err)
}

// moved reports an effect since the given reading. The state counts too, since a count over an upserted row stays 1.
func moved(from, to harness.Effect) bool { return to.Count > from.Count || to.State != from.State }

// await polls until the resource's reading is as wanted, or the deadline has passed.
func (c *Case) await(ctx context.Context, r *resource, deadline time.Time, wanted func(harness.Effect) bool) (bool, error) {
	since := time.Now()
	for late := false; ; late = true {
		// The last look begins after the deadline, so a slow probe cannot cut the wait short.
		last := time.Now().After(deadline)
		seen, err := c.look(ctx, r)
		if err != nil {
			return false, err
		}
		waited := time.Since(since)
		if wanted(seen) {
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

// withinSettle is a deadline one settle time from now.
func (s *Session) withinSettle() time.Time { return time.Now().Add(s.Endpoint.Settle) }

// settle returns once whatever was sent before has had its chance to show:
// a later genuine event has had its effect, and a quiet period has passed.
func (c *Case) settle(ctx context.Context) error {
	control, err := c.control(ctx)
	if err != nil {
		return err
	}
	r := control.event.resource
	for {
		since := time.Now()
		shown, err := c.await(ctx, r, c.withinSettle(), func(seen harness.Effect) bool { return worked(r, seen) })
		if err != nil {
			return err
		}
		if shown {
			return sender.RealClock.Sleep(ctx, min(quietLags*c.lag.longest(), c.Endpoint.Settle)+minQuiet)
		}
		if moving, err := c.queueMoved(ctx, since); err != nil {
			return err
		} else if !moving {
			control.blamed = true
			return undecided("No event had an effect for %s, not even a plain genuine one, so the absence of other effects proves nothing. "+
				"If the endpoint's queue can pause for that long, raise --settle.", c.Endpoint.Settle)
		}
	}
}

// lacking waits for an effect on each resource, and returns those on which it is truly absent.
func (c *Case) lacking(ctx context.Context, resources []*resource, wanted func(*resource, harness.Effect) bool) ([]*resource, error) {
	without := func(deadline time.Time) (missing []*resource, err error) {
		for _, r := range resources {
			shown, err := c.await(ctx, r, deadline, func(seen harness.Effect) bool { return wanted(r, seen) })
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
	return without(time.Time{})
}

// worked is the usual effect that lacking waits for.
func worked(r *resource, seen harness.Effect) bool { return seen.Count > r.origin.Count }

// snapshot takes the readings that later steps compare with, once they have come to rest.
func (c *Case) snapshot(ctx context.Context, resources ...*resource) (err error) {
	if err := c.settle(ctx); err != nil {
		return err
	}
	for _, r := range resources {
		if r.before, err = c.look(ctx, r); err != nil {
			return err
		}
	}
	return nil
}

func resourcesOf(events []*event) []*resource {
	resources := make([]*resource, len(events))
	for i, e := range events {
		resources[i] = e.resource
	}
	return resources
}
