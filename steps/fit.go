package steps

import (
	"bytes"
	"context"
	"slices"
	"time"

	"github.com/hookconform/hookconform/internal/check"
	"github.com/hookconform/hookconform/internal/network/wire"
	"github.com/hookconform/hookconform/internal/provider/profile"
	"github.com/hookconform/hookconform/internal/provider/sender"
	"github.com/hookconform/hookconform/internal/provider/variation"
	"github.com/hookconform/hookconform/internal/suite"
)

// A sentence that can end its check as not applicable declares that with needing or mootIf.
// A saved report is held against those declarations before it is certified or resumed.

// needing ends the check before the sentence runs, if the terms do not meet a requirement.
func (s sentence) needing(require func(check.Terms) error) sentence {
	run := s.run
	s.require = require
	s.run = func(ctx context.Context, scene *scene, in arguments) (string, error) {
		if err := require(scene.Terms()); err != nil {
			return "", err
		}
		return run(ctx, scene, in)
	}
	return s
}

// ofProvider is a condition on the terms alone.
func ofProvider(text string, require func(check.Terms) error) sentence {
	return given(text, func(*scene) error { return nil }).needing(require)
}

// mootIf says under which terms the sentence may find, as it runs, that its check does not apply.
// sent are the variations of the scenario's steps so far.
func (s sentence) mootIf(moot func(t check.Terms, sent []variation.Variation) bool) sentence {
	s.moot = moot
	return s
}

func byEndpoint(check.Terms, []variation.Variation) bool { return true }

func isUpsert(t check.Terms, _ []variation.Variation) bool { return t.Upsert }

func isTransportExempt(t check.Terms, _ []variation.Variation) bool { return t.TransportExempt }

// isUpsertOrAddsFields allows for excuseExtraField, which may leave no delivery to judge.
func isUpsertOrAddsFields(t check.Terms, sent []variation.Variation) bool {
	leavesFields := func(v variation.Variation, r *wire.Request) bool {
		return v.Name == variation.UnknownField || !bytes.Contains(r.Body, []byte(variation.ExtraField))
	}
	return t.Upsert || len(sent) > 0 && !alwaysYields(t.Profile, sent, leavesFields)
}

func anyRequest(variation.Variation, *wire.Request) bool { return true }

// alwaysYields reports whether the variations give a wanted request whichever event they are tried on.
func alwaysYields(p *profile.Profile, variations []variation.Variation, wanted func(variation.Variation, *wire.Request) bool) bool {
	// A body with next to nothing in it stands for the user's own payloads.
	events := []sender.Event{{ID: "1", Resource: "1", Body: []byte(`{"n":1}`)}}
	for _, eventType := range p.EventTypes() {
		if e, err := sender.NewEvent(p, sender.EventSpec{Type: eventType}); err == nil {
			events = append(events, e)
		}
	}
	for _, e := range events {
		draft := sender.NewDraft(p, e, [][]byte{[]byte("a key")}, time.Now())
		yields := func(v variation.Variation) bool {
			return slices.ContainsFunc(v.Forms(p), func(form variation.Form) bool {
				request := form.Build(draft)
				return request != nil && wanted(v, request)
			})
		}
		if !slices.ContainsFunc(variations, yields) {
			return false
		}
	}
	return true
}

// FitOf works out whether a check applies, without sending anything. It is for the harness's own engine.
func FitOf(c suite.Check, t check.Terms) check.Fit {
	if _, applies := c.LevelFor(t.Profile); !applies {
		return check.DoesNotApply
	}
	// An outline applies if any of its rows does.
	fit := check.DoesNotApply
	for row := range slices.Chunk(c.Steps, len(c.Steps)/c.Runs) {
		fit = min(fit, fitOfRow(row, t))
	}
	return fit
}

func fitOfRow(steps []suite.Step, t check.Terms) check.Fit {
	fit := check.Applies
	var sent []variation.Variation
	for _, step := range steps {
		r, err := read(step.Text, step.Rows)
		if err != nil || step.Own {
			return check.MayNotApply
		}
		if r.require != nil && r.require(t) != nil || r.hasNoForm(t.Profile) {
			return check.DoesNotApply
		}
		sent = append(sent, r.variations...)
		if r.moot != nil && r.moot(t, sent) || len(r.variations) > 0 && !alwaysYields(t.Profile, r.variations, anyRequest) {
			fit = check.MayNotApply
		}
	}
	return fit
}

// hasNoForm reports a step whose variations do not exist in the provider's scheme.
func (in arguments) hasNoForm(p *profile.Profile) bool {
	return len(in.variations) > 0 && !slices.ContainsFunc(in.variations, func(v variation.Variation) bool { return len(v.Forms(p)) > 0 })
}
