package engine

import (
	"context"
	"io"
	"slices"
	"strings"

	"github.com/cucumber/godog"

	"github.com/hookconform/hookconform/internal/session"
	"github.com/hookconform/hookconform/internal/suite"
	"github.com/hookconform/hookconform/steps"
)

// sideBySide is how many scenarios run at once. Most are waiting for effects; the session bounds the requests.
const sideBySide = 32

const silentFormat = "hookconform-silent"

// The registry has no lock, so this cannot wait until a run needs it.
func init() {
	godog.Format(silentFormat, "Prints nothing; hookconform collects its results in hooks.", func(suite string, out io.Writer) godog.Formatter {
		return silent{godog.NewBaseFmt(suite, out)}
	})
}

// silent spares godog the work of a summary that nobody reads.
type silent struct{ *godog.BaseFmt }

func (silent) Summary() {}

func (j *Job) checksOf(phase suite.Phase) (checks []suite.Check) {
	for _, check := range j.options.Suite.Checks {
		if check.Phase == phase && j.planned[check.ID] {
			checks = append(checks, check)
		}
	}
	return checks
}

// run hands each phase's scenarios to godog. Results come from the hooks, never from godog's
// own summary, which counts a skipped scenario as passed.
func (j *Job) run(ctx context.Context, phases ...suite.Phase) {
	for _, phase := range phases {
		checks := j.checksOf(phase)
		if len(checks) == 0 || ctx.Err() != nil {
			continue
		}
		options := &godog.Options{Format: silentFormat, Output: io.Discard, NoColors: true, Strict: true, Concurrency: 1, DefaultContext: ctx}
		if phase == suite.Genuine || phase == suite.Hostile {
			options.Concurrency = sideBySide
		}
		options.FeatureContents, options.Tags = sourcesOf(checks)
		godog.TestSuite{Options: options, ScenarioInitializer: func(scenario *godog.ScenarioContext) { j.bind(ctx, scenario, checks) }}.Run()
	}
}

// sourcesOf returns the features that hold the checks, and the filter that picks them out. The built-in
// scenarios go without their prose and their unselected neighbours, since godog parses them anew for every endpoint.
func sourcesOf(checks []suite.Check) (features []godog.Feature, filter string) {
	const builtIn = suite.BuiltInTag
	tags := []string{builtIn}
	text := []byte(builtIn + "\nFeature: Built in\n")
	for _, check := range checks {
		if !check.Custom {
			text = append(text, check.Tag()+"\n"+check.Gherkin+"\n"...)
			continue
		}
		tags = append(tags, check.Tag())
		if !slices.ContainsFunc(features, func(f godog.Feature) bool { return f.Name == check.File.Name }) {
			features = append(features, godog.Feature{Name: check.File.Name, Contents: check.File.Text})
		}
	}
	return slices.Insert(features, 0, godog.Feature{Name: builtIn, Contents: text}), strings.Join(tags, ",")
}

// bind gives one scenario a Case of its own, and collects its result.
func (j *Job) bind(run context.Context, scenario *godog.ScenarioContext, checks []suite.Check) {
	var (
		id      string
		current *session.Case
		ended   error
	)
	scenario.Before(func(ctx context.Context, pickle *godog.Scenario) (context.Context, error) {
		for _, tag := range pickle.Tags {
			if i := slices.IndexFunc(checks, func(c suite.Check) bool { return c.Tag() == tag.Name }); i >= 0 {
				id = checks[i].ID
			}
		}
		current = j.session.NewCase(id)
		steps.Register(scenario, pickle, current)
		return ctx, nil
	})
	// godog does not look at the context by itself.
	scenario.StepContext().Before(func(ctx context.Context, _ *godog.Step) (context.Context, error) { return ctx, run.Err() })
	scenario.StepContext().After(func(ctx context.Context, _ *godog.Step, _ godog.StepResultStatus, err error) (context.Context, error) {
		if ended == nil {
			ended = err
		}
		return ctx, nil
	})
	scenario.After(func(ctx context.Context, _ *godog.Scenario, err error) (context.Context, error) {
		// What a check saw while the run was being stopped is not the endpoint's doing.
		if run.Err() != nil {
			return ctx, nil
		}
		if ended == nil {
			ended = err
		}
		result := current.Result(ended)
		j.mu.Lock()
		j.results[id] = append(j.results[id], result)
		j.mu.Unlock()
		j.progress("")
		return ctx, nil
	})
}
