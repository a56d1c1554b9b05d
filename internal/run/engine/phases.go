package engine

import (
	"context"
	"slices"
	"sync"

	"github.com/hookconform/hookconform/internal/check"
	"github.com/hookconform/hookconform/internal/check/outcome"
	"github.com/hookconform/hookconform/internal/suite"
)

// repetitions is how often a check is run again when chance could explain its result.
const repetitions = 2

func (j *Job) checksOf(phase suite.Phase) (checks []suite.Check) {
	for _, spec := range j.options.Suite.Checks {
		if spec.Phase == phase && j.planned[spec.ID] {
			spec.Level, _ = spec.LevelFor(j.profile)
			checks = append(checks, spec)
		}
	}
	return checks
}

// run takes the phases in turn. A result that chance could explain is settled by running its check again.
func (j *Job) run(ctx context.Context, phases ...suite.Phase) {
	for _, phase := range phases {
		together := phase == suite.Genuine || phase == suite.Hostile
		checks := j.checksOf(phase)
		j.play(ctx, checks, together, func(id string, result *check.Result) { j.results[id] = result })
		doubtful := slices.DeleteFunc(checks, func(c suite.Check) bool {
			return j.results[c.ID] == nil || !j.results[c.ID].NeedsRepeating()
		})
		j.repeat(ctx, doubtful, together)
	}
}

// confirmAlive ends the run with a plain delivery, since no later check would notice that the last one has killed the endpoint.
func (j *Job) confirmAlive(ctx context.Context) {
	a := j.assessment
	if a.Gate.Halted() != nil {
		return
	}
	if _, err := a.Line.Courier("conclusion").Control(ctx); err != nil && ctx.Err() == nil {
		a.Gate.Halt(outcome.Of(err))
	}
}

func (j *Job) repeat(ctx context.Context, checks []suite.Check, together bool) {
	runs := map[string][]*check.Result{}
	for _, spec := range checks {
		runs[spec.ID] = append(runs[spec.ID], j.results[spec.ID])
	}
	var playing sync.WaitGroup
	for range repetitions {
		playing.Go(func() {
			j.play(ctx, checks, together, func(id string, result *check.Result) { runs[id] = append(runs[id], result) })
		})
		if !together {
			playing.Wait()
		}
	}
	playing.Wait()
	for id, results := range runs {
		if j.results[id] = check.Confirm(j.assessment, results); ctx.Err() != nil {
			delete(j.results, id)
		}
	}
}
