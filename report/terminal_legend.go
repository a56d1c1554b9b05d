package report

import (
	"slices"
	"strings"

	"github.com/hookconform/hookconform/report/internal/document"
)

// This file explains the report's marks and words. Each is explained only where it occurs,
// so that a search of the output for a status finds it only if some check has it.

// The marks of a score, besides the tick and the cross.
const (
	advisoryMark  = "!"
	undecidedMark = "?"
	notApplicable = "n/a"
)

func (t terminal) legend(sentences ...string) {
	if text := joinNonEmpty(" ", sentences...); text != "" {
		t.line()
		t.wrap("", "", span{text: text, tone: quiet})
	}
}

// scoreLegend explains the scores of the endpoints' groups.
func scoreLegend(endpoints []Endpoint) string {
	var sentences []string
	groups := selectedGroups(endpoints...)
	for i := range endpoints {
		tallies := endpoints[i].groupTallies()
		for _, group := range groups {
			sentences = appendNew(sentences, markMeanings[tallies[group].mark().Label])
		}
	}
	slices.Sort(sentences)
	if tallyOf(endpoints...).ran() > 0 {
		sentences = slices.Insert(sentences, 0, "Each score is the number of checks that passed, out of those that ran.")
	}
	return strings.Join(sentences, " ")
}

var markMeanings = map[string]string{
	document.Cross: "A cross means that a required check failed.",
	advisoryMark:   "An exclamation mark means that a failed check is only advisory, or is waived.",
	undecidedMark:  "A question mark means that a check could not be decided.",
	notApplicable:  "The mark n/a means that the group does not apply to the provider.",
}

func timingLegend(endpoints []Endpoint) string {
	if !slices.ContainsFunc(endpoints, func(e Endpoint) bool { return e.timingBound() != "" }) {
		return ""
	}
	return "A timing leak is a difference in response time that shows how much of a forged signature is right. " +
		"If there is one, it is smaller than the time shown."
}

// levelLegend explains the levels in the failures' headings.
func levelLegend(failures []failure) string {
	var must, should string
	for _, f := range failures {
		if f.Level == Should {
			should = `A check marked "should" is advisory, and its failure does not change the verdict.`
		} else {
			must = `A check marked "must" is required, and an endpoint that fails it does not conform.`
		}
	}
	return joinNonEmpty(" ", must, should)
}

// verdictLegend explains the two outcomes that do not explain themselves.
func (r *Report) verdictLegend() string {
	switch {
	case r.partial():
		return "The result is partial because some checks were left out of the run."
	case r.Verdict == Incomplete:
		return "An incomplete result is neither a pass nor a failure: there was too little evidence for either."
	}
	return ""
}
