package report

import "slices"

// ExitPolicy says which outcomes fail a run.
type ExitPolicy struct {
	// Strict makes a failed should fail the run.
	Strict bool `json:"strict"`
	// AllowIncomplete lets a run with an inconclusive must succeed, as long as every endpoint was tested to the end.
	AllowIncomplete bool `json:"allow_incomplete"`
}

// The exit codes of a run.
const (
	ExitOK         = 0
	ExitFailed     = 1
	ExitUsage      = 2 // also when no endpoint could be reached
	ExitIncomplete = 3
)

// ExitCode is the process exit code that the report calls for.
func (r *Report) ExitCode(policy ExitPolicy) int {
	reached, open := false, r.Interrupted || r.decidedNothing()
	for i := range r.Endpoints {
		e := &r.Endpoints[i]
		if slices.ContainsFunc(e.Checks, policy.failsFor) {
			return ExitFailed
		}
		reached = reached || !e.Unreachable
		open = open || e.untested() || slices.ContainsFunc(e.Checks, policy.waitsFor)
	}
	switch {
	case !reached && !r.Interrupted && len(r.Endpoints) > 0:
		return ExitUsage
	case open:
		return ExitIncomplete
	}
	return ExitOK
}

// failsFor reports a failure that fails the run.
func (p ExitPolicy) failsFor(c Check) bool {
	return c.Status == Fail && !c.waived() && (c.Level != Should || p.Strict)
}

// waitsFor reports an undecided check that keeps the run from succeeding.
func (p ExitPolicy) waitsFor(c Check) bool {
	return obstructs(c) && !p.AllowIncomplete
}

// untested reports an endpoint that no policy excuses: its test was cut short, or it was tried and nothing was decided.
func (e *Endpoint) untested() bool {
	t := tallyOf(*e)
	return e.cutShort() || t.decided() == 0 && (t.Inconclusive > 0 || e.Problem != "")
}

// decidedNothing reports a run in which no check passed or failed. A shard that got no endpoint is only a part of a run.
func (r *Report) decidedNothing() bool {
	emptyShard := r.Shard != nil && len(r.Endpoints) == 0
	return !emptyShard && tallyOf(r.Endpoints...).decided() == 0
}
