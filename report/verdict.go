package report

// Judge works out the verdict of every endpoint, and of the run, from the checks.
func (r *Report) Judge() {
	r.Verdict = Conformant
	if r.Interrupted || len(r.Endpoints) == 0 {
		r.Verdict = Incomplete
	}
	for i := range r.Endpoints {
		endpoint := &r.Endpoints[i]
		endpoint.Judge()
		r.Verdict = worse(r.Verdict, endpoint.Verdict)
	}
}

// Judge works out the endpoint's verdict and its covered extended checks.
// A waiver changes neither: it only affects the exit code.
func (e *Endpoint) Judge() {
	e.Verdict = Conformant
	e.ExtendedCovered = []string{}
	earned := false
	for _, check := range e.Checks {
		if check.Extended && (check.Status == Pass || check.Status == Fail) {
			e.ExtendedCovered = append(e.ExtendedCovered, check.ID)
		}
		if check.Level == Should {
			continue
		}
		switch {
		case check.Status == Pass:
			earned = true
		case check.Status == Fail:
			e.Verdict = Nonconformant
		case check.Status == NotApplicable:
		case check.Status == Skipped && check.Extended: // its hook was not given
		default:
			e.Verdict = worse(e.Verdict, Incomplete)
		}
	}
	if !earned || e.Interrupted || e.Unreachable {
		e.Verdict = worse(e.Verdict, Incomplete)
	}
}

func worse(a, b Verdict) Verdict {
	if a == Nonconformant || b == Conformant {
		return a
	}
	return b
}

// ExitPolicy says which outcomes fail a run.
type ExitPolicy struct {
	// Strict makes a failed should fail the run.
	Strict bool
	// AllowIncomplete lets a run with an inconclusive must succeed.
	AllowIncomplete bool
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
	reached, undecided := false, r.Interrupted
	for _, endpoint := range r.Endpoints {
		reached = reached || !endpoint.Unreachable
		// A problem counts even when only shoulds were selected.
		undecided = undecided || endpoint.Unreachable || endpoint.Interrupted || endpoint.decidedNothing()
		for _, check := range endpoint.Checks {
			waived := check.Waiver != nil && check.Waiver.State == WaiverActive
			if check.Status == Fail && !waived && (check.Level != Should || policy.Strict) {
				return ExitFailed
			}
			if check.Status == Inconclusive && check.Level != Should {
				undecided = true
			}
		}
	}
	switch {
	case !reached && !r.Interrupted && len(r.Endpoints) > 0:
		return ExitUsage
	case r.Interrupted, undecided && !policy.AllowIncomplete:
		return ExitIncomplete
	}
	return ExitOK
}

// decidedNothing reports a problem that left every selected check without a result.
func (e *Endpoint) decidedNothing() bool {
	for _, check := range e.Checks {
		if check.Status == Pass || check.Status == Fail {
			return false
		}
	}
	return e.Problem != ""
}
