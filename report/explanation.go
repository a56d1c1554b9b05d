package report

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"github.com/hookconform/hookconform/report/internal/document"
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
