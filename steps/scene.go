package steps

import (
	"context"
	"slices"
	"time"

	"github.com/cucumber/godog"
	messages "github.com/cucumber/messages/go/v34"

	"github.com/hookconform/hookconform/internal/check"
	"github.com/hookconform/hookconform/internal/check/script"
	"github.com/hookconform/hookconform/internal/suite"
)

// scene is one run of a scenario: its stage, and what a When of one check leaves for its Then.
type scene struct {
	*script.Stage
	challenge string
	stumble   *stumble
	// heldUp is how long a genuine delivery went unanswered beside a stalled request, if it did until that was dropped.
	heldUp time.Duration
}

// aside is a scene for a control that must leave this one's events and answers alone.
func (s *scene) aside() *scene { return &scene{Stage: s.Aside()} }

// Register binds the steps that a scenario uses to its check, and returns the context for them.
// It is for the harness's own engine, which alone can make a Case.
func Register(ctx context.Context, definitions *godog.ScenarioContext, scenario *godog.Scenario, c *check.Case) context.Context {
	b := &binding{scene: &scene{Stage: script.NewStage(c)}, scenario: scenario}
	bound := map[string]bool{}
	for _, step := range scenario.Steps {
		if bound[step.Text] || b.isOwn(step) {
			continue
		}
		// Validate has read every step. One that it has not is left for godog to call undefined.
		if r, err := read(step.Text, suite.Rows(step)); err == nil {
			definitions.Step(r.exactly, b.run)
			bound[step.Text] = true
		}
	}
	definitions.StepContext().Before(b.before)
	definitions.StepContext().After(b.after)
	return context.WithValue(ctx, scenarioKey{}, &Scenario{scene: b.scene})
}

// binding takes a check through godog's hooks, step by step.
type binding struct {
	scene    *scene
	scenario *godog.Scenario
	step     *godog.Step
	// shown is what the step has shown to hold.
	shown string
	// ended is set once a step has ended the check. godog still calls the hooks for the rest.
	ended bool
}

func (b *binding) isOwn(step *godog.Step) bool {
	return slices.ContainsFunc(b.scene.Check.Steps, func(s suite.Step) bool { return s.Own && s.Text == step.Text })
}

// isThen also holds for the steps of a list, which begin with * in place of a keyword.
func isThen(step *godog.Step) bool {
	return step.Type != messages.PickleStepType_CONTEXT && step.Type != messages.PickleStepType_ACTION
}

func (b *binding) before(ctx context.Context, step *godog.Step) (context.Context, error) {
	if b.ended {
		return ctx, nil
	}
	b.step, b.shown = step, ""
	if b.scene.BeginStep(isThen(step)); b.isOwn(step) && isThen(step) {
		return ctx, prepareOwnThen(ctx, b.scene)
	}
	return ctx, nil
}

func (b *binding) run(ctx context.Context) error {
	r, err := read(b.step.Text, suite.Rows(b.step))
	if err == nil {
		b.shown, err = r.run(ctx, b.scene, r.arguments)
	}
	return err
}

func (b *binding) after(ctx context.Context, step *godog.Step, _ godog.StepResultStatus, err error) (context.Context, error) {
	if b.ended {
		return ctx, nil
	}
	if b.isOwn(step) {
		b.shown, err = concludeOwn(b.scene, step, err)
	}
	b.scene.Latest, b.ended = b.scene.Answers, err != nil
	b.scene.EndStep(b.shown, err, step == b.scenario.Steps[len(b.scenario.Steps)-1])
	return ctx, nil
}
