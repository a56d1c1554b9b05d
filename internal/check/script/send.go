package script

import (
	"context"

	"github.com/hookconform/hookconform/internal/check/deliver"
	"github.com/hookconform/hookconform/internal/network/wire"
	"github.com/hookconform/hookconform/internal/provider/sender"
	"github.com/hookconform/hookconform/internal/provider/variation"
)

// Deliver sends events in turn, signed now: with the Secret, if one is given.
type Deliver struct {
	Events Ref
	Secret Secret
}

// Perform skips the check if that secret is not set.
func (d Deliver) Perform(ctx context.Context, s *Stage) error {
	return sendEach(ctx, s, d.Events, func(e *deliver.Event) (deliver.Delivery, error) {
		if d.Secret == "" {
			return deliver.Delivery{Label: s.label(e), Event: e}, nil
		}
		key, class, err := s.KeyOf(d.Secret)
		return deliver.Delivery{Label: "a delivery signed with " + string(d.Secret), Event: e, Build: variation.SignedWith(key), Class: class}, err
	})
}

// Repetition is a way in which an event comes again.
type Repetition int

// The repetitions.
const (
	// Retry is the provider's next attempt, which may also be its first.
	Retry Repetition = iota
	// Afresh has a new time, nonce and signature.
	Afresh
	// ExactCopy is the first request again, and Replay the same as something to be refused.
	ExactCopy
	Replay
)

// Repeat sends events again.
type Repeat struct {
	Events Ref
	As     Repetition
}

// Perform needs a genuine delivery to have come before any copy.
func (r Repeat) Perform(ctx context.Context, s *Stage) error {
	return sendEach(ctx, s, r.Events, func(e *deliver.Event) (deliver.Delivery, error) {
		first := e.Original
		copyFirst := func(sender.Draft) *wire.Request { return first.Request.Clone() }
		switch {
		case r.As == Retry:
			return s.Line.NextAttempt(e), nil
		case first == nil:
			return deliver.Delivery{}, ErrNothingSent
		case r.As == Afresh:
			return s.Line.Afresh(e), nil
		case r.As == Replay:
			return deliver.Delivery{Label: "an exact replay", Event: e, Build: copyFirst, Class: variation.BadNonce}, nil
		}
		return deliver.Delivery{Label: "an exact copy", Event: e, Build: copyFirst}, nil
	})
}

func sendEach(ctx context.Context, s *Stage, ref Ref, delivery func(*deliver.Event) (deliver.Delivery, error)) (err error) {
	events, err := s.Take(ref)
	all := make([]deliver.Delivery, len(events))
	for i := 0; err == nil && i < len(events); i++ {
		all[i], err = delivery(events[i])
	}
	if err != nil {
		return err
	}
	return s.Send(ctx, all...)
}

// Persist retries events until each is acknowledged, or the settle time has passed.
type Persist struct{ Events Ref }

// Perform leaves each event's last answer for the next step to judge.
func (p Persist) Perform(ctx context.Context, s *Stage) error {
	events, err := s.Take(p.Events)
	if err != nil {
		return err
	}
	s.Answers = nil
	for _, e := range events {
		if err := s.GetThrough(ctx, e); err != nil {
			return err
		}
		if e.Attempts == 1 && s.Answers.Last().Acknowledged() {
			s.Remark("The first attempt was acknowledged, so any retry of the work was the endpoint's own.")
		}
	}
	return nil
}

// GetThrough retries an event as its provider would, and adds the last answer to those that the next steps judge.
func (s *Stage) GetThrough(ctx context.Context, e *deliver.Event) error {
	a, err := s.Courier.UntilAcknowledged(ctx, e, s.Prober.WithinSettle())
	if err == nil {
		s.Answers = append(s.Answers, a)
		s.recordMove(a, false)
	}
	return err
}
