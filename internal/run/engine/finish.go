package engine

import (
	"cmp"
	"fmt"
	"slices"

	"github.com/hookconform/hookconform/internal/check"
	"github.com/hookconform/hookconform/internal/check/outcome"
	"github.com/hookconform/hookconform/internal/endpoint/target"
	"github.com/hookconform/hookconform/internal/run/remit"
	"github.com/hookconform/hookconform/internal/suite"
	"github.com/hookconform/hookconform/internal/support/redact"
	"github.com/hookconform/hookconform/report"
)

// Finish closes the target and returns the judged result, with an entry for every check of the suite.
func (j *Job) Finish() report.Endpoint {
	if j.redactor == nil {
		j.redactor = target.Redactor(j.endpoint)
	}
	result := report.Endpoint{Name: target.SigningRedactor(j.endpoint).Text(j.endpoint.Name), URL: j.endpoint.URL, StartedAt: j.started.UTC(), DurationMS: check.Milliseconds(j.spent)}
	j.closeInto(&result)
	result.URL = j.redactor.Text(redact.URL(result.URL))
	result.Problem = j.redactor.Text(result.Problem)
	result.Interrupted = !j.audited && (j.openErr == nil || j.interrupted)
	if result.Interrupted {
		result.Problem, result.Unreachable = "The run was stopped before this endpoint was finished.", false
	}
	result.Checks = make([]report.Check, 0, len(j.options.Suite.Checks))
	for _, spec := range j.options.Suite.Checks {
		result.Checks = append(result.Checks, j.resultOf(spec, result.Problem, result.Unreachable))
	}
	j.setCauses(result.Checks)
	// A missing probe is no problem for a selection that was decided without one.
	undecided := slices.ContainsFunc(result.Checks, func(c report.Check) bool { return c.Status == report.Inconclusive })
	if result.Problem != "" && !undecided && j.assessment != nil && j.assessment.Gate.Halted() == nil {
		result.Notes, result.Problem = append(result.Notes, result.Problem), ""
	}
	result.Untestable = !result.Unreachable && !result.Interrupted && j.untestable(undecided)
	remit.Record(&result, j.endpoint, j.profile, j.options.Suite)
	result.Judge()
	return result
}

// untestable reports an endpoint that answered, and yet could not be tested to the end. Checks that need
// no delivery are decided even if the first is refused, so that counts only if it left something undecided.
func (j *Job) untestable(undecided bool) bool {
	a := j.assessment
	if a.Gate.Halted() != nil {
		return undecided || a.First.Diagnosis == nil
	}
	return undecided && a.RequireDiscernment() != nil
}

// closeInto ends what the job started, and notes what the assessment learnt.
func (j *Job) closeInto(result *report.Endpoint) {
	if j.openErr != nil {
		result.Unreachable, result.Problem = true, outcome.Of(j.openErr).Observed
	}
	if a := j.assessment; a != nil {
		a.Line.Close()
		j.auditor.Conclude(j.finished())
		result.Unreachable, result.Problem, result.Notes = !a.Line.Answered.Load(), j.auditor.Problem(), j.auditor.Notes()
		result.EffectLagMS = check.Milliseconds(a.Prober.Lag())
	}
	if j.target != nil {
		result.URL = cmp.Or(result.URL, j.target.URLs[0])
		if err := j.target.Close(); err != nil {
			result.Notes = append(result.Notes, j.redactor.Text(fmt.Sprintf("Cleaning up failed: %v.", err)))
		}
	}
}

func (j *Job) resultOf(spec suite.Check, problem string, unreachable bool) (result report.Check) {
	level, applies := spec.LevelFor(j.profile)
	run := cmp.Or(j.results[spec.ID], &check.Result{Check: report.Check{Status: report.Inconclusive, Message: problem}})
	switch {
	case !applies:
		result = report.Check{Status: report.NotApplicable, Message: "The profile of " + j.profile.Title + " rules this check out."}
	case !j.selected[spec.ID]:
		result = report.Check{Status: report.Skipped, Deselected: true, Message: "Left out of the selection."}
	default:
		result = run.Check
	}
	result.ID, result.Group, result.Title, result.Level = spec.ID, spec.Group, spec.Title, level
	result.Extended, result.Custom = spec.Extended, spec.Custom
	// Descriptions of checks that never began would be half of what a dead endpoint adds to a report.
	if unreachable && result.Status != report.Fail {
		return result
	}
	advice := spec.AdviceFor(run.Symptom)
	result.Rule, result.Why, result.Fix, result.Gherkin = spec.Basis, advice.Why, advice.Fix, spec.Gherkin
	return result
}
