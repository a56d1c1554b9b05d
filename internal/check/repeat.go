package check

import (
	"slices"

	"github.com/hookconform/hookconform/internal/check/deliver"
	"github.com/hookconform/hookconform/internal/check/ledger"
	"github.com/hookconform/hookconform/internal/check/outcome"
	"github.com/hookconform/hookconform/report"
)

// NeedsRepeating reports whether chance could have brought the result about, so that it stands only if it comes again.
// Work that was interrupted is not repeated, since only the end of the run shows what became of it.
func (r *Result) NeedsRepeating() bool {
	switch {
	case r.admitsForgery(), r.mayHaveLostNewest():
		return true
	case !r.ByChance || slices.Contains(r.Spec.Audits, r.Symptom):
		return false
	case r.Disturbed && r.Status == report.Fail:
		return r.Symptom == ledger.Lost && !r.Interrupted
	}
	return !r.Disturbed || len(r.Awaited) == 0
}

// admitsForgery reports a failure that stands whatever follows. Running it again shows only whether its form is the cause.
func (r *Result) admitsForgery() bool {
	return r.Status == report.Fail && r.Symptom == ledger.Admitted && r.Spec.Level == report.Must && r.Suspects.Any((*deliver.Answer).HasBadSignature)
}

// mayHaveLostNewest reports an old state beside missing work. Running it again lets the audit tell a loss from a fault of ordering.
func (r *Result) mayHaveLostNewest() bool {
	if r.Status != report.Fail || r.Symptom != ledger.Stale || r.Disturbed || len(r.Suspects) == 0 {
		return false
	}
	events := map[*deliver.Event]bool{}
	for _, a := range r.Suspects {
		events[a.Event] = true
	}
	about := r.Suspects[0].About()
	return about.Baseline.Count-about.Origin.Count < len(events)
}

// recurs reports whether one and the same delivery is a suspect in each of the runs.
func recurs(runs []*Result) bool {
	return runs[0].Suspects.Any(func(suspect *deliver.Answer) bool {
		return !slices.ContainsFunc(runs, func(r *Result) bool { return !r.Suspects.Any(suspect.IsLike) })
	})
}

// Confirm chooses among the runs of a check that needed repeating. What went wrong in the runs that are
// overruled is not forgotten: the audit reports it as chance.
func Confirm(a *Assessment, runs []*Result) *Result {
	if first := runs[0]; first.admitsForgery() {
		first.Sporadic = !recurs(slices.DeleteFunc(runs, func(r *Result) bool { return r.Status == report.Inconclusive }))
		return first
	}
	if first := runs[0]; first.mayHaveLostNewest() {
		if i := slices.IndexFunc(runs, func(r *Result) bool { return r.Status == report.Pass }); i >= 0 {
			first.Otherwise = runs[i]
		}
		return first
	}
	if first := runs[0]; first.Disturbed && first.Status == report.Fail {
		// A race need not be lost every time, so once more is enough.
		first.Intermittent = slices.ContainsFunc(runs, func(r *Result) bool { return r.Status != report.Fail })
		if !slices.ContainsFunc(runs[1:], func(r *Result) bool { return r.Status != report.Pass }) {
			first.Otherwise = runs[1]
		}
		return first
	}
	if i := slices.IndexFunc(runs, func(r *Result) bool { return !r.ByChance && r.Status != report.Inconclusive }); i >= 0 {
		for _, overruled := range slices.Delete(slices.Clone(runs), i, i+1) {
			if runs[i].Status == report.Pass {
				a.Line.Hitches.ByChance(overruled.Suspects...)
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
		a.Scribe.Decide(first, outcome.Undecided("%s It did not fail in the same way when the check was run again, so the cause is not shown.", first.Message))
	}
	return first
}
