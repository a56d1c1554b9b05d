package steps

import (
	"bytes"
	"cmp"
	"context"
	"errors"
	"slices"

	"github.com/hookconform/hookconform/internal/check/deliver"
	"github.com/hookconform/hookconform/internal/check/ledger"
	"github.com/hookconform/hookconform/internal/check/observe"
	"github.com/hookconform/hookconform/internal/check/outcome"
	"github.com/hookconform/hookconform/internal/check/script"
	"github.com/hookconform/hookconform/internal/provider/variation"
)

// handled is acknowledged and, where there is a probe, an effect for each event.
func handled(ctx context.Context, s *scene, answers deliver.Answers) (string, error) {
	answers, err := excuseExtraField(ctx, s, answers)
	if err != nil {
		return "", err
	}
	shown, err := acknowledged(ctx, s, answers)
	if err != nil || !s.Prober.Usable() {
		return shown, unlessDelayed(s, answers, err)
	}
	if sharesReading(s, answers) {
		return shown + " The probe showed work for each resource, but not for which of its events.", requireWork(ctx, s, answers)
	}
	// An earlier event's work says nothing of a later one about the same resource.
	sequels := answers.Where(func(a *deliver.Answer) bool {
		return isUnmeasured(a.Event) && !a.About().BaselineAt.IsZero() && a.About().Baseline != a.About().Origin
	})
	if err = requireWork(ctx, s, answers); err == nil && len(sequels) > 0 {
		_, err = handledAgain(ctx, s, sequels)
	}
	return shown + " The probe showed the work.", unlessDelayed(s, answers, err)
}

// sharesReading reports whether any of the resources has had several new events since its baseline.
func sharesReading(s *scene, answers deliver.Answers) bool {
	return slices.ContainsFunc(s.StoriesOf(answers.Events()), func(story script.Story) bool {
		return len(slices.DeleteFunc(story.Events, func(e *deliver.Event) bool { return !isUnmeasured(e) })) > 1
	})
}

func requireWork(ctx context.Context, s *scene, answers deliver.Answers) error {
	lost, err := s.Watcher.Lacking(ctx, deliver.ResourcesOf(answers.Events()), s.Ledger.ShowsWork)
	if err != nil || len(lost) == 0 {
		return err
	}
	ignored := answers.Where(func(a *deliver.Answer) bool { return slices.Contains(lost, a.About()) })
	short := s.Awaiting(outcome.Failed("Each event has an effect.", "Acknowledged, but with no effect: %s.", deliver.Blame(ignored...)), ignored.Events(), s.Ledger.ShowsWork)
	short.Suffices = true
	return short
}

// excuseExtraField drops the deliveries that were turned away only because their odd text needed a field of its own.
// Refusing unknown fields is a finding of its own, at a lower level.
func excuseExtraField(ctx context.Context, s *scene, answers deliver.Answers) (deliver.Answers, error) {
	needsField := func(a *deliver.Answer) bool {
		return a.Variation != variation.UnknownField && !a.Acknowledged() && bytes.Contains(a.Request.Body, []byte(variation.ExtraField))
	}
	if !answers.Any(needsField) {
		return answers, nil
	}
	plainField, err := variation.Named(variation.UnknownField)
	if err != nil {
		return nil, err
	}
	aside := s.Aside()
	if err := (script.VaryNew{Variations: []variation.Variation{plainField}}).Perform(ctx, aside); err != nil {
		return nil, err
	}
	if a := aside.Answers[0]; a.Acknowledged() || a.Unheard() {
		return answers, nil
	}
	if _, err := s.Courier.Control(ctx); err != nil {
		return nil, err
	}
	if answers = slices.DeleteFunc(slices.Clone(answers), needsField); len(answers) == 0 {
		return nil, outcome.NotApplicable("This payload has no field for such a value, and the endpoint refuses fields that it does not know.")
	}
	s.Remark("Forms that need a field of their own were left out, since the endpoint refuses unknown fields.")
	return answers, nil
}

// handledAgain is acknowledged, and an effect beyond those that the resource had at its last reading.
func handledAgain(ctx context.Context, s *scene, answers deliver.Answers) (string, error) {
	if err := cmp.Or(s.RequireProbe(), requireAcknowledged(ctx, s, answers)); err != nil {
		return "", err
	}
	baselines, resources := map[*ledger.Resource]ledger.Reading{}, deliver.ResourcesOf(answers.Events())
	if sharesReading(s, answers) {
		return "", errors.New("the probe cannot tell apart the effects of events about one resource that one step has delivered; give each a step of its own")
	}
	for _, r := range resources {
		baselines[r] = r.Baseline
	}
	moved := func(r *ledger.Resource, seen ledger.Reading) bool { return seen != baselines[r] }
	lost, err := s.Watcher.Lacking(ctx, resources, moved)
	if err != nil {
		return "", err
	}
	if len(lost) > 0 {
		return "", sequelLost(s, answers.Where(func(a *deliver.Answer) bool { return a.About() == lost[0] }).Last(), moved)
	}
	return "The " + answers.Last().Event.Describe() + " had an effect of its own.", s.Watcher.Snapshot(ctx, resources...)
}

func sequelLost(s *scene, sequel *deliver.Answer, moved observe.Test) error {
	e := sequel.Event
	earlier := cmp.Or(s.Courier.Sent.Where(func(a *deliver.Answer) bool { return a.Event.Trail == e.Trail && a.Event != e }).Last(), sequel)
	hint := ""
	switch stateless := e.Trail.Baseline.State == ""; {
	case s.Ledger.Idempotent && e.State == earlier.Event.State, s.Ledger.Idempotent && stateless && e.State == "":
		return outcome.NotApplicable("The work is declared to be an upsert, and these events do not differ in a status.")
	case s.Ledger.Idempotent && stateless:
		return errNoState
	case stateless && s.Ledger.Model().Sight() != ledger.Sighted:
		hint = " A probe that counts one row for each resource would show the same; have it count the work."
	}
	earlier.Blame()
	return s.Awaiting(outcome.Failed("Each event has an effect.", "After the %s, neither the count nor the state moved for %s.%s",
		earlier.Event.Describe(), deliver.Blame(sequel), hint), []*deliver.Event{e}, moved)
}
