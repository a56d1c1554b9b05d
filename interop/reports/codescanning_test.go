package reports

import (
	"maps"
	"slices"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"github.com/tidwall/gjson"

	"github.com/hookconform/hookconform/internal/dev/reporttest"
	"github.com/hookconform/hookconform/report"
)

func codeScan(t *testing.T, endpoints ...report.Endpoint) gjson.Result {
	t.Helper()
	r := reporttest.Run(endpoints...)
	validSARIF(t, r)
	return gjson.Get(reporttest.Render(t, r, "sarif"), "runs.0")
}

func TestAWaivedFailureRaisesNoAlertAndHidesNone(t *testing.T) {
	cause := reporttest.Failed(reporttest.Duplicate, report.Must)
	follower := reporttest.Following(reporttest.Duplicate, reporttest.Failed("retry.hang-up", report.Must))
	alerts := func(checks ...report.Check) string {
		return codeScan(t, reporttest.Endpoint("acme", checks...)).Get("results.#.ruleId|@ugly").Raw
	}
	assert.Equal(t, `[]`, alerts(reporttest.Waive(cause, report.WaiverActive)))
	assert.Equal(t, `["`+reporttest.Duplicate+`"]`, alerts(reporttest.Waive(cause, report.WaiverExpired)))
	assert.Equal(t, `["retry.hang-up"]`, alerts(reporttest.Waive(cause, report.WaiverActive), follower))
}

func TestAResultWithoutAFileHasALineHashOfItsOwnThatLasts(t *testing.T) {
	hashes := func(message string, names ...string) map[string]bool {
		behaviour, source := reporttest.Failed("signature.missing", report.Must), reporttest.Failed("timing.source", report.Must)
		behaviour.Message = message
		source.Findings = []report.Finding{{Message: message}, {Message: message + " again"}, {File: "app.js", Line: 3, Message: message}}
		var endpoints []report.Endpoint
		for _, name := range names {
			endpoints = append(endpoints, reporttest.Endpoint(name, behaviour, source, reporttest.Undecided("delivery.genuine", message)))
		}
		found := map[string]bool{}
		for _, result := range codeScan(t, endpoints...).Get("results").Array() {
			hash := result.Get("partialFingerprints.primaryLocationLineHash").Str
			if result.Get("locations.0.physicalLocation.artifactLocation.uri").Str == "app.js" {
				assert.Empty(t, hash, "the upload works it out from the line's text")
				continue
			}
			require.NotEmpty(t, hash)
			require.NotContains(t, found, hash)
			found[hash] = true
		}
		return found
	}
	first := hashes("evt_1 was accepted", "acme", "globex")
	assert.Len(t, first, 8)
	assert.Subset(t, slices.Collect(maps.Keys(hashes("evt_2 was accepted", "globex", "abc", "acme"))), slices.Collect(maps.Keys(first)))
}

func TestARuleHasTheSecuritySeverityOfItsGravestResult(t *testing.T) {
	const high, medium = `"7.5"`, `"5.0"`
	failed := reporttest.Failed
	rules := codeScan(t,
		reporttest.Endpoint("a", failed("signature.junk", report.Should), failed("timing.source", report.Should), failed("transport.https", report.Must)),
		reporttest.Endpoint("b", failed("timing.source", report.Must), failed("transport.https", report.Should)),
	).Get("tool.driver.rules").Array()
	severities := map[string]string{}
	for _, rule := range rules {
		assert.Contains(t, rule.Get("properties.tags").Value(), "security")
		severities[rule.Get("id").Str] = rule.Get("properties.security-severity").Raw
	}
	assert.Equal(t, map[string]string{"signature.junk": medium, "timing.source": high, "transport.https": high}, severities)
}
