package report

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"github.com/hookconform/hookconform/report/internal/document"
	"github.com/hookconform/hookconform/report/internal/prose"
)

type fact = document.Fact

func withoutEmpty(facts ...fact) document.Facts {
	return slices.DeleteFunc(facts, func(f fact) bool { return f.Text == "" })
}

// factLines is facts as plain text, for the formats that machines read.
func factLines(facts document.Facts) string {
	lines := make([]string, len(facts))
	for i, fact := range facts {
		lines[i] = fact.Label + ": " + fact.Text
	}
	return strings.Join(lines, "\n")
}

// explanation is what every format says about a failed check, in order.
// One that follows from another leaves the advice to its cause.
func (c *Check) explanation() document.Facts {
	facts := []fact{{Label: "Expected", Text: c.Expected}, {Label: "Observed", Text: cmp.Or(c.Observed, c.Message)}}
	for _, finding := range c.Findings[:min(len(c.Findings), findingsShown)] {
		facts = append(facts, fact{Label: "Source", Text: fmt.Sprintf("%s:%d: %s", finding.File, finding.Line, finding.Message)})
	}
	if more := len(c.Findings) - findingsShown; more > 0 {
		facts = append(facts, fact{Label: "Source", Text: fmt.Sprintf("and %d more in the JSON report", more)})
	}
	waiver := fact{Label: "Waiver", Text: c.waiverText()}
	if c.Cause != "" {
		return withoutEmpty(append(facts, fact{Label: "Cause", Text: "Follows from " + c.Cause + "; fix that first."}, waiver)...)
	}
	return withoutEmpty(append(facts,
		fact{Label: "Why", Text: c.Why},
		fact{Label: "Fix", Text: c.Fix},
		waiver,
		fact{Label: "Rerun", Text: c.Rerun, Code: true},
	)...)
}

const findingsShown = 20

// timingBound is the largest leak that the measurement leaves possible, or "" unless it passed.
func (c *Check) timingBound() string {
	if c.Timing == nil || c.Status != Pass || c.Timing.BoundNS <= 0 {
		return ""
	}
	return prose.Nanoseconds(c.Timing.BoundNS)
}

func (e *Endpoint) timingBound() string {
	for i := range e.Checks {
		if bound := e.Checks[i].timingBound(); bound != "" {
			return bound
		}
	}
	return ""
}

func (w *Window) brief() string {
	return fmt.Sprintf("accepts %s old to %s ahead", w.Past.reach(), w.Future.reach())
}

func (e Edge) reach() string {
	accepted := prose.Seconds(float64(e.AcceptedSeconds))
	if e.RefusedSeconds == 0 {
		return "at least " + accepted
	}
	return accepted
}

// bodyLimit is the most bytes of a body that a transcript shows.
const bodyLimit = 2 << 10

// transcript is the exchange as it went over the wire, cleaned.
func (x Exchange) transcript() (request, response string) {
	request = x.Request.transcript(x.Method + " " + x.URL)
	switch {
	case x.Response != nil:
		response = x.Response.transcript(fmt.Sprintf("HTTP %d", x.Status))
	case x.Status != 0:
		response = fmt.Sprintf("HTTP %d", x.Status)
	default:
		response = "No answer: " + cleanText(cmp.Or(x.Error, "none was awaited"))
	}
	return request, response
}

func (m Message) transcript(firstLine string) string {
	head := append([]string{cleanLine(firstLine)}, cleanEach(m.Headers, cleanLine)...)
	text := prose.Clip(strings.Join(head, "\n"), textLimit)
	if m.Body != "" {
		text += "\n\n" + cleanText(prose.Clip(m.Body, bodyLimit))
	}
	if m.Truncated || len(m.Body) > bodyLimit {
		text += "\n[body cut short]"
	}
	return text
}

// summary is the exchange in one line, such as "a delivery with no signature → 401".
func (x Exchange) summary() string {
	answer := "no answer"
	if x.Status != 0 {
		answer = fmt.Sprint(x.Status)
	}
	return fmt.Sprintf("%s → %s", cleanLine(cmp.Or(x.Label, x.Method)), answer)
}
