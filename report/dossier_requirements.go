package report

import (
	"fmt"
	"slices"
	"strings"

	"github.com/hookconform/hookconform/report/internal/document"
	"github.com/hookconform/hookconform/report/internal/prose"
)

// How much of a check's evidence is shown. The JSON has the rest.
const (
	exchangesListed = 12
	// On paper only the last transcripts of a failure are printed: it ended with them.
	transcriptsPrinted = 2
)

// requirements is every check of the endpoint with its evidence, by group.
func (d dossier) requirements(e *Endpoint) blocks {
	var body blocks
	for i, group := range e.groups() {
		heading := document.Heading{Level: 2, Text: group}
		if len(d.Endpoints) == 1 {
			heading.Anchor = groupAnchor(i)
		}
		body = append(body, heading)
		for j := range e.Checks {
			if e.Checks[j].Group == group {
				body = append(body, d.requirement(&e.Checks[j]))
			}
		}
	}
	return body
}

func (d dossier) requirement(c *Check) document.Card {
	card := c.card()
	card.Folded = true
	result := withoutEmpty(fact{Label: "Result", Text: c.Message}, fact{Label: "Waiver", Text: c.waiverText()})
	if c.Status == Fail {
		result = c.explanation()
	}
	// Several endpoints share one catalogue of the requirements' own text.
	if len(d.Endpoints) > 1 {
		card.Body = append(blocks{result}, d.evidence(c)...)
		return card
	}
	result = append(result, withoutEmpty(fact{Label: "Rule", Text: c.Rule})...)
	if c.Status != Fail && d.folds {
		result = append(result, c.advice()...)
	}
	card.Body = slices.Concat(blocks{result}, c.scenario(), d.evidence(c))
	return card
}

func (c *Check) advice() document.Facts {
	return withoutEmpty(fact{Label: "Why", Text: c.Why}, fact{Label: "If it fails", Text: c.Fix})
}

func (c *Check) scenario() blocks {
	if c.Gherkin == "" {
		return nil
	}
	return blocks{document.Code{Caption: "Scenario", Text: strings.TrimRight(c.Gherkin, "\n")}}
}

func (d dossier) evidence(c *Check) blocks {
	var body blocks
	if len(c.Retries) > 0 {
		body = append(body, retryTable(c.Retries))
	}
	shown := c.Exchanges[max(0, len(c.Exchanges)-exchangesListed):]
	if len(shown) > 0 {
		caption := "Evidence"
		if all := len(c.Exchanges) + c.ExchangesOmitted; all > len(shown) {
			caption += fmt.Sprintf(": %d of %d exchanges", len(shown), all)
		}
		body = append(append(body, document.Paragraph{Text: caption, Tone: quiet}), d.exchanges(c, shown)...)
	}
	if c.Log != "" {
		body = append(body, document.Code{Caption: "The end of the endpoint's output", Text: strings.TrimRight(c.Log, "\n")})
	}
	return body
}

func (d dossier) exchanges(c *Check, shown []Exchange) blocks {
	inFull := 0
	switch {
	case d.folds && (c.Status != Pass || len(d.Endpoints) == 1):
		inFull = len(shown)
	case c.Status == Fail:
		inFull = min(transcriptsPrinted, len(shown))
	}
	var body blocks
	var summaries document.Bullets
	for _, exchange := range shown[:len(shown)-inFull] {
		summaries = append(summaries, exchange.summary())
	}
	if len(summaries) > 0 {
		body = append(body, summaries)
	}
	for _, exchange := range shown[len(shown)-inFull:] {
		request, response := exchange.transcript()
		body = append(body, document.Card{
			Badge: document.Cell{Tone: quiet}, Title: exchange.summary(), Tag: prose.Milliseconds(exchange.DurationMS), Folded: true,
			Body: blocks{document.Code{Caption: "Request", Text: request}, document.Code{Caption: "Response", Text: response}},
		})
	}
	return body
}

func retryTable(retries []Retry) document.Table {
	table := document.Table{Columns: []document.Column{{Name: "Attempt"}, {Name: "After"}, {Name: "Status"}, {Name: "Outcome"}}}
	for _, retry := range retries {
		status := "none"
		if retry.Status != 0 {
			status = fmt.Sprint(retry.Status)
		}
		table.Rows = append(table.Rows, []document.Cell{
			{Text: fmt.Sprint(retry.Attempt)}, {Text: prose.Seconds(retry.OffsetSeconds)}, {Text: status}, {Text: retry.Outcome},
		})
	}
	return table
}
