package cli

import (
	"slices"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"github.com/tidwall/gjson"

	"github.com/hookconform/hookconform/report"
)

// saveOneCheckReport saves a run of one endpoint with one check, as one of two shards unless shard is 0.
func saveOneCheckReport(t *testing.T, path, endpoint string, status report.Status, shard int) {
	t.Helper()
	check := report.Check{ID: "signature.missing", Level: report.Must, Status: status, Message: "it said \x1b[2J"}
	r := &report.Report{SchemaVersion: report.SchemaVersion, Endpoints: []report.Endpoint{{Name: endpoint, Checks: []report.Check{check}}}}
	if shard > 0 {
		r.Shard = &report.Shard{Index: shard, Count: 2}
	}
	r.Judge()
	saveReport(t, path, r)
}

func TestReportMerge(t *testing.T) {
	t.Chdir(t.TempDir())
	saveOneCheckReport(t, "1.json", "acme", report.Pass, 1)
	saveOneCheckReport(t, "2.json", "globex", report.Fail, 2)

	code, _, _ := executeLine(t, "report merge 2.json 1.json --report json=fleet.json")
	assert.Zero(t, code)
	merged, err := report.Load("fleet.json")
	require.NoError(t, err)
	assert.Len(t, merged.Endpoints, 2)

	code, _, _ = executeLine(t, "report merge 1.json 2.json --exit-code")
	assert.Equal(t, 1, code)
	for line, reason := range map[string]string{
		"report merge 1.json":                             "shard 2 of 2 is missing",
		"report merge 1.json 2.json --report json=2.json": "would overwrite",
	} {
		code, _, stderr := executeLine(t, line)
		assert.Equal(t, 2, code)
		assert.Contains(t, stderr, reason)
	}
}

func TestReportDiff(t *testing.T) {
	t.Chdir(t.TempDir())
	saveOneCheckReport(t, "good.json", "acme", report.Pass, 0)
	saveOneCheckReport(t, "bad.json", "acme", report.Fail, 0)

	code, stdout, _ := executeLine(t, "report diff good.json bad.json")
	assert.Equal(t, 1, code)
	assert.Contains(t, stdout, "Regressions\n  acme: signature.missing (must): pass -> fail\n    it said")
	assert.NotContains(t, stdout, "\x1b")

	code, stdout, _ = executeLine(t, "report diff bad.json good.json --report json=-")
	assert.Zero(t, code)
	assert.Equal(t, "signature.missing", gjson.Get(stdout, "fixes.0.check").String())

	code, _, _ = executeLine(t, "report diff good.json absent.json")
	assert.Equal(t, 2, code)
}

func TestReportDiffLeadsWithCauses(t *testing.T) {
	t.Chdir(t.TempDir())
	save := func(path string, failing ...string) {
		checks := []report.Check{
			{ID: "advice", Level: report.Should},
			{ID: "follower", Level: report.Must, Cause: "cause"},
			{ID: "cause", Level: report.Must},
		}
		for i := range checks {
			checks[i].Status = report.Pass
			if slices.Contains(failing, checks[i].ID) {
				checks[i].Status = report.Fail
			}
		}
		r := &report.Report{SchemaVersion: report.SchemaVersion, Endpoints: []report.Endpoint{{Name: "acme", Checks: checks}}}
		r.Judge()
		saveReport(t, path, r)
	}
	save("good.json")
	save("cause.json", "cause")
	save("bad.json", "advice", "follower", "cause")

	for files, want := range map[string]string{
		"good.json bad.json": "Regressions\n  acme: cause (must): pass -> fail\n    Explains 1 more: follower\n" +
			"  acme: advice (should): pass -> fail\n\nRegressions: 2 (3 checks). Fixes: 0.",
		"bad.json good.json":  "Fixes\n  acme: cause (must): fail -> pass\n    Explains 1 more: follower\n",
		"cause.json bad.json": "  acme: follower (must): pass -> fail\n    Follows from cause.\n\nRegressions: 2. ",
	} {
		_, stdout, _ := executeLine(t, "report diff "+files)
		assert.Contains(t, stdout, want)
	}
	_, stdout, _ := executeLine(t, "report diff good.json bad.json --report json=-")
	assert.Equal(t, `[["advice"],["follower","cause"],["cause"]]`, gjson.Get(stdout, "regressions.#.[check,cause]").Raw)
}
