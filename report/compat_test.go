package report_test

import (
	"fmt"
	"io"
	"os"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/hookconform/hookconform/internal/dev/reporttest"
	"github.com/hookconform/hookconform/report"
)

// savedByVersion1 came from a real run of the demo. Never regenerate it: every later version must open it.
const savedByVersion1 = "testdata/compat/v1/report.json"

func TestAVersion1ReportStillOpensAndRenders(t *testing.T) {
	text, err := os.ReadFile(savedByVersion1)
	require.NoError(t, err)
	r, err := report.Load(savedByVersion1)
	require.NoError(t, err)
	r.Judge()
	assert.JSONEq(t, string(text), reporttest.Render(t, r, "json"), "no field is lost, and the verdict is the same")

	for _, format := range []string{"junit", "markdown", "sarif"} {
		assert.Contains(t, reporttest.Render(t, r, format), "idempotency.simultaneous", format)
	}
	for _, shown := range []string{reporttest.Render(t, r, "html"), reporttest.PDFText(t, reporttest.Render(t, r, "pdf"))} {
		reporttest.AssertInOrder(t, shown, "idempotency.simultaneous", "Timestamp window", "Retry timeline", "Timing difference")
	}
	reporttest.AssertInOrder(t, reporttest.Terminal(t, r, report.TerminalOptions{}), "FAIL idempotency.simultaneous", "NONCONFORMANT")
}

func TestEveryControlHasEvidenceInARealReport(t *testing.T) {
	r, err := report.Load(savedByVersion1)
	require.NoError(t, err)
	for i := range r.Endpoints[0].Checks {
		r.Endpoints[0].Checks[i].Status = report.Pass
	}
	_, controls, found := strings.Cut(reporttest.Render(t, r, "html"), `id="controls"`)
	require.True(t, found)
	assert.NotContains(t, controls, "not assessed")
}

func BenchmarkRender500Endpoints(b *testing.B) {
	r, err := report.Load(savedByVersion1)
	require.NoError(b, err)
	for i := 1; i < 500; i++ {
		r.Endpoints = append(r.Endpoints, r.Endpoints[0])
		r.Endpoints[i].Name = fmt.Sprint("partner-", i)
	}
	for _, format := range report.Formats() {
		b.Run(format, func(b *testing.B) {
			b.ReportAllocs()
			for b.Loop() {
				require.NoError(b, r.Render(io.Discard, format))
			}
		})
	}
}
