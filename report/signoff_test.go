package report_test

import (
	"fmt"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"

	"github.com/hookconform/hookconform/internal/dev/reporttest"
	"github.com/hookconform/hookconform/report"
)

func firstPage(t *testing.T, r *report.Report) string {
	t.Helper()
	page, _, _ := strings.Cut(reporttest.Through(t, reporttest.Render(t, r, "pdf"), "pdftotext", "-layout", "-", "-"), "\f")
	return strings.Join(strings.Fields(page), " ")
}

func TestThePDFOpensWithOnePageToSignOff(t *testing.T) {
	e := reporttest.OneFault("acme", reporttest.Extended(reporttest.Check("retry.crash", report.Must, report.Skipped)))
	e.Scope = &report.Scope{Events: []string{"claim.approved"}, EventsLeftOut: []string{"claim.denied"}, Probe: "sql", TimingResolutionNS: 15e3}
	e.Profile.Origin, e.Notes = report.BuiltInProfile, []string{"Some deliveries were retried."}

	page := firstPage(t, reporttest.Run(e))
	reporttest.AssertInOrder(t, page, "Nonconformant",
		"Scope", "https://acme.example/hook", "only claim.approved", "SQL query", "15 µs",
		"Causes", reporttest.Duplicate, "Anyone can send events.",
		"Limits", "production", "retry (1)", "Some deliveries were retried.", "No id is signed.", "Reviewed by")
	assert.NotContains(t, page, "retry.hang-up", "a check that follows from another is no cause")
	assert.NotContains(t, page, "What to fix first")
}

func TestTheSignOffPageNeverRunsOver(t *testing.T) {
	long := strings.Repeat("日本語 ", 2000)
	crowded := reporttest.Endpoint(long)
	crowded.URL, crowded.Profile.Relaxed = long, []string{long, long, long, long}
	for i := range 80 {
		failed := reporttest.Failed(fmt.Sprint("group.check-", i), report.Must)
		failed.Why = long[:600]
		crowded.Checks, crowded.Notes = append(crowded.Checks, failed), append(crowded.Notes, fmt.Sprint(i, long[:600]))
	}
	for i, r := range append(reporttest.HostileReports(), reporttest.Run(crowded), reporttest.Fleet(200), reporttest.Run()) {
		t.Run(fmt.Sprint(i), func(t *testing.T) {
			reporttest.AssertInOrder(t, firstPage(t, r), "Scope", "Causes", "Limits", "Reviewed by", "Page 1")
		})
	}
	assert.Regexp(t, `group\.check-0.* \d+ more on the following pages Limits`, firstPage(t, reporttest.Run(crowded)))
}
