package schemas

import (
	"strings"
	"testing"

	"github.com/santhosh-tekuri/jsonschema/v6"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/hookconform/hookconform/internal/dev/reporttest"
)

func validator(t *testing.T) func(text string) error {
	t.Helper()
	schema := compile(t, "report")
	return func(text string) error {
		value, err := jsonschema.UnmarshalJSON(strings.NewReader(text))
		require.NoError(t, err)
		return schema.Validate(value)
	}
}

func TestReportsFitThePublishedSchema(t *testing.T) {
	validate := validator(t)
	for seed := range uint64(30) {
		require.NoError(t, validate(reporttest.Render(t, reporttest.RandomReport(seed, reporttest.AwkwardText), "json")), "seed %d", seed)
	}
	assert.NoError(t, validate(reporttest.Render(t, reporttest.Run(), "json")), "no endpoints")
	assert.NoError(t, validate(reporttest.Render(t, reporttest.Run(reporttest.Endpoint("no checks")), "json")))
	assert.Error(t, validate(strings.Replace(reporttest.Render(t, reporttest.Mixed(), "json"), `"pass"`, `"passed"`, 1)))
}

func TestAVersion1ReportFitsThePublishedSchema(t *testing.T) {
	assert.NoError(t, validator(t)(read(t, "report/testdata/compat/v1/report.json")))
}
