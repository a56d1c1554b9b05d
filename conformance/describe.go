package conformance

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"github.com/hookconform/hookconform/internal/support/printable"
	"github.com/hookconform/hookconform/report"
)

// causesFirst moves the checks that follow from another to the end, so that the advice is read first.
func causesFirst(endpoint *report.Endpoint) []report.Check {
	var own, followers []report.Check
	for _, check := range endpoint.Checks {
		if endpoint.CauseOf(check) == "" {
			own = append(own, check)
		} else {
			followers = append(followers, check)
		}
	}
	return slices.Concat(own, followers)
}

// describe is the text of a subtest that does not pass.
func describe(endpoint *report.Endpoint, check report.Check, seed int64) string {
	message, cause := cmp.Or(check.Message, check.Title), endpoint.CauseOf(check)
	if cause != "" {
		message = "follows from " + cause + ": " + message
	}
	text := fmt.Sprintf("%s (%s): %s", strings.ReplaceAll(string(check.Status), "_", " "), check.Level, message)
	if check.Status != report.Fail {
		return printable.Text(text)
	}
	var waiver string
	if w := check.Waiver; w != nil {
		waiver = fmt.Sprintf("%s, until %s: %s", w.State, w.Expires, w.Reason)
	}
	lines := [][2]string{{"Waiver", waiver}}
	if cause == "" {
		lines = [][2]string{
			{"Expected", check.Expected}, {"Observed", check.Observed}, {"Why it matters", check.Why}, {"How to fix it", check.Fix},
			{"Waiver", waiver}, {"To repeat it", fmt.Sprintf("Only: []string{%q}, Seed: %d", check.ID, seed)},
			{"It also explains", strings.Join(followersOf(endpoint, check.ID), ", ")},
		}
	}
	for _, line := range lines {
		if line[1] != "" {
			text += "\n" + line[0] + ": " + line[1]
		}
	}
	return printable.Text(text)
}

func followersOf(endpoint *report.Endpoint, id string) []string {
	var ids []string
	for _, check := range endpoint.Checks {
		if endpoint.CauseOf(check) == id {
			ids = append(ids, check.ID)
		}
	}
	return ids
}
