package script

import (
	"bytes"
	"context"

	"github.com/hookconform/hookconform/internal/check/deliver"
	"github.com/hookconform/hookconform/internal/check/outcome"
	"github.com/hookconform/hookconform/internal/network/wire"
	"github.com/hookconform/hookconform/internal/provider/sender"
	"github.com/hookconform/hookconform/internal/provider/variation"
)

// Vary sends events in every form of some variations.
type Vary struct {
	Events     Ref
	Variations []variation.Variation
	// AsReplay keeps the timestamp of the event's first request, as anyone who had seen that would have to.
	AsReplay bool
}

// Perform ends a check whose variations do not exist in the provider's scheme.
func (v Vary) Perform(ctx context.Context, s *Stage) error {
	events, err := s.Take(v.Events)
	if err != nil {
		return err
	}
	s.Answers = nil
	for _, e := range events {
		if v.AsReplay && e.Original == nil {
			return ErrNothingSent
		}
		err := sendForms(ctx, s, v.Variations, func(d *deliver.Delivery) error {
			if d.Event = e; v.AsReplay {
				d.Build = stamped(e.Original.Draft.Timestamp, d.Build)
			}
			return nil
		})
		if err != nil {
			return err
		}
	}
	return nil
}

func stamped(timestamp string, build variation.Build) variation.Build {
	return func(d sender.Draft) *wire.Request {
		d.Timestamp = timestamp
		return build(d)
	}
}

// VaryNew sends each form of some variations on a new event of its own.
type VaryNew struct{ Variations []variation.Variation }

// Perform puts the focus on the new events.
func (v VaryNew) Perform(ctx context.Context, s *Stage) error {
	s.Answers = nil
	err := sendForms(ctx, s, v.Variations, func(d *deliver.Delivery) (err error) {
		if d.Event == nil {
			d.Event, err = s.Line.NewEvent(ctx, sender.EventSpec{})
		}
		return err
	})
	s.Introduce("", s.Answers.Events()...)
	return err
}

// sendForms lets cast choose each delivery's event. It comes with one if the forms of its variation share theirs.
func sendForms(ctx context.Context, s *Stage, variations []variation.Variation, cast func(*deliver.Delivery) error) error {
	for _, v := range variations {
		var shared *deliver.Event
		for _, form := range v.Forms(s.Profile) {
			if form.Key != nil && (bytes.Equal(form.Key, s.Keys.Current) || bytes.Equal(form.Key, s.Keys.Previous)) {
				continue // the user chose this very secret, so it is no forgery
			}
			d := deliver.InForm(v, form)
			d.Event = shared
			err := cast(&d)
			if err == nil && form.State != "" {
				d.Event.MarkOdd(form.State)
				err = d.Event.Revise(func(spec *sender.EventSpec) { spec.State = form.State })
			}
			if err != nil {
				return err
			}
			if v.OneEvent {
				shared = d.Event
			}
			if err := s.SendAlso(ctx, d); err != nil {
				return err
			}
		}
	}
	if len(s.Answers) == 0 {
		return outcome.NotApplicable("The scheme of %s leaves no room for this case: %s.", s.Profile.Title, variations[0].Description)
	}
	return nil
}
