package report

import (
	"fmt"
	"slices"

	"github.com/hookconform/hookconform/report/internal/prose"
)

const (
	interrupted    = "The run was interrupted before it finished."
	nothingDecided = "No selected check could be decided, so the run shows nothing."
)

// conclusion is the sentence that explains the run's outcome.
func (r *Report) conclusion() string {
	switch {
	case len(r.Endpoints) == 0:
		return "No endpoint was tested."
	case r.Interrupted && r.Verdict != Nonconformant:
		return interrupted
	case r.decidedNothing() && !slices.ContainsFunc(r.Endpoints, func(e Endpoint) bool { return e.undecided() }):
		return nothingDecided
	case r.partial():
		return tallyOf(r.Endpoints...).partialConclusion()
	case len(r.Endpoints) > 1 && findingCount(r.Endpoints...) != "":
		return joinNonEmpty(" ", r.census(), failureCount(r.Endpoints...))
	case len(r.Endpoints) > 1:
		return r.census()
	}
	return r.Endpoints[0].conclusion()
}

// shortcoming says what is wrong with a run that was interrupted, or that decided nothing.
func (r *Report) shortcoming() string {
	if r.Interrupted {
		return interrupted
	}
	return r.conclusion()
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
		if obstructs(check) {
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
	case e.Untestable && undecided > 0:
		return "The endpoint could not be tested to the end, so " + prose.Count(undecided, "required check") + " could not be decided."
	case e.Untestable:
		return "The endpoint could not be tested to the end."
	case undecided > 0:
		return prose.Count(undecided, "required check") + " could not be decided."
	case e.untested():
		return nothingDecided
	case e.partial():
		return tallyOf(*e).partialConclusion()
	}
	return "The evidence is not enough for a verdict."
}
