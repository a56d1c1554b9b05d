package report

import (
	"slices"
	"strings"

	"github.com/hookconform/hookconform/report/internal/document"
)

// control names what some checks are evidence for, in OWASP ASVS 5.0.0, the OWASP API Top 10 2023 and CWE.
type control struct {
	topic string
	// checks holds groups and check ids.
	checks         []string
	asvs, api, cwe []string
}

var controlMapping = []control{
	{"Signatures", []string{"signature"}, []string{"4.1.5", "16.5.3"}, []string{"API2"}, []string{"347", "306"}},
	{"Timestamps and nonces", []string{"timestamp", "nonce"}, nil, nil, []string{"294"}},
	{"Timing", []string{"timing"}, []string{"11.2.4"}, nil, []string{"208"}},
	{"Idempotency and retries", []string{"idempotency", "retry"}, []string{"2.3.3", "2.3.4", "15.4.1", "15.4.2"}, nil, []string{"837", "367", "362"}},
	{"Leaks in errors", []string{"signature.no-leak", "robustness.stack-trace"}, []string{"16.5.1"}, []string{"API8"}, []string{"209"}},
	{"Oversized bodies", []string{"robustness.oversized-body"}, nil, []string{"API4"}, []string{"770"}},
	{"TLS and mutual TLS", []string{"transport.https", "transport.tls-versions", "transport.client-certificate"},
		[]string{"12.1.1", "12.2.1", "12.1.3"}, []string{"API8"}, []string{"319", "327"}},
}

// covers leaves out the user's own checks: we cannot vouch for what they show.
func (c control) covers(check *Check) bool {
	return !check.Custom && (slices.Contains(c.checks, check.Group) || slices.Contains(c.checks, check.ID))
}

func (d documentBuilder) controls() blocks {
	table := document.Table{Columns: []document.Column{
		{Name: "Topic"}, {Name: "OWASP ASVS 5.0.0"}, {Name: "API Top 10 2023"}, {Name: "CWE"}, {Name: "Result"}, {Name: "Checks"},
	}}
	list := func(ids []string) document.Cell { return document.Cell{Text: strings.Join(ids, ", ")} }
	for _, control := range controlMapping {
		var t tally
		for _, e := range d.Endpoints {
			for i := range e.Checks {
				if control.covers(&e.Checks[i]) {
					t.add(&e.Checks[i])
				}
			}
		}
		result := t.score()
		if t.ran() == 0 {
			result.Label = "not assessed"
		}
		table.Rows = append(table.Rows, []document.Cell{
			{Text: control.topic}, list(control.asvs), list(control.api), list(control.cwe), result.cell(), {Text: t.String()},
		})
	}
	const caveat = "The mapping is hookconform's own. A result is evidence for a control, not an audit of it. " +
		"ASVS has no control for webhook replay."
	return blocks{document.Paragraph{Text: caveat, Aside: true}, table}
}
