package reports

import (
	"testing"

	"github.com/joshdk/go-junit"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/hookconform/hookconform/internal/dev/reporttest"
	"github.com/hookconform/hookconform/report"
)

func junitSuites(t *testing.T, r *report.Report) []junit.Suite {
	t.Helper()
	suites, err := junit.Ingest([]byte(reporttest.Render(t, r, "junit")))
	require.NoError(t, err)
	return suites
}

func TestJUnitIsGreenOnlyForAPass(t *testing.T) {
	suites := junitSuites(t, reporttest.Mixed())
	require.Len(t, suites, 1)
	tests := map[string]junit.Test{}
	for _, test := range suites[0].Tests {
		tests[test.Name] = test
	}
	for id, want := range map[string]junit.Status{
		"timestamp.too-old":           junit.StatusPassed,
		"signature.wrong-key":         junit.StatusFailed,
		"signature.junk":              junit.StatusFailed,
		"signature.empty":             junit.StatusSkipped,
		"idempotency.exact-duplicate": junit.StatusError,
		"idempotency.replicas":        junit.StatusError,
		"idempotency.restart":         junit.StatusSkipped,
		"nonce.replay":                junit.StatusSkipped,
	} {
		assert.Equal(t, want, tests[id].Status, id)
	}
	assert.Equal(t, "Waived until 2026-04-01: fixed in the next release", tests["signature.empty"].Message)
	assert.Equal(t, "acme.signature", tests["signature.wrong-key"].Classname)
	assert.ErrorContains(t, tests["signature.wrong-key"].Error, "Fix: Compare the signature before any work.")
	assert.Equal(t, "nonconformant", suites[0].Properties["verdict"])
}

func TestJUnitTotalsMatchItsTests(t *testing.T) {
	const totals = `concat(/testsuites/@tests, " ", count(//testcase), " ", /testsuites/@failures, " ", count(//failure), " ",
		/testsuites/@errors, " ", count(//error), " ", sum(//testsuite/@skipped), " ", count(//skipped))`
	assert.Contains(t, reporttest.Through(t, reporttest.Render(t, reporttest.Mixed(), "junit"), "xmllint", "--xpath", totals, "-"), "11 11 3 3 2 2 3 3")
}

// unfinishedRuns have no failed or inconclusive must, and must still not look clean.
func unfinishedRuns() map[string]*report.Report {
	dead, misconfigured := reporttest.Endpoint("dead"), reporttest.Endpoint("a", reporttest.Check("signature.junk", report.Should, report.Inconclusive), reporttest.Deselected("retry.hang-up"))
	dead.Unreachable, misconfigured.Problem = true, "the secret is wrong"
	stopped := reporttest.Run(reporttest.Endpoint("finished", reporttest.Passed("delivery.accepted")))
	stopped.Interrupted = true
	stopped.Judge()
	return map[string]*report.Report{"unreachable": reporttest.Run(dead), "a problem": reporttest.Run(misconfigured), "interrupted": stopped, "empty": reporttest.Run()}
}

func TestJUnitShowsAnUnfinishedRunAsAnError(t *testing.T) {
	for name, r := range unfinishedRuns() {
		suites := junitSuites(t, r)
		assert.Equal(t, 1, suites[len(suites)-1].Totals.Error, name)
	}
	partial := junitSuites(t, reporttest.Run(reporttest.Endpoint("a", reporttest.Passed("delivery.accepted"), reporttest.Deselected("retry.hang-up"))))
	assert.Equal(t, junit.Totals{Tests: 2, Passed: 1, Skipped: 1}, partial[0].Totals)
}
