package report_test

import (
	"errors"
	"io"
	"strings"
	"testing"
	"unicode"
	"unicode/utf8"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"github.com/yuin/goldmark"
	"github.com/yuin/goldmark/extension"
	"github.com/yuin/goldmark/renderer/html"

	"github.com/hookconform/hookconform/internal/dev/reporttest"
	"github.com/hookconform/hookconform/report"
)

func markdownToHTML(t *testing.T, text string) string {
	t.Helper()
	var out strings.Builder
	converter := goldmark.New(goldmark.WithExtensions(extension.GFM), goldmark.WithRendererOptions(html.WithUnsafe()))
	require.NoError(t, converter.Convert([]byte(text), &out))
	return out.String()
}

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

func TestMarkupStaysText(t *testing.T) {
	for _, r := range reporttest.HostileReports()[:2] {
		assert.NotContains(t, reporttest.Render(t, r, "html"), "<img")

		page := markdownToHTML(t, reporttest.Render(t, r, "markdown"))
		assert.NotRegexp(t, `<(img|a|h1|ol|pre)\b|<strong>bold`, page)
		assert.Contains(t, page, "&lt;img src=x onerror=alert(1)&gt; ]]&gt; &amp;amp; **bold** [a](b)")
		assert.Contains(t, page, "@\u2060team |", "a forge must see no mention")

		assert.Contains(t, junitSuites(t, r)[0].Name, reporttest.Markup)
		reporttest.Through(t, reporttest.Render(t, r, "junit"), "xmllint", "--noout", "-")
		assert.NotEmpty(t, validSARIF(t, r).Results)

		text := reporttest.PDFText(t, reporttest.Render(t, r, "pdf"))
		assert.Contains(t, text, "[U+1F600][U+65E5][U+672C]")
		assert.Contains(t, text, "<img src=x onerror=alert(1)>")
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

func TestNotesAreInEveryFormatThatPeopleRead(t *testing.T) {
	const note = "12 deliveries were answered 503 and retried."
	for _, size := range []int{1, 3, 30} {
		r := reporttest.Fleet(size)
		r.Endpoints[size-1].Notes = []string{note}
		for format, text := range reporttest.ForPeople(t, r) {
			assert.Contains(t, text, note, "%s of %d", format, size)
		}
		assert.Equal(t, note, junitSuites(t, r)[size-1].SystemOut)
	}
}

func TestMarkdownSummarisesTheRun(t *testing.T) {
	reporttest.AssertInOrder(t, markdownToHTML(t, reporttest.Render(t, reporttest.Mixed(), "markdown")),
		"<h2>Webhook conformance report: acme</h2>", "<strong>Nonconformant.</strong>", "<td>signature</td>", "1.2 µs",
		"<code>hookconform run --config hookconform.yaml --only signature.wrong-key --seed 7</code>", "Not assessed", "No id is signed.")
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
