package reports

import (
	"testing"

	"github.com/joshdk/go-junit"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/hookconform/hookconform/internal/dev/reporttest"
	"github.com/hookconform/hookconform/report"
)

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

func TestAFollowerIsAJUnitFailureButNoSARIFAlert(t *testing.T) {
	r := reporttest.Run(reporttest.OneFault("acme"))
	tests := junitSuites(t, r)[0].Tests
	assert.Equal(t, junit.StatusFailed, tests[0].Status)
	assert.Equal(t, "Follows from "+reporttest.Duplicate+": message of retry.hang-up", tests[0].Message)
	assert.ErrorContains(t, tests[1].Error, "Explains: 2 more failed checks")
	assert.NotContains(t, reporttest.Render(t, r, "junit"), reporttest.FollowersAdvice)

	for _, places := range [][]report.Finding{nil, {{File: "app.js", Line: 3, Message: "here"}}} {
		r.Endpoints[0].Checks[1].Findings = places
		results := validSARIF(t, r).Results
		require.Len(t, results, 1)
		assert.Equal(t, reporttest.Duplicate, *results[0].RuleID)
		assert.Contains(t, *results[0].Message.Text, "retry.hang-up, idempotency.disguised")
	}
}

func TestEveryFormatAgreesWithTheVerdictOnAnInconclusiveExtendedMust(t *testing.T) {
	r := reporttest.Run(reporttest.Endpoint("a", reporttest.Passed("delivery.accepted"), reporttest.Extended(reporttest.Undecided("retry.crash", "it did not come back"))))
	assert.Contains(t, reporttest.Terminal(t, r, report.TerminalOptions{}), "INCOMPLETE  1 required check could not be decided.")
	assert.Equal(t, 1, junitSuites(t, r)[0].Totals.Error)
	assert.Len(t, validSARIF(t, r).Results, 1)

	r.Verdict, r.Endpoints[0].Verdict = report.Conformant, report.Conformant // as an earlier release saved it
	assert.Contains(t, reporttest.Terminal(t, r, report.TerminalOptions{}), "INCOMPLETE  1 required check could not be decided.")
	assert.Equal(t, 1, junitSuites(t, r)[0].Totals.Error)
	assert.Len(t, validSARIF(t, r).Results, 1)
}
