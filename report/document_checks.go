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
	exchangesListed      = 12
	transcriptsOfFailure = 12
	transcriptsOfOthers  = 4
	transcriptsPrinted   = 2
)

// requirements is every check of the endpoint with its evidence, by group.
func (d documentBuilder) requirements(e *Endpoint) blocks {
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

func (d documentBuilder) requirement(c *Check) document.Card {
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
	return blocks{document.Code{Text: strings.TrimRight(c.Gherkin, "\n")}}
}

func (d documentBuilder) evidence(c *Check) blocks {
	var body blocks
	if len(c.Retries) > 0 {
		body = append(body, retryTable(c.Retries))
	}
	body = append(body, d.exchanges(c)...)
	if c.Log != "" {
		body = append(body, document.Code{Caption: "The end of the endpoint's output", Text: c.Log})
	}
	return body
}

// exchanges lists what was sent and answered, and gives the first exchanges in full.
func (d documentBuilder) exchanges(c *Check) blocks {
	if len(c.Exchanges) == 0 {
		return nil
	}
	inFull := 0
	switch {
	case d.folds && c.Status == Fail:
		inFull = transcriptsOfFailure
	case d.folds && (c.Status != Pass || len(d.Endpoints) == 1):
		inFull = transcriptsOfOthers
	case c.Status == Fail:
		inFull = transcriptsPrinted
	}
	body := blocks{document.Facts{{Label: "Evidence", Text: c.exchangeList()}}}
	for _, exchange := range c.Exchanges[:min(inFull, len(c.Exchanges))] {
		request, response := exchange.transcript()
		body = append(body, document.Card{
			Badge: document.Cell{Tone: quiet}, Title: exchange.summary(), Tag: prose.Milliseconds(exchange.DurationMS), Folded: true,
			Body: blocks{document.Code{Caption: "Request", Text: request}, document.Code{Caption: "Response", Text: response}},
		})
	}
	return body
}

// exchangeList has a line for each sort of exchange, so that a burst takes only one.
func (c *Check) exchangeList() string {
	var lines []string
	times, unlisted := map[string]int{}, c.ExchangesOmitted
	for _, exchange := range c.Exchanges {
		line := exchange.summary()
		if times[line] == 0 && len(lines) == exchangesListed {
			unlisted++
			continue
		}
		lines = appendNew(lines, line)
		times[line]++
	}
	for i, line := range lines {
		if times[line] > 1 {
			lines[i] += fmt.Sprintf(" (%d times)", times[line])
		}
	}
	if unlisted > 0 {
		lines = append(lines, "and "+prose.Count(unlisted, "more exchange"))
	}
	return strings.Join(lines, "\n")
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
