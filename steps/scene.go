package steps

import (
	"context"
	"errors"
	"fmt"
	"regexp"
	"slices"
	"strings"
	"time"

	"github.com/cucumber/godog"
	messages "github.com/cucumber/messages/go/v34"

	"github.com/hookconform/hookconform/internal/check"
	"github.com/hookconform/hookconform/internal/check/outcome"
	"github.com/hookconform/hookconform/internal/check/script"
	"github.com/hookconform/hookconform/internal/suite"
	"github.com/hookconform/hookconform/report"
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
	if !c.Check.HasOwnSteps() {
		definitions.Step(anyText, b.run)
	} else {
		definitions.Step(b.builtInTexts(), b.run)
	}
	definitions.StepContext().Before(b.before)
	definitions.StepContext().After(b.after)
	return context.WithValue(ctx, scenarioKey{}, &Scenario{scene: b.scene, later: b.later})
}

// Screen carries out the conditions that a scenario opens with, and reports whether they end its check.
// It is for the engine, which then spares godog that scenario: a fleet would spend a twentieth of its time on them.
func Screen(ctx context.Context, c *check.Case) (ended bool) {
	s := &scene{Stage: script.NewStage(c)}
	for _, step := range c.Check.Steps {
		r, err := read(step.Text, step.Rows)
		// The rows of an outline may differ in their conditions.
		if err != nil || step.Own || !r.isCondition || c.Check.Runs > 1 {
			break
		}
		if _, err := r.run(ctx, s, r.arguments); err != nil {
			c.EndStep("", err, false)
			return true
		}
	}
	return false
}

// errEnded keeps godog from running a step after one of our hooks has ended the check.
var errEnded = errors.New("the check has ended")

var anyText = regexp.MustCompile("")

// binding takes a check through godog's hooks, step by step.
type binding struct {
	scene    *scene
	scenario *godog.Scenario
	step     *godog.Step
	// shown is what the step has shown to hold.
	shown string
	// ended is set once the check has ended. godog may still go through the remaining steps.
	ended bool
}

func (b *binding) isOwn(step *godog.Step) bool {
	return slices.ContainsFunc(b.scene.Check.Steps, func(s suite.Step) bool { return s.Own && s.Text == step.Text })
}

// later returns the steps after the one that is running or, in a hook before the first, all of them.
func (b *binding) later() []*godog.Step {
	return b.scenario.Steps[slices.Index(b.scenario.Steps, b.step)+1:]
}

// builtInTexts matches the scenario's built-in steps, and nothing that could be one of the user's.
func (b *binding) builtInTexts() *regexp.Regexp {
	var texts []string
	for _, step := range b.scenario.Steps {
		if !b.isOwn(step) {
			texts = append(texts, regexp.QuoteMeta(step.Text))
		}
	}
	return regexp.MustCompile("^(?:" + strings.Join(texts, "|") + ")$")
}

// isThen also holds for the steps of a list, which begin with * in place of a keyword.
func isThen(step *godog.Step) bool {
	return step.Type != messages.PickleStepType_CONTEXT && step.Type != messages.PickleStepType_ACTION
}

func (b *binding) before(ctx context.Context, step *godog.Step) (context.Context, error) {
	if b.ended {
		return ctx, errEnded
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
	later := b.later()
	if err == nil && len(later) > 0 {
		err = takeBaselines(ctx, b.scene, later)
	} else if err == nil {
		err = script.RequireAmendmentsSent(b.scene.Stage)
	}
	if err != nil && !isThen(step) && outcome.Of(err).Status == report.Fail {
		outcome.Of(err).Observed += fmt.Sprintf(" That was the premise %q.", step.Text)
	}
	b.scene.Latest, b.ended = b.scene.Answers, err != nil
	b.scene.EndStep(b.shown, err, len(later) == 0)
	return ctx, nil
}
