package engine

import (
	"context"
	"io"
	"slices"
	"strings"
	"sync"

	"github.com/cucumber/godog"

	"github.com/hookconform/hookconform/internal/check/session"
	"github.com/hookconform/hookconform/internal/run/suite"
	"github.com/hookconform/hookconform/report"
	"github.com/hookconform/hookconform/steps"
)

// sideBySide is how many scenarios run at once. Most are waiting for effects; the session bounds the requests.
const sideBySide = 32

// repetitions is how often a check is run again when chance could explain its result.
const repetitions = 2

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
			check.Level, _ = check.LevelFor(j.profile)
			checks = append(checks, check)
		}
	}
	return checks
}

// run takes the phases in turn. A result that chance could explain is settled by running its check again.
func (j *Job) run(ctx context.Context, phases ...suite.Phase) {
	for _, phase := range phases {
		together := phase == suite.Genuine || phase == suite.Hostile
		checks := j.checksOf(phase)
		j.play(ctx, checks, together, func(id string, result *session.Result) { j.results[id] = result })
		doubtful := slices.DeleteFunc(checks, func(c suite.Check) bool {
			return j.results[c.ID] == nil || !j.results[c.ID].NeedsRepeating()
		})
		j.repeat(ctx, doubtful, together)
	}
}

func (j *Job) repeat(ctx context.Context, checks []suite.Check, together bool) {
	runs := map[string][]*session.Result{}
	for _, check := range checks {
		runs[check.ID] = append(runs[check.ID], j.results[check.ID])
	}
	var playing sync.WaitGroup
	for range repetitions {
		playing.Go(func() {
			j.play(ctx, checks, together, func(id string, result *session.Result) { runs[id] = append(runs[id], result) })
		})
		if !together {
			playing.Wait()
		}
	}
	playing.Wait()
	for id, results := range runs {
		if j.results[id] = j.session.Confirm(results); ctx.Err() != nil {
			delete(j.results, id)
		}
	}
}

// play hands scenarios to godog, and passes each finished check's result to keep, under the job's lock.
// Results come from the hooks, never from godog's own summary, which counts a skipped scenario as passed.
func (j *Job) play(ctx context.Context, checks []suite.Check, together bool, keep func(id string, result *session.Result)) {
	if len(checks) == 0 || ctx.Err() != nil {
		return
	}
	rows := map[string][]*session.Result{}
	collect := func(check suite.Check, result *session.Result) {
		j.mu.Lock()
		defer j.mu.Unlock()
		if rows[check.ID] = append(rows[check.ID], result); len(rows[check.ID]) == check.Runs {
			keep(check.ID, slices.MinFunc(rows[check.ID], graver))
		}
	}
	options := &godog.Options{Format: silentFormat, Output: io.Discard, NoColors: true, Strict: true, Concurrency: 1, DefaultContext: ctx}
	if together {
		options.Concurrency = sideBySide
	}
	options.FeatureContents, options.Tags = sourcesOf(checks)
	godog.TestSuite{Options: options, ScenarioInitializer: func(scenario *godog.ScenarioContext) { j.bind(ctx, scenario, checks, collect) }}.Run()
}

// graver orders the results of a scenario that ran once for each row of its examples.
func graver(a, b *session.Result) int {
	gravity := []report.Status{report.Fail, report.Inconclusive, report.Skipped, report.Pass, report.NotApplicable}
	return slices.Index(gravity, a.Status) - slices.Index(gravity, b.Status)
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
func (j *Job) bind(run context.Context, scenario *godog.ScenarioContext, checks []suite.Check, collect func(suite.Check, *session.Result)) {
	var (
		check     suite.Check
		stepsLeft int
		current   *session.Case
		ended     error
	)
	scenario.Before(func(ctx context.Context, pickle *godog.Scenario) (context.Context, error) {
		for _, tag := range pickle.Tags {
			if i := slices.IndexFunc(checks, func(c suite.Check) bool { return c.Tag() == tag.Name }); i >= 0 {
				check = checks[i]
			}
		}
		current, stepsLeft = j.session.NewCase(check), len(pickle.Steps)
		steps.Register(scenario, pickle, current)
		return ctx, nil
	})
	// godog does not look at the context by itself.
	scenario.StepContext().Before(func(ctx context.Context, _ *godog.Step) (context.Context, error) { return ctx, run.Err() })
	scenario.StepContext().After(func(ctx context.Context, _ *godog.Step, _ godog.StepResultStatus, err error) (context.Context, error) {
		if ended == nil {
			ended, stepsLeft = err, stepsLeft-1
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
		collect(check, current.Result(ended, stepsLeft == 0))
		j.progress("")
		return ctx, nil
	})
}
