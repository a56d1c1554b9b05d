package script

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"time"

	"github.com/hookconform/hookconform/internal/check/deliver"
	"github.com/hookconform/hookconform/internal/check/outcome"
	"github.com/hookconform/hookconform/internal/provider/sender"
	"github.com/hookconform/hookconform/internal/support/configkey"
)

// Restart kills the endpoint and starts it again.
type Restart struct{}

// Perform takes afresh any count that was lost with the process, for the events in focus.
func (Restart) Perform(ctx context.Context, s *Stage) error {
	if err := s.Kill(ctx); err != nil {
		return err
	}
	for _, r := range deliver.ResourcesOf(s.Focus) {
		seen, err := s.Prober.Look(ctx, r)
		if err != nil {
			return err
		}
		if seen.Count < r.Baseline.Count {
			s.Ledger.Rebase(r)
			r.SetBaseline(seen)
		}
	}
	return nil
}

// RequireRestart skips a check that needs to kill the endpoint.
func (s *Stage) RequireRestart() error {
	if s.Target.Restart == nil {
		return outcome.Skipped("The endpoint cannot be restarted. Let the harness launch it, or set %s.", s.Setting(configkey.RestartCmd))
	}
	return s.RequireProbe()
}

// Kill is Restart without a look at the probe.
func (s *Stage) Kill(ctx context.Context) error {
	if err := s.RequireRestart(); err != nil {
		return err
	}
	s.Progress("restarting the endpoint")
	s.Disturbed, s.restarted = true, true
	s.Ledger.Restart()
	return errors.Join(s.Target.Restart(ctx), s.Line.Reconnect())
}

// HangUp breaks the connection of an event's first attempt, and then retries the event.
type HangUp struct {
	Events Ref
	// Moments, unless it is 0, moves the break from the middle of the body to after it. It is then made at so many
	// moments, spread over the time that an answer takes, each after the first on fresh events.
	Moments int
}

// Perform puts the focus on the events of all moments.
func (h HangUp) Perform(ctx context.Context, s *Stage) error {
	events, err := s.Take(h.Events)
	if err = cmp.Or(err, s.RequireProbe()); err != nil {
		return err
	}
	s.Disturbed = true
	err = inTakes(ctx, s, events, h.Moments, func(moment int, cast []*deliver.Event) (err error) {
		for i := 0; err == nil && i < len(cast); i++ {
			err = h.breakOff(ctx, s, cast[i], moment)
		}
		return err
	})
	if err != nil {
		return err
	}
	// A real retry comes long after the broken attempt has been dealt with.
	err = s.Watcher.Settle(ctx)
	for i := 0; err == nil && i < len(s.Focus); i++ {
		err = s.GetThrough(ctx, s.Focus[i])
	}
	return err
}

func (h HangUp) breakOff(ctx context.Context, s *Stage, e *deliver.Event, moment int) error {
	e.Provoked = true
	d, share, wait := s.Line.NextAttempt(e), 0.5, time.Duration(0)
	if d.Label = "an attempt that breaks off in mid-body"; h.Moments > 0 {
		share, wait = 1, s.Line.ResponseTime*time.Duration(moment)/time.Duration(h.Moments)
		d.Label = fmt.Sprintf("an attempt that breaks off %s after the body", wait.Round(10*time.Microsecond))
	}
	held, err := s.Courier.Hold(ctx, d, share)
	if err != nil {
		return err
	}
	defer held.Close()
	return sender.RealClock.Sleep(ctx, wait)
}
