package report

import (
	"bytes"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

func wordyFleet(endpoints int, body string) *Report {
	exchanges := []Exchange{{Label: "a delivery", Request: Message{Body: body}}}
	r := &Report{SchemaVersion: SchemaVersion}
	for range endpoints {
		r.Endpoints = append(r.Endpoints, Endpoint{Name: "acme", Checks: []Check{
			{ID: "a.passed", Level: Must, Status: Pass, Message: "Yes.", Why: strings.Repeat("So. ", 50), Exchanges: exchanges},
			{ID: "a.failed", Level: Must, Status: Fail, Message: "No.", Why: "Because.", Exchanges: exchanges, ExchangesOmitted: 2},
		}})
	}
	r.Judge()
	return r
}

func TestAReportGivesUpNoMoreThanItMustToFit(t *testing.T) {
	r, size := wordyFleet(3, strings.Repeat("x", 500)), maxSize
	for _, want := range []struct{ ofPass, ofFailure, notes int }{{1, 1, 0}, {1, 1, 0}, {0, 1, 1}, {0, 0, 1}} {
		form, err := r.fullestForm(size)
		require.NoError(t, err)
		var saved bytes.Buffer
		require.NoError(t, form.write(&saved, r))
		require.LessOrEqual(t, saved.Len(), size)
		size = saved.Len() - 1

		parsed, err := Parse(saved.Bytes())
		require.NoError(t, err)
		require.Len(t, parsed.Endpoints, 3)
		last := parsed.Endpoints[2]
		assert.Len(t, last.Notes, want.notes)
		assert.Len(t, last.Checks[0].Exchanges, want.ofPass)
		assert.Len(t, last.Checks[1].Exchanges, want.ofFailure)
		assert.Equal(t, 3-want.ofFailure, last.Checks[1].ExchangesOmitted)
		assert.Equal(t, "No.", last.Checks[1].Message)
		assert.Equal(t, Nonconformant, last.Verdict)
	}
	_, err := r.fullestForm(size)
	require.ErrorContains(t, err, "could not be read back")
	assert.Equal(t, wordyFleet(3, strings.Repeat("x", 500)), r, "the other formats still get everything")
}

func TestWhatIsWrittenKeepsToTheLimitForAnEndpoint(t *testing.T) {
	r := wordyFleet(1, "")
	r.Endpoints[0].Checks[0].Exchanges = []Exchange{{Request: Message{Headers: make([]string, maxPartValues)}}}
	var saved bytes.Buffer
	require.NoError(t, r.Render(&saved, "json"))
	parsed, err := Parse(saved.Bytes())
	require.NoError(t, err)
	assert.Equal(t, 1, parsed.Endpoints[0].Checks[0].ExchangesOmitted)
}
