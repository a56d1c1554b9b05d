package steps

import (
	"cmp"
	"context"
	"errors"
	"time"

	"github.com/hookconform/hookconform/internal/check"
	"github.com/hookconform/hookconform/internal/check/deliver"
	"github.com/hookconform/hookconform/internal/check/outcome"
	"github.com/hookconform/hookconform/internal/check/script"
	"github.com/hookconform/hookconform/internal/network/wire"
	"github.com/hookconform/hookconform/internal/provider/sender"
	"github.com/hookconform/hookconform/internal/support/configkey"
	"github.com/hookconform/hookconform/report"
)

func retrySentences() []sentence {
	hangUp := func(in arguments) script.HangUp { return script.HangUp{Events: in.subject(), Moments: in.number(0)} }
	return []sentence{
		ofProvider("the provider retries failed deliveries", requireRetries),
		do("every acknowledgement is lost and the provider runs its whole schedule", loseEveryAcknowledgement),
		do("an event arrives for the first time as the provider's last retry", deliverAsLastRetry).needing(requireRetries),
		act("the sender hangs up on {events} in the middle of the body, and retries", hangUp),
		act("the sender hangs up on {events} at {count} moments between the body and the answer, and retries", hangUp),
		do("the endpoint is killed straight after it has acknowledged {events}", crashAfterAcknowledging).killing(),
		do("the endpoint is killed while the work for a new event is held up, and the provider retries", crashInFlight).killing(),
	}
}

func requireRetries(t check.Terms) error {
	if len(t.Profile.Retry.Waits) == 0 {
		return outcome.NotApplicable("%s does not retry by itself.", t.Profile.Title)
	}
	return nil
}

// loseEveryAcknowledgement runs the provider's whole schedule for "it", on a virtual clock.
func loseEveryAcknowledgement(ctx context.Context, s *scene, _ arguments) error {
	events, err := s.Subjects(script.Ref{})
	if err = cmp.Or(err, s.RequireProbe()); err != nil {
		return err
	}
	if len(events) > 1 {
		return errors.New("the step runs the schedule of one event, and the latest step was about several")
	}
	s.Answers = nil
	ctx, stop := context.WithCancelCause(ctx)
	defer stop(nil)
	start := s.Line.Now()
	attempts, err := sender.Delivery{
		Profile: s.Profile, Event: events[0].Event, Clock: sender.NewVirtualClock(start),
		LoseAck: func(int) bool { return true },
		// The schedule says when. The line signs and sends, to keep to the rate limit and the endpoint's clock.
		Send: func(ctx context.Context, _ *wire.Request) (*wire.Response, error) {
			if err := s.SendAlso(ctx, s.Line.NextAttempt(events[0])); err != nil {
				stop(err)
				return nil, err
			}
			return s.Answers.Last().Response, s.Answers.Last().Err
		},
	}.Run(ctx)
	if err != nil {
		return context.Cause(ctx)
	}
	for i, a := range s.Answers {
		result := a.Result()
		if a.Acknowledged() {
			result = "acknowledgement lost"
		}
		s.Measured.Retries = append(s.Measured.Retries, report.Retry{
			Attempt: attempts[i].Number, OffsetSeconds: attempts[i].At.Sub(start).Seconds(), Status: a.Status(), Outcome: result,
		})
	}
	s.Remark("The provider made %d attempts over %s of its own time.", len(attempts), attempts[len(attempts)-1].At.Sub(start))
	return nil
}

// deliverAsLastRetry sends an event that is as old as the whole schedule, signed now.
func deliverAsLastRetry(ctx context.Context, s *scene, _ arguments) error {
	var age time.Duration
	for _, wait := range s.Profile.Retry.Waits {
		age += wait
	}
	s.Answers = nil
	return sendOnNew(ctx, s, deliver.Delivery{
		Label: "the last retry of an event that is " + age.String() + " old",
		Build: func(d sender.Draft) *wire.Request {
			d.Attempt, d.RetryReason, d.FirstAttempt = len(s.Profile.Retry.Waits)+1, "connection_failed", d.Event.Time
			return d.Request()
		},
	}, sender.EventSpec{Time: s.Line.Now().Add(-age)})
}

// crashAfterAcknowledging kills the endpoint as soon as it has answered, without asking the probe in between.
func crashAfterAcknowledging(ctx context.Context, s *scene, in arguments) error {
	events, err := s.Take(in.subject())
	if err = cmp.Or(err, s.RequireRestart()); err != nil {
		return err
	}
	// A probe that forgets would make every event look lost, so one that was handled before is the witness.
	witness := s.aside()
	if err := declareAccepted(ctx, witness, arguments{}); err != nil {
		return err
	}
	var all []deliver.Delivery
	for _, e := range events {
		e.Provoked, all = true, append(all, deliver.Delivery{Label: "an event acknowledged just before the crash", Event: e})
	}
	if err := s.Send(ctx, all...); err != nil {
		return err
	}
	if err := s.Premise(func() error { return requireAcknowledged(ctx, s, s.Answers) }); err != nil {
		return err
	}
	s.Interrupted, s.Crashed = true, true
	if err := s.Kill(ctx); err != nil {
		return err
	}
	r := witness.Focus[0].About()
	seen, err := s.Prober.Look(ctx, r)
	if err == nil && !s.Ledger.ShowsWork(r, seen) {
		return outcome.Undecided("After the restart, the probe no longer shows work that it showed before, so it cannot tell what was lost. " +
			"Keep what it counts in durable storage.")
	}
	return err
}

// crashInFlight kills the endpoint while the mock downstream holds its call, and then plays the provider's part.
func crashInFlight(ctx context.Context, s *scene, _ arguments) error {
	if s.Target.Stall == nil {
		return outcome.Skipped("Work can be held up only through the mock downstream service (%s).", s.Setting(configkey.EffectsDownstream))
	}
	if err := (script.Declare{}).Perform(ctx, s.Stage); err != nil {
		return err
	}
	e := s.Focus[0]
	reached, release := s.Target.Stall(e.Resource)
	defer release()
	d := s.Line.NextAttempt(e)
	d.Label = "an attempt whose work is held up"
	held, err := s.Courier.Hold(ctx, d, 1)
	if err != nil {
		return err
	}
	defer held.Close()
	select {
	case <-reached:
	case <-time.After(s.Endpoint.Settle):
		return outcome.Undecided("The endpoint did not call the downstream service within %s.", s.Endpoint.Settle)
	case <-ctx.Done():
		return ctx.Err()
	}
	s.Interrupted, s.Answers = true, nil
	if err := s.Kill(ctx); err != nil {
		return err
	}
	release()
	// An endpoint that works from a queue has answered by now, and then the provider does not retry.
	if first := held.Answer(ctx); first.Acknowledged() {
		s.Line.AnswersFirst.Store(true)
		s.Answers = deliver.Answers{first}
		return nil
	}
	return s.GetThrough(ctx, e)
}
