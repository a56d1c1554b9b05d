package report

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"github.com/hookconform/hookconform/report/internal/document"
)

// detailedMost is the most endpoints that one HTML file shows check by check.
// Beyond it, the file would grow too large to send or to open.
const detailedMost = 20

func endpointAnchor(index int) string { return fmt.Sprintf("endpoint-%d", index+1) }

// byUrgency is the endpoints' indexes, with those that need attention first.
func (d documentBuilder) byUrgency() []int {
	order := make([]int, len(d.Endpoints))
	for i := range order {
		order[i] = i
	}
	rank := map[Verdict]int{Nonconformant: 0, Incomplete: 1, Conformant: 2}
	slices.SortStableFunc(order, func(a, b int) int { return rank[d.Endpoints[a].Verdict] - rank[d.Endpoints[b].Verdict] })
	return order
}

const scoreKey = "Checks passed, of those run. A cross marks a failed must; ! a failed should or a waiver; ? an inconclusive check."

func (d documentBuilder) matrix() blocks {
	if len(d.Endpoints) == 0 {
		return nil
	}
	groups := selectedGroups(d.Endpoints...)
	table := document.Table{Filtered: true, Columns: []document.Column{
		{Name: "Endpoint"}, {Name: "Provider", Choice: true}, {Name: "Verdict", Choice: true},
	}}
	for _, group := range groups {
		table.Columns = append(table.Columns, document.Column{Name: group, Narrow: true})
	}
	for _, i := range d.byUrgency() {
		e := &d.Endpoints[i]
		row := []document.Cell{{Text: e.Name, Anchor: endpointAnchor(i)}, {Text: e.Provider}, e.outcome().cell()}
		tallies := e.groupTallies()
		for _, group := range groups {
			row = append(row, tallies[group].score().cell())
		}
		table.Rows = append(table.Rows, row)
	}
	return blocks{document.Paragraph{Text: scoreKey, Aside: true}, table}
}

func (d documentBuilder) endpointCards() blocks {
	var body blocks
	detailed := d.folds && len(d.Endpoints) <= detailedMost
	if !detailed && len(d.Endpoints) > 0 {
		const hint = "An endpoint's own report has its measurements and the evidence for every check."
		body = append(body, document.Paragraph{Text: hint, Aside: true})
	}
	for _, i := range d.byUrgency() {
		e := &d.Endpoints[i]
		findings, followers := e.failedIDs()
		card := document.Card{
			Badge: e.outcome().cell(), Title: e.Name, Tag: strings.Join(findings, " "), Anchor: endpointAnchor(i), Folded: true,
			Keywords: strings.Join(followers, " "), Body: blocks{e.brief()},
		}
		if detailed {
			card.Body = slices.Concat(card.Body, measurements(e), d.requirements(e))
		}
		body = append(body, card)
	}
	return body
}

func (e *Endpoint) failedIDs() (findings, followers []string) {
	for _, failure := range highlightsOf(*e).Failures {
		findings = append(findings, failure.ID)
		for _, follower := range failure.Followers {
			followers = append(followers, follower.ID)
		}
	}
	return findings, followers
}

// brief is an endpoint's result in a few lines.
func (e *Endpoint) brief() document.Facts {
	found := highlightsOf(*e)
	facts := document.Facts{
		{Label: "Address", Text: e.URL, Code: true},
		{Label: "Result", Text: fmt.Sprintf("%s Checks for %s: %s.", e.conclusion(), e.providerTitle(), tallyOf(*e))},
		{Label: "Rests on", Text: strings.Join(caveats(*e), "\n")},
		{Label: "Scope", Text: strings.Join(sentences(e.scopeRemarks(), 1), "\n")},
		{Label: "Problem", Text: e.Problem},
	}
	for _, failure := range found.Failures {
		text := joinNonEmpty(" ", failure.ID+": "+cmp.Or(failure.Message, failure.Observed), failure.waiverText())
		facts = append(facts, fact{Label: "Failed " + string(failure.Level), Text: text})
		facts = append(facts, failure.consequences()...)
	}
	for _, remark := range found.Inconclusive {
		facts = append(facts, fact{Label: "Inconclusive", Text: remark.sentence(1)})
	}
	if bound := e.timingBound(); bound != "" {
		facts = append(facts, fact{Label: "Timing", Text: "Any leak is under " + bound + "."})
	}
	return withoutEmpty(append(facts,
		fact{Label: "Also covered", Text: strings.Join(e.ExtendedCovered, ", ")},
		fact{Label: "Not assessed", Text: found.skippedByGroup()},
		fact{Label: "Notes", Text: strings.Join(e.Notes, "\n")},
	)...)
}

// catalogue states each requirement once, with how the endpoints fared.
func (d documentBuilder) catalogue() blocks {
	var ids []string
	checks, tallies := map[string]*Check{}, map[string]*tally{}
	for _, e := range d.Endpoints {
		for i := range e.Checks {
			check := &e.Checks[i]
			if tallies[check.ID] == nil {
				ids, tallies[check.ID] = append(ids, check.ID), &tally{}
			}
			// A dead endpoint's checks come without their descriptions.
			if known := checks[check.ID]; known == nil || known.Gherkin == "" {
				checks[check.ID] = check
			}
			tallies[check.ID].add(check)
		}
	}
	var body blocks
	for i, id := range ids {
		check := checks[id]
		if i == 0 || check.Group != checks[ids[i-1]].Group {
			body = append(body, document.Heading{Level: 2, Text: check.Group})
		}
		t := tallies[check.ID]
		facts := withoutEmpty(fact{Label: "Endpoints", Text: t.String()}, fact{Label: "Rule", Text: check.Rule})
		badge := t.score().cell()
		if t.ran() > 0 {
			badge.Text = fmt.Sprintf("%d of %d", t.Passed, t.ran())
		}
		// The level is left out, as it depends on each endpoint's provider.
		body = append(body, document.Card{
			Badge: badge, Title: cmp.Or(check.Title, check.ID), Tag: check.ID, Folded: true,
			Body: append(blocks{append(facts, check.advice()...)}, check.scenario()...),
		})
	}
	return body
}
