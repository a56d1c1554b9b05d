package report

import (
	"bufio"
	"fmt"
	"slices"

	"github.com/hookconform/hookconform/report/internal/document"
)

// Forges limit the length of a comment, so a long list gives way to a count.
const (
	markdownRows     = 100
	markdownFailures = 25
)

func writeMarkdown(w *bufio.Writer, r *Report) error {
	d := newDocumentBuilder(r, false)
	doc := d.cover()
	found := highlightsOf(d.Endpoints...)
	unshown := max(0, len(found.Failures)-markdownFailures)
	found.Failures = found.Failures[:len(found.Failures)-unshown]
	findings := d.findings(found)
	if unshown > 0 {
		noun := "failed checks"
		if findingCount(d.Endpoints...) != "" {
			noun = "findings"
		}
		findings = append(findings, document.Paragraph{Text: fmt.Sprintf("%d more %s are in the full report.", unshown, noun)})
	}

	overview, limits := d.endpointList(), blocks(nil)
	if len(d.Endpoints) == 1 {
		e := &d.Endpoints[0]
		overview, limits = blocks{groupTable(e)}, scope(e)
		if bound := e.timingBound(); bound != "" {
			overview = append(overview, document.Paragraph{Text: "Any timing leak is under " + bound + "."})
		}
	} else {
		limits = slices.Concat(
			titledList("Not assessed", sentences(found.Skipped, len(d.Endpoints))),
			titledList("Notes", sentences(found.Notes, len(d.Endpoints))),
		)
	}
	limits = append(limits, titledList("Weaknesses of the provider's scheme, not of the endpoint", sentences(found.Weaknesses, 0))...)
	doc.Blocks = slices.Concat(overview, section("What to fix first", findings), section("What was assessed", limits))
	return doc.WriteMarkdown(w)
}

func (d documentBuilder) endpointList() blocks {
	if len(d.Endpoints) == 0 {
		return nil
	}
	table := document.Table{Columns: []document.Column{{Name: "Endpoint"}, {Name: "Provider"}, {Name: "Verdict"}, {Name: "Summary"}}}
	order := d.byUrgency()
	for _, i := range order[:min(len(order), markdownRows)] {
		e := &d.Endpoints[i]
		table.Rows = append(table.Rows, []document.Cell{{Text: e.Name}, {Text: e.Provider}, e.outcome().cell(), {Text: cleanLine(e.gist())}})
	}
	if more := len(order) - markdownRows; more > 0 {
		return blocks{table, document.Paragraph{Text: fmt.Sprintf("%d more endpoints are in the full report; the worst are listed first.", more)}}
	}
	return blocks{table}
}
