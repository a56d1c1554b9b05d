package report_test

import (
	"errors"
	"io"
	"strings"
	"testing"
	"unicode"
	"unicode/utf8"

	"github.com/stretchr/testify/assert"

	"github.com/hookconform/hookconform/internal/dev/reporttest"
	"github.com/hookconform/hookconform/report"
)

func TestControlCharactersReachNoTextFormat(t *testing.T) {
	acts := func(r rune) bool { return r != '\n' && (unicode.IsControl(r) || unicode.Is(unicode.Bidi_Control, r)) }
	for _, r := range reporttest.HostileReports() {
		outputs := map[string]string{
			"terminal": reporttest.Terminal(t, r, report.TerminalOptions{}),
			"verbose":  reporttest.Terminal(t, r, report.TerminalOptions{Verbose: true}),
		}
		for _, format := range []string{"json", "junit", "html", "markdown", "sarif"} {
			outputs[format] = reporttest.Render(t, r, format)
		}
		for name, text := range outputs {
			assert.True(t, utf8.ValidString(text), name)
			assert.Equal(t, -1, strings.IndexFunc(text, acts), name)
			assert.Contains(t, text, "😀日本", name)
		}
	}
}

func TestVeryLargeValuesAreCutShort(t *testing.T) {
	huge := strings.Repeat("0123456789", 10<<20)
	c := reporttest.Failed("signature.wrong-key", report.Must)
	c.Message, c.Observed, c.Log, c.Exchanges[0].Response.Body = huge, huge, huge, huge
	c.Exchanges[0].Response.Headers = []string{huge}
	e := reporttest.Endpoint(huge, c)
	e.URL, e.Problem = huge, huge
	for _, r := range []*report.Report{reporttest.Run(e), reporttest.Run(e, e)} {
		assert.Less(t, len(reporttest.Terminal(t, r, report.TerminalOptions{Verbose: true})), 200<<10)
		for _, format := range report.Formats() {
			if format != "json" {
				assert.Less(t, len(reporttest.Render(t, r, format)), 200<<10, format)
			}
		}
	}
}

func TestHTMLAndPDFHoldAllThatAnAuditorNeeds(t *testing.T) {
	for _, text := range []string{reporttest.Render(t, reporttest.Mixed(), "html"), reporttest.PDFText(t, reporttest.Render(t, reporttest.Mixed(), "pdf"))} {
		reporttest.AssertInOrder(t, text,
			"acme", "onconformant", "2 required checks failed (1 waived)",
			"What to fix first", "signature.wrong-key", "200, and the work ran", "Compare the signature before any work.",
			"Waived until 2026-04-01", "add an effect probe",
			"What was assessed", "Extended checks covered: timing.source", "Not assessed", "idempotency.restart",
			"Timestamp window", "accepted was 5 min old", "Retry timeline", "2 attempts over 2 h",
			"Response times to forgeries", "Any leak is under 1.2 µs",
			"Requirements", "When a forgery arrives", "X-Signature: 00", "thank you",
			"No id is signed.", "Any 2xx acknowledges.",
			"not an audit", "4.1.5, 16.5.3", "0/3", "Oversized bodies", "not assessed",
			"hookconform 1.0.0")
	}
}

func TestALargeFleetStaysSmallAndListsTheWorstFirst(t *testing.T) {
	r := reporttest.Fleet(500)
	page, comment := reporttest.Render(t, r, "html"), reporttest.Render(t, r, "markdown")
	assert.Less(t, len(page), 1<<20)
	assert.Equal(t, 500, strings.Count(page, `href="#endpoint-`))
	assert.Less(t, len(comment), 65536, "GitHub's limit for a comment")
	reporttest.AssertInOrder(t, comment, "partner-499", "partner-000", "400 more endpoints")
}

func TestAPDFTableRepeatsItsHeadAndLosesNoRow(t *testing.T) {
	text := reporttest.PDFText(t, reporttest.Render(t, reporttest.Fleet(70), "pdf"))
	assert.Equal(t, 2, strings.Count(text, "Endpoint Provider Verdict"))
	assert.Equal(t, 35, strings.Count(text, " truv conformant"))
	assert.Equal(t, 1, strings.Count(text, ", the last"))
}

func TestTheBadgeNamesTheVerdict(t *testing.T) {
	for want, r := range map[string]*report.Report{
		"conformant":    reporttest.Fleet(2),
		"nonconformant": reporttest.Mixed(),
		"incomplete":    reporttest.Run(reporttest.Endpoint("a", reporttest.Undecided("retry.crash", "no probe"))),
		"partial":       reporttest.Run(reporttest.Endpoint("a", reporttest.Passed("retry.crash"), reporttest.Deselected("retry.hang-up"))),
	} {
		label := reporttest.Through(t, reporttest.Render(t, r, "badge"), "xmllint", "--xpath", "string(/*/@aria-label)", "-")
		assert.Equal(t, "webhooks: "+want, strings.TrimSpace(label))
	}
}

func TestRenderReportsItsErrors(t *testing.T) {
	assert.ErrorContains(t, reporttest.Mixed().Render(io.Discard, "xml"), `unknown report format "xml"; the formats are json, junit`)

	full := errors.New("the disk is full")
	reader, writer := io.Pipe()
	reader.CloseWithError(full)
	for _, format := range report.Formats() {
		assert.ErrorIs(t, reporttest.Mixed().Render(writer, format), full, format)
	}
	assert.ErrorIs(t, reporttest.Mixed().WriteTerminal(writer, report.TerminalOptions{}), full)
}
