package report

import (
	"fmt"
	"slices"
	"strings"

	"github.com/hookconform/hookconform/report/internal/document"
)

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

func (t tally) decided() int { return t.Passed + t.Failed }
func (t tally) ran() int     { return t.decided() + t.Inconclusive }

// score is a table's cell: the mark, and how many passed of those that ran.
func (t tally) score() outcome {
	score := t.mark()
	if t.ran() > 0 {
		score.Label += fmt.Sprintf(" %d/%d", t.Passed, t.ran())
	}
	return score
}

// mark stands for the worst result, so that colour is never the only sign.
func (t tally) mark() outcome {
	switch {
	case t.Blocking > 0:
		return outcome{document.Cross, bad}
	case t.Failed > 0:
		return outcome{advisoryMark, caution}
	case t.Inconclusive > 0:
		return outcome{undecidedMark, caution}
	case t.Passed > 0:
		return outcome{document.Tick, good}
	case t.Skipped > 0:
		return outcome{"skipped", quiet}
	}
	return outcome{notApplicable, quiet}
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
