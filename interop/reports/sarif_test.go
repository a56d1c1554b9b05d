package reports

import (
	"testing"

	"github.com/owenrumney/go-sarif/v3/pkg/report/v210/sarif"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/hookconform/hookconform/internal/dev/reporttest"
	"github.com/hookconform/hookconform/report"
)

func validSARIF(t *testing.T, r *report.Report) *sarif.Run {
	t.Helper()
	log, err := sarif.FromString(reporttest.Render(t, r, "sarif"))
	require.NoError(t, err)
	require.NoError(t, log.Validate())
	require.Len(t, log.Runs, 1)
	return log.Runs[0]
}

func TestSARIFLocatesEveryResult(t *testing.T) {
	scan := validSARIF(t, reporttest.Mixed())
	type row struct {
		rule, level, uri string
		line             int
	}
	var rows []row
	for _, result := range scan.Results {
		place := result.Locations[0].PhysicalLocation
		rows = append(rows, row{*result.RuleID, result.Level, *place.ArtifactLocation.URI, *place.Region.StartLine})
	}
	assert.Equal(t, []row{
		{"signature.junk", "warning", "endpoints/acme", 1},
		{"signature.wrong-key", "error", "endpoints/acme", 1},
		{"timing.source", "warning", "src/web%20hook.js", 12},
		{"run.incomplete", "error", "endpoints/acme", 1},
	}, rows)
	require.Len(t, scan.Tool.Driver.Rules, 4)
	assert.Contains(t, scan.Tool.Driver.Rules[0].Properties.Tags, "external/cwe/cwe-347")
}

func TestSARIFTurnsPathsIntoURIsAndKeepsMessagesAsText(t *testing.T) {
	source := reporttest.Failed("timing.source", report.Must)
	for _, file := range []string{`src\a.go`, `C:\app\a.go`, "/app/a#1.go"} {
		source.Findings = append(source.Findings, report.Finding{File: file, Message: "[here](1) {0}"})
	}
	results := validSARIF(t, reporttest.Run(reporttest.Endpoint("acme", source))).Results
	for i, want := range []string{"src/a.go", "file:///C:/app/a.go", "file:///app/a%231.go"} {
		assert.Equal(t, want, *results[i].Locations[0].PhysicalLocation.ArtifactLocation.URI)
	}
	assert.Equal(t, `acme: \[here\](1) {{0}}`, *results[0].Message.Text)
}

func TestSARIFIsEmptyOnlyForACleanRun(t *testing.T) {
	assert.Empty(t, validSARIF(t, reporttest.Fleet(2)).Results)
	for name, r := range unfinishedRuns() {
		assert.Contains(t, reporttest.Render(t, r, "sarif"), `"ruleId": "run.incomplete"`, name)
	}
}
