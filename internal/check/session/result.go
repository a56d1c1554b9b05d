package session

import (
	"slices"

	"github.com/hookconform/hookconform/internal/check/ledger"
	"github.com/hookconform/hookconform/internal/run/suite"
	"github.com/hookconform/hookconform/report"
)

// Result is what came of a check. It is provisional until Conclude has weighed it against the whole run.
type Result struct {
	report.Check
	// Symptom is what went wrong, if that is of a known kind.
	Symptom ledger.Symptom

	check suite.Check
	circumstances
	byChance bool
	// sporadic marks forgeries that got through, and did not when they were sent again.
	sporadic bool
	// otherwise is the pass that every repetition gave. It holds if another check can answer for the loss.
	otherwise *Result
	// suspects are the deliveries that anything but a pass rests on.
	suspects []*answer
	// awaited is the work that was missing. With awaitsOnly, nothing else stands between the check and a pass.
	awaited    []*awaited
	awaitsOnly bool
}

// decide gives a result its status and its words.
func (s *Session) decide(r *Result, outcome *Outcome) {
	r.Status, r.Symptom, r.Message = outcome.Status, outcome.symptom, s.Redactor.Text(outcome.Observed)
	r.Expected, r.Observed, r.Log = "", "", ""
	if r.Status == report.Fail {
		r.Expected, r.Observed, r.Log = s.Redactor.Text(outcome.Expected), r.Message, s.recentLog()
	}
}

// NeedsRepeating reports whether chance could have brought the result about, so that it stands only if it comes again.
// Work that was interrupted is not repeated, since only the end of the run shows what became of it.
func (r *Result) NeedsRepeating() bool {
	switch {
	case r.admitsForgery():
		return true
	case !r.byChance || slices.Contains(r.check.Audits, r.Symptom):
		return false
	case r.disturbed && r.Status == report.Fail:
		return r.Symptom == ledger.Lost && !r.interrupted
	}
	return !r.disturbed || len(r.awaited) == 0
}

// admitsForgery reports a failure that stands whatever follows. Running it again shows only whether its form is the cause.
func (r *Result) admitsForgery() bool {
	return r.Status == report.Fail && r.Symptom == ledger.Admitted && r.check.Level == report.Must &&
		slices.ContainsFunc(r.suspects, (*answer).hasBadSignature)
}

// recurs reports whether one and the same delivery is a suspect in each of the runs.
func recurs(runs []*Result) bool {
	return slices.ContainsFunc(runs[0].suspects, func(suspect *answer) bool {
		return !slices.ContainsFunc(runs, func(r *Result) bool { return !slices.ContainsFunc(r.suspects, suspect.isLike) })
	})
}

// Confirm chooses among the runs of a check that needed repeating. What went wrong in the runs that are
// overruled is not forgotten: the audit reports it as chance.
func (s *Session) Confirm(runs []*Result) *Result {
	if first := runs[0]; first.admitsForgery() {
		first.sporadic = !recurs(slices.DeleteFunc(runs, func(r *Result) bool { return r.Status == report.Inconclusive }))
		return first
	}
	if first := runs[0]; first.disturbed && first.Status == report.Fail {
		// A race need not be lost every time, so once more is enough.
		if !slices.ContainsFunc(runs[1:], func(r *Result) bool { return r.Status != report.Pass }) {
			first.otherwise = runs[1]
		}
		return first
	}
	if i := slices.IndexFunc(runs, func(r *Result) bool { return !r.byChance && r.Status != report.Inconclusive }); i >= 0 {
		for _, overruled := range slices.Delete(slices.Clone(runs), i, i+1) {
			if runs[i].Status == report.Pass {
				s.hitches.byChance(overruled.suspects...)
			}
		}
		return runs[i]
	}
	failures := slices.DeleteFunc(slices.Clone(runs), func(r *Result) bool { return r.Status != report.Fail })
	if len(failures) == 0 {
		return runs[0]
	}
	first := failures[0]
	if len(failures) == 1 || !recurs(failures) {
		s.decide(first, undecided("%s It did not fail in the same way when the check was run again, so the cause is not shown.", first.Message))
	}
	return first
}
