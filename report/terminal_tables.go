package report

import (
	"cmp"
	"slices"
	"strings"

	"github.com/hookconform/hookconform/report/internal/prose"
)

const (
	columnGap = 2
	// matrixMost is the most endpoints that get a column each.
	matrixMost = 8
	groupWidth = 16
)

// endpoint writes one endpoint's heading and a line for each group.
func (t terminal) endpoint(e *Endpoint) {
	heading := e.Name
	if e.Name != e.Provider {
		heading += " (" + e.providerTitle() + ")"
	}
	t.wrap("", "  ", span{text: strings.TrimSpace(heading + "  " + e.URL), bold: true})
	if t.Verbose {
		t.wrap("", "  ", span{text: e.outcome().Label + ": " + e.conclusion(), tone: e.outcome().Tone})
		t.caveats(*e)
	}
	tallies := e.groupTallies()
	for _, group := range selectedGroups(*e) {
		name := span{text: "  " + prose.Fit(group, groupWidth-columnGap)}.padded(groupWidth + columnGap)
		score := tallies[group].score().span().padded(len("skipped") + columnGap)
		aside := e.aside(group, tallies[group])
		t.line(name, score, span{text: prose.Fit(aside, t.Width-prose.Columns(name.text+score.text)), tone: quiet})
		if t.Verbose {
			t.checks(e, group)
		}
	}
}

// aside is what a group's score leaves unsaid.
func (e *Endpoint) aside(group string, t tally) string {
	var parts []string
	if rest := (tally{Failed: t.Failed, Waived: t.Waived, Inconclusive: t.Inconclusive, Skipped: t.Skipped - t.Deselected}); t.ran() > 0 && rest != (tally{}) {
		parts = append(parts, rest.String())
	}
	for _, check := range e.Checks {
		if check.Group != group {
			continue
		}
		if bound := check.timingBound(); bound != "" {
			parts = append(parts, "any timing leak is under "+bound)
		}
		if check.Window != nil {
			parts = append(parts, check.Window.brief())
		}
	}
	return strings.Join(parts, "; ")
}

func (t terminal) checks(e *Endpoint, group string) {
	for _, check := range e.Checks {
		if check.Group == group && !check.Deselected {
			result := check.outcome()
			t.wrap("    ", "      ", span{text: result.Label + " " + check.ID + ": " + check.withCause(cmp.Or(check.Message, check.Title)), tone: result.Tone})
		}
	}
}

// overview gives several endpoints a column each if they fit, and otherwise a line each.
func (t terminal) overview(endpoints []Endpoint) {
	if len(endpoints) <= matrixMost && t.matrix(endpoints) {
		t.legend(scoreLegend(endpoints), timingLegend(endpoints))
		return
	}
	t.fleet(endpoints)
	t.legend(timingLegend(endpoints))
}

func (t terminal) matrix(endpoints []Endpoint) (fits bool) {
	groups := selectedGroups(endpoints...)
	measured := slices.ContainsFunc(endpoints, func(e Endpoint) bool { return e.timingBound() != "" })
	labels := []span{{}}
	for _, group := range groups {
		labels = append(labels, span{text: prose.Fit(group, groupWidth)})
	}
	if measured {
		labels = append(labels, span{text: "  leak size", tone: quiet})
	}
	columns := [][]span{append(labels, span{text: "verdict", bold: true})}
	for i := range endpoints {
		columns = append(columns, endpoints[i].column(groups, measured))
	}

	rows, total := make([][]span, len(columns[0])), -columnGap
	for _, column := range columns {
		width := 0
		for _, cell := range column {
			width = max(width, prose.Columns(cell.text)+columnGap)
		}
		for i, cell := range column {
			rows[i] = append(rows[i], cell.padded(width))
		}
		total += width
	}
	if total > t.Width {
		return false
	}
	for _, row := range rows {
		t.line(row...)
	}
	return true
}

func (e *Endpoint) column(groups []string, withBound bool) []span {
	column := []span{{text: e.Name, bold: true}}
	tallies := e.groupTallies()
	for _, group := range groups {
		column = append(column, tallies[group].score().span())
	}
	if bound := e.timingBound(); bound != "" {
		column = append(column, span{text: "< " + bound, tone: quiet})
	} else if withBound {
		column = append(column, span{})
	}
	return append(column, span{e.outcome().Label, e.outcome().Tone, true})
}

func (t terminal) fleet(endpoints []Endpoint) {
	const verdictWidth = len(Nonconformant) + columnGap
	nameWidth := 0
	for _, e := range endpoints {
		nameWidth = min(max(nameWidth, prose.Columns(e.Name)), t.Width/3)
	}
	for _, e := range endpoints {
		t.line(
			span{text: prose.Fit(e.Name, nameWidth)}.padded(nameWidth+columnGap),
			e.outcome().span().padded(verdictWidth),
			span{text: prose.Fit(e.gist(), t.Width-nameWidth-columnGap-verdictWidth), tone: quiet},
		)
	}
}

// gist is the one thing to know about an endpoint of a fleet, beyond its verdict.
func (e *Endpoint) gist() string {
	failed, followers := e.failedIDs()
	switch {
	case e.Problem != "":
		return strings.Join(strings.Fields(e.Problem), " ")
	case len(followers) > 0:
		return "failed " + prose.List(failed, 2) + "; " + prose.Count(len(followers), "more check") + " as a result"
	case len(failed) > 0:
		return "failed " + prose.List(failed, 2)
	case e.timingBound() != "":
		return tallyOf(*e).String() + "; any timing leak is under " + e.timingBound()
	}
	return tallyOf(*e).String()
}
