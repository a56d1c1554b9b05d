package engine

import (
	"context"
	"io"
	"slices"
	"strings"

	"github.com/cucumber/godog"

	"github.com/hookconform/hookconform/internal/check"
	"github.com/hookconform/hookconform/internal/suite"
	"github.com/hookconform/hookconform/steps"
)

// sideBySide is how many scenarios run at once. Most are waiting for effects; the assessment bounds the requests.
const sideBySide = 32

// play runs scenarios, and passes each finished check's result to keep, under the job's lock.
func (j *Job) play(ctx context.Context, checks []suite.Check, together bool, keep func(id string, result *check.Result)) {
	rows := map[string][]*check.Result{}
	collect := func(result *check.Result) {
		j.mu.Lock()
		defer j.mu.Unlock()
		id := result.Spec.ID
		if rows[id] = append(rows[id], result); len(rows[id]) == result.Spec.Runs {
			keep(id, check.Gravest(rows[id]))
		}
	}
	if ctx.Err() != nil {
		return
	}
	var plain, withOwnSteps []suite.Check
	for _, spec := range checks {
		if c := j.assessment.NewCase(spec); steps.Screen(ctx, c) {
			collect(c.Result(nil))
			j.progress("")
		} else if spec.HasOwnSteps() {
			withOwnSteps = append(withOwnSteps, spec)
		} else {
			plain = append(plain, spec)
		}
	}
	// The user's definitions may bring hooks, which are meant for the scenarios that use them and no others.
	j.hand(ctx, plain, together, nil, collect)
	j.hand(ctx, withOwnSteps, together, j.options.OwnSteps, collect)
}

// hand gives scenarios to godog. Results come from its hooks, never from its summary, which counts a skipped scenario as passed.
func (j *Job) hand(ctx context.Context, checks []suite.Check, together bool, own OwnSteps, collect func(*check.Result)) {
	if len(checks) == 0 || ctx.Err() != nil {
		return
	}
	options := &godog.Options{Format: "progress", Output: io.Discard, Strict: true, Concurrency: 1, DefaultContext: ctx}
	if together {
		options.Concurrency = sideBySide
	}
	options.FeatureContents, options.Tags = sourcesOf(checks)
	godogVariables.guard()
	defer godogVariables.release()
	godog.TestSuite{
		Options:              options,
		TestSuiteInitializer: func(*godog.TestSuiteContext) { godogVariables.restore() },
		ScenarioInitializer:  func(scenario *godog.ScenarioContext) { j.bind(ctx, scenario, checks, own, collect) },
	}.Run()
}

// sourcesOf returns the features that hold the checks, and the filter that picks them out. The built-in
// scenarios go without their prose and their unselected neighbours, since godog parses them anew for every endpoint.
func sourcesOf(checks []suite.Check) (features []godog.Feature, filter string) {
	const builtIn = suite.BuiltInTag
	tags := []string{builtIn}
	text := []byte(builtIn + "\nFeature: Built in\n")
	for _, spec := range checks {
		if !spec.Custom {
			text = append(text, spec.Tag()+"\n"+spec.Gherkin+"\n"...)
			continue
		}
		tags = append(tags, spec.Tag())
		if !slices.ContainsFunc(features, func(f godog.Feature) bool { return f.Name == spec.File.Name }) {
			features = append(features, godog.Feature{Name: spec.File.Name, Contents: spec.File.Text})
		}
	}
	return slices.Insert(features, 0, godog.Feature{Name: builtIn, Contents: text}), strings.Join(tags, ",")
}

// bind gives one scenario a Case of its own, and collects its result. Our hooks enclose the user's.
func (j *Job) bind(run context.Context, scenario *godog.ScenarioContext, checks []suite.Check, own OwnSteps, collect func(*check.Result)) {
	var current *check.Case
	scenario.Before(func(ctx context.Context, pickle *godog.Scenario) (context.Context, error) {
		for _, tag := range pickle.Tags {
			if i := slices.IndexFunc(checks, func(c suite.Check) bool { return c.Tag() == tag.Name }); i >= 0 {
				current = j.assessment.NewCase(checks[i])
			}
		}
		return steps.Register(ctx, scenario, pickle, current), nil
	})
	// godog does not look at the context by itself.
	scenario.StepContext().Before(func(ctx context.Context, _ *godog.Step) (context.Context, error) { return ctx, run.Err() })
	if own != nil {
		own(scenario)
	}
	scenario.After(func(ctx context.Context, _ *godog.Scenario, err error) (context.Context, error) {
		// What a check saw while the run was being stopped is not the endpoint's doing.
		if run.Err() == nil {
			collect(current.Result(err))
			j.progress("")
		}
		return ctx, nil
	})
}
