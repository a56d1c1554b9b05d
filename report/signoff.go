package report

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"github.com/hookconform/hookconform/report/internal/document"
	"github.com/hookconform/hookconform/report/internal/prose"
)

// standingLimits hold for every run.
const standingLimits = "The result describes how webhooks were received at the time of the run, as far as the effect probe showed it. " +
	"It does not show that production behaves alike, how long event ids are remembered, or that the endpoint is secure in other ways."

// signOff is what someone who answers for the result needs beside the verdict: its scope, its causes and its limits.
func (d documentBuilder) signOff() []document.Digest {
	found, endpoints := highlightsOf(d.Endpoints...), len(d.Endpoints)
	return []document.Digest{
		{Title: "Scope", Items: d.scopeInBrief()},
		{Title: "Causes", Items: causesInBrief(found, endpoints)},
		{Title: "Limits", Items: slices.Concat([]string{standingLimits}, d.leftOut(found), sentences(found.Notes, endpoints), sentences(found.Weaknesses, endpoints))},
	}
}

func (d documentBuilder) scopeInBrief() []string {
	var groups []string
	for _, e := range d.Endpoints {
		for _, c := range e.Checks {
			if c.Status != Skipped && c.Status != NotApplicable {
				groups = appendNew(groups, c.Group)
			}
		}
	}
	suite := "Tested: " + cmp.Or(strings.Join(groups, ", "), "nothing")
	if len(d.Endpoints) == 1 {
		e := &d.Endpoints[0]
		return append([]string{"Endpoint: " + joinNonEmpty(", at ", e.Name, e.URL), suite}, sentences(e.scopeRemarks(), 1)...)
	}
	var providers []string
	var scopes remarks
	for i := range d.Endpoints {
		e := &d.Endpoints[i]
		providers = appendNew(providers, e.providerTitle())
		for _, remark := range e.scopeRemarks() {
			scopes.add(remark.Text, e.Name, "")
		}
	}
	// What holds for the most endpoints says the most about the fleet.
	slices.SortStableFunc(scopes.list, func(a, b remark) int { return len(b.Endpoints) - len(a.Endpoints) })
	fleet := joinNonEmpty(", receiving from ", prose.Count(len(d.Endpoints), "endpoint"), prose.List(providers, listedMost))
	return append([]string{fleet, suite}, sentences(scopes.list, len(d.Endpoints))...)
}

func causesInBrief(found highlights, endpoints int) []string {
	items := sentences(found.Problems, endpoints)
	for _, f := range found.Failures {
		kind := "Required"
		if f.Level == Should {
			kind = "Advisory"
		}
		if f.waived() {
			kind += ", waived"
		}
		text := fmt.Sprintf("%s, and not met: %s (%s).", kind, cmp.Or(f.Title, f.ID), f.ID)
		if endpoints > 1 {
			text += " This concerns " + prose.Count(len(f.Endpoints), "endpoint") + "."
		}
		items = append(items, joinNonEmpty(" ", text, f.Why))
	}
	for _, undecided := range sentences(found.Inconclusive, endpoints) {
		items = append(items, "Not decided: "+undecided)
	}
	if len(items) == 0 {
		return []string{"No check failed or was left undecided."}
	}
	return items
}

// leftOut says which checks did not run.
func (d documentBuilder) leftOut(found highlights) (items []string) {
	if left := tallyOf(d.Endpoints...).Deselected; left > 0 {
		items = append(items, prose.Count(left, "check")+" left out by whoever ran the suite.")
	}
	if skipped := found.skippedByGroup(); skipped != "" {
		items = append(items, "Checks of these groups lacked what they need, and were skipped: "+skipped+".")
	}
	return items
}
