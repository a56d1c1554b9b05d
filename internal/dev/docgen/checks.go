package main

import (
	"fmt"
	"slices"
	"strings"

	"github.com/hookconform/hookconform/internal/provider/profile"
	"github.com/hookconform/hookconform/internal/suite"
)

func checksPage(catalogue *suite.Suite, providers []*profile.Profile) *page {
	var groups []string
	byGroup := map[string][]suite.Check{}
	for _, check := range catalogue.Checks {
		if !slices.Contains(groups, check.Group) {
			groups = append(groups, check.Group)
		}
		byGroup[check.Group] = append(byGroup[check.Group], check)
	}

	out := newPage("features")
	out.block("# Checks")
	out.block("A check is one scenario with a permanent id. A check whose level is `must` is required, and an endpoint that fails\n" +
		"it is nonconformant. A `should` check is advice: its failure is reported, but fails the run only with `--strict`.\n" +
		"Where a provider's own rules give a check another level, the tables say so.")
	out.block("A check that is marked as extended is skipped unless you give it\n" +
		"[what it needs](testing-your-endpoint.md#extended-checks). A check is not applicable if it tests something that the\n" +
		"provider does not have, such as a nonce. The [glossary](glossary.md) defines the other terms.")
	out.block("`hookconform explain ID` prints a check with its scenario. The scenarios are in [features](../features).")
	out.block("The %d checks are in these groups: %s.", len(catalogue.Checks),
		join(groups, func(group string) string { return fmt.Sprintf("[%s](#%s)", group, group) }))
	for _, group := range groups {
		out.block("## %s", group)
		out.table("Check", "Level", "Why it matters", "Fix")
		for _, check := range byGroup[group] {
			out.row(code(check.ID)+"<br>"+prose(check.Title), levels(check, providers), prose(check.Why), prose(check.Fix))
		}
	}
	return out
}

// levels gives a check's level, and the providers for which it has another.
func levels(check suite.Check, providers []*profile.Profile) string {
	lines := []string{string(check.Level)}
	if check.Extended {
		lines[0] += ", extended"
	}
	exceptions := map[string][]string{}
	for _, p := range providers {
		if level, applies := check.LevelFor(p); !applies {
			exceptions["not applicable"] = append(exceptions["not applicable"], p.Title)
		} else if level != check.Level {
			exceptions[string(level)] = append(exceptions[string(level)], p.Title)
		}
	}
	for _, level := range []string{"must", "should", "not applicable"} {
		if titles := exceptions[level]; titles != nil {
			lines = append(lines, level+" for "+strings.Join(titles, ", "))
		}
	}
	return strings.Join(lines, "<br>")
}
