package report

import (
	"fmt"
	"slices"
)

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
	if !earned || e.cutShort() {
		e.Verdict = worse(e.Verdict, Incomplete)
	}
}

func worse(a, b Verdict) Verdict {
	if a == Nonconformant || b == Conformant {
		return a
	}
	return b
}

// cutShort reports an endpoint whose test did not reach its end.
func (e *Endpoint) cutShort() bool { return e.Interrupted || e.Unreachable || e.Untestable }

// judged is a copy whose verdicts are worked out from the checks, since a saved one may have been edited.
func (r *Report) judged() *Report {
	judged := *r
	judged.Endpoints = slices.Clone(r.Endpoints)
	judged.Judge()
	for i, saved := range r.Endpoints {
		if e := &judged.Endpoints[i]; saved.Verdict != "" && saved.Verdict != e.Verdict {
			e.Notes = append(slices.Clip(e.Notes), fmt.Sprintf(
				"The report was saved with the verdict %s, which its checks do not bear out. The verdict shown is worked out from them.", saved.Verdict))
		}
	}
	return &judged
}
