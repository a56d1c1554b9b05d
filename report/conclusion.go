package report

import (
	"fmt"
	"slices"

	"github.com/hookconform/hookconform/report/internal/prose"
)

// conclusion is the sentence that explains the run's outcome.
func (r *Report) conclusion() string {
	switch {
	case len(r.Endpoints) == 0:
		return "No endpoint was tested."
	case r.Interrupted && r.Verdict != Nonconformant:
		return "The run was interrupted before it finished."
	case r.partial():
		return tallyOf(r.Endpoints...).partialConclusion()
	case len(r.Endpoints) > 1 && findingCount(r.Endpoints...) != "":
		return joinNonEmpty(" ", r.census(), failureCount(r.Endpoints...))
	case len(r.Endpoints) > 1:
		return r.census()
	}
	return r.Endpoints[0].conclusion()
}

func (t tally) partialConclusion() string {
	const caveat = " A verdict needs the whole suite."
	switch t.ran() {
	case 0:
		return "No selected check ran." + caveat
	case t.Passed:
		return "The selected checks passed." + caveat
	}
	return "No required check in the selection failed." + caveat
}

// census is such as "5 endpoints: 4 conformant, 1 incomplete.".
func (r *Report) census() string {
	counts := []labelledCount{{0, string(Conformant)}, {0, string(Nonconformant)}, {0, string(Incomplete)}, {0, partialLabel}}
	for i := range r.Endpoints {
		label := r.Endpoints[i].outcome().Label
		counts[slices.IndexFunc(counts, func(c labelledCount) bool { return c.label == label })].count++
	}
	if counts[0].count == len(r.Endpoints) {
		return fmt.Sprintf("All %d endpoints passed every required check that ran.", len(r.Endpoints))
	}
	return fmt.Sprintf("%d endpoints: %s.", len(r.Endpoints), joinCounts(counts))
}

func (e *Endpoint) conclusion() string {
	if failures := failureCount(*e); failures != "" {
		return failures
	}
	undecided := 0
	for _, check := range e.Checks {
		if e.blockedBy(check) {
			undecided++
		}
	}
	switch {
	case e.Verdict == Conformant:
		return "Every required check that ran passed."
	case e.Unreachable:
		return "The endpoint could not be reached."
	case e.Interrupted:
		return "The run was interrupted before this endpoint was finished."
	case undecided > 0:
		return prose.Count(undecided, "required check") + " could not be decided."
	case e.partial():
		return tallyOf(*e).partialConclusion()
	}
	return "The evidence is not enough for a verdict."
}
