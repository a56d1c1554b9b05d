package report

import (
	"fmt"
	"slices"
	"strings"

	"github.com/hookconform/hookconform/report/internal/document"
	"github.com/hookconform/hookconform/report/internal/prose"
)

type tone = document.Tone

const (
	good    = document.Good
	bad     = document.Bad
	caution = document.Caution
	quiet   = document.Quiet
)

// outcome is a result in the words that every format uses for it.
type outcome struct {
	Label string
	Tone  tone
}

func (o outcome) cell() document.Cell { return document.Cell{Text: o.Label, Tone: o.Tone} }

// tally counts checks by status.
type tally struct {
	Passed, Failed, Inconclusive, Skipped, NotApplicable int
	// Blocking counts the failed musts that no waiver covers, and Waived the failures that one does.
	Blocking, Waived int
	// Deselected counts the skipped checks that the user left out.
	Deselected int
}

func (t *tally) add(c *Check) {
	switch c.Status {
	case Pass:
		t.Passed++
	case Fail:
		t.Failed++
	case NotApplicable:
		t.NotApplicable++
	case Skipped:
		t.Skipped++
	default:
		t.Inconclusive++
	}
	switch {
	case c.Deselected:
		t.Deselected++
	case c.waived():
		t.Waived++
	case c.Status == Fail && c.Level != Should:
		t.Blocking++
	}
}

func tallyOf(endpoints ...Endpoint) tally {
	var t tally
	for _, endpoint := range endpoints {
		for i := range endpoint.Checks {
			t.add(&endpoint.Checks[i])
		}
	}
	return t
}

// String is such as "61 passed, 2 failed, 4 skipped".
func (t tally) String() string {
	text := joinCounts([]labelledCount{
		{t.Passed, "passed"}, {t.Failed - t.Waived, "failed"}, {t.Waived, "failed but waived"}, {t.Inconclusive, "inconclusive"},
		{t.Skipped - t.Deselected, "skipped"}, {t.Deselected, "not selected"}, {t.NotApplicable, "not applicable"},
	})
	if text == "" {
		return "no checks"
	}
	return text
}

type labelledCount struct {
	count int
	label string
}

func joinCounts(counts []labelledCount) string {
	var parts []string
	for _, part := range counts {
		if part.count > 0 {
			parts = append(parts, fmt.Sprintf("%d %s", part.count, part.label))
		}
	}
	return strings.Join(parts, ", ")
}

func (t tally) ran() int { return t.Passed + t.Failed + t.Inconclusive }

// score is a table's cell: a mark, so that colour is never the only sign, and passed of run.
func (t tally) score() outcome {
	fraction := fmt.Sprintf(" %d/%d", t.Passed, t.ran())
	switch {
	case t.Blocking > 0:
		return outcome{document.Cross + fraction, bad}
	case t.Failed > 0:
		return outcome{"!" + fraction, caution}
	case t.Inconclusive > 0:
		return outcome{"?" + fraction, caution}
	case t.Passed > 0:
		return outcome{document.Tick + fraction, good}
	case t.Skipped > 0:
		return outcome{"skipped", quiet}
	}
	return outcome{"n/a", quiet}
}

// groupTallies counts the endpoint's checks by group.
func (e *Endpoint) groupTallies() map[string]tally {
	tallies := map[string]tally{}
	for i := range e.Checks {
		t := tallies[e.Checks[i].Group]
		t.add(&e.Checks[i])
		tallies[e.Checks[i].Group] = t
	}
	return tallies
}

// selectedGroups names the groups with a selected check, in the suite's order.
func selectedGroups(endpoints ...Endpoint) []string {
	var groups []string
	for _, endpoint := range endpoints {
		partial := tallyOf(endpoint).Deselected > 0
		for _, check := range endpoint.Checks {
			// What does not apply may not be marked as left out, though the rest of its group is.
			unwanted := check.Deselected || partial && check.Status == NotApplicable
			if !unwanted && !slices.Contains(groups, check.Group) {
				groups = append(groups, check.Group)
			}
		}
	}
	return groups
}

func (c *Check) waived() bool {
	return c.Status == Fail && c.Waiver != nil && c.Waiver.State == WaiverActive
}

// blockedBy reports an undecided check that makes the endpoint incomplete against the user's will.
func (e *Endpoint) blockedBy(c Check) bool {
	switch {
	case c.Level == Should:
		return false
	case c.Extended:
		// A saved report may be conformant in spite of one, and every format keeps to the saved verdict.
		return c.Status == Inconclusive && e.Verdict != Conformant
	}
	return c.Status == Inconclusive || c.Status == Skipped && !c.Deselected
}

func (c *Check) outcome() outcome {
	switch {
	case c.waived():
		return outcome{"waived", caution}
	case c.Status == Pass:
		return outcome{"pass", good}
	case c.Status == Fail && c.Level == Should:
		return outcome{"fail", caution}
	case c.Status == Fail:
		return outcome{"fail", bad}
	case c.Status == NotApplicable:
		return outcome{"not applicable", quiet}
	case c.Deselected:
		return outcome{"not selected", quiet}
	case c.Status == Skipped:
		return outcome{"skipped", quiet}
	}
	return outcome{"inconclusive", caution}
}

// partial reports an endpoint that is incomplete only because the user left checks out.
func (e *Endpoint) partial() bool {
	if e.Verdict != Incomplete || e.Problem != "" || e.Interrupted || e.Unreachable {
		return false
	}
	return !slices.ContainsFunc(e.Checks, e.blockedBy) && tallyOf(*e).Deselected > 0
}

// undecided reports an endpoint that left open something that the user asked about.
func (e *Endpoint) undecided() bool {
	return slices.ContainsFunc(e.Checks, e.blockedBy) || e.Interrupted || e.Unreachable || e.Verdict == Incomplete && !e.partial()
}

func (e *Endpoint) outcome() outcome {
	return verdictOutcome(e.Verdict, e.partial())
}

func (r *Report) outcome() outcome {
	partial := r.Verdict == Incomplete && !r.Interrupted && len(r.Endpoints) > 0
	for i := range r.Endpoints {
		partial = partial && (r.Endpoints[i].Verdict == Conformant || r.Endpoints[i].partial())
	}
	return verdictOutcome(r.Verdict, partial)
}

const partialLabel = "partial"

func verdictOutcome(verdict Verdict, partial bool) outcome {
	switch {
	case verdict == Conformant:
		return outcome{string(Conformant), good}
	case verdict == Nonconformant:
		return outcome{string(Nonconformant), bad}
	case partial:
		return outcome{partialLabel, quiet}
	}
	return outcome{string(Incomplete), caution}
}

// conclusion is the sentence that explains the run's outcome.
func (r *Report) conclusion() string {
	switch {
	case len(r.Endpoints) == 0:
		return "No endpoint was tested."
	case r.Interrupted && r.Verdict != Nonconformant:
		return "The run was interrupted before it finished."
	case r.outcome().Label == partialLabel:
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

// providerTitle names the provider as it spells itself.
func (e *Endpoint) providerTitle() string {
	if e.Profile.Title != "" {
		return e.Profile.Title
	}
	return e.Provider
}
