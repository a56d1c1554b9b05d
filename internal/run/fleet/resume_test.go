package fleet

import (
	"encoding/json"
	"os"
	"path/filepath"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"go.yaml.in/yaml/v4"

	"github.com/hookconform/hookconform/harness"
	"github.com/hookconform/hookconform/internal/run/engine"
	"github.com/hookconform/hookconform/internal/suite"
	"github.com/hookconform/hookconform/report"
)

func TestTheDigestFollowsWhatDecidesAResultAndNoSecret(t *testing.T) {
	template := filepath.Join(t.TempDir(), "event.json")
	type change func(*harness.Endpoint, *suite.Suite)
	digestAfter := func(change change) string {
		require.NoError(t, os.WriteFile(template, []byte(`{"type": "{{event_type}}", "task": "{{resource_id}}"}`), 0o600))
		checks := &suite.Suite{Checks: []suite.Check{{ID: "own.check", Custom: true}}}
		endpoint := harness.Endpoint{
			Name: "acme", Provider: "standard", URL: "https://me:one@host/hook?tenant=a", Secret: "one",
			Headers: map[string]string{"X-Gateway": "one"}, Payloads: map[string]string{"own.event": template},
		}
		change(&endpoint, checks)
		provider, _, err := engine.LoadProfile(endpoint)
		require.NoError(t, err)
		digest, err := configDigest(endpoint, provider, checks)
		require.NoError(t, err)
		return digest
	}
	base := digestAfter(func(*harness.Endpoint, *suite.Suite) {})

	assert.Equal(t, base, digestAfter(func(e *harness.Endpoint, _ *suite.Suite) {
		e.Secret, e.Headers["X-Gateway"], e.URL = "two", "two", "https://me:two@host/hook?tenant=a"
		e.Rate, e.Waivers = 5, []harness.Waiver{{Check: "own.check"}}
	}))
	for name, change := range map[string]change{
		"name":            func(e *harness.Endpoint, _ *suite.Suite) { e.Name = "other" },
		"query":           func(e *harness.Endpoint, _ *suite.Suite) { e.URL += "b" },
		"selection":       func(e *harness.Endpoint, _ *suite.Suite) { e.Skip = []string{"timing"} },
		"settle":          func(e *harness.Endpoint, _ *suite.Suite) { e.Settle = time.Minute },
		"idempotent work": func(e *harness.Endpoint, _ *suite.Suite) { e.Effects.Idempotent = true },
		"a second secret": func(e *harness.Endpoint, _ *suite.Suite) { e.PreviousSecret = "old" },
		"own scenario":    func(_ *harness.Endpoint, s *suite.Suite) { s.Checks[0].Gherkin = "changed" },
		"payload": func(*harness.Endpoint, *suite.Suite) {
			require.NoError(t, os.WriteFile(template, []byte(`{"type": "{{event_type}}", "job": "{{resource_id}}"}`), 0o600))
		},
	} {
		assert.NotEqual(t, base, digestAfter(change), name)
	}
}

// The digest is taken from the written settings, so a key that was always written would move every saved one.
func TestIdempotentIsNotWrittenUntilItIsSet(t *testing.T) {
	written, err := yaml.Marshal(harness.Endpoint{Effects: harness.Effects{Cmd: "count"}})
	require.NoError(t, err)
	assert.NotContains(t, string(written), "idempotent")
}

func TestResumeKeepsOnlyFinishedResultsOfTheSameSuite(t *testing.T) {
	earlier := report.Report{SchemaVersion: 1, Seed: 7, ToolVersion: "1", Suite: report.Suite{Digest: "a"}, Endpoints: []report.Endpoint{
		{ConfigDigest: "finished", Notes: []string{reusedNote}},
		{ConfigDigest: "interrupted", Interrupted: true},
		{ConfigDigest: "dead", Unreachable: true},
		{ConfigDigest: "wrong secret", Problem: "refused"},
	}}
	for i := range earlier.Endpoints {
		earlier.Endpoints[i].Checks = []report.Check{}
	}
	earlier.Judge()
	saved, err := json.Marshal(earlier)
	require.NoError(t, err)
	path := filepath.Join(t.TempDir(), "earlier.json")
	require.NoError(t, os.WriteFile(path, saved, 0o600))

	run := report.Report{ToolVersion: "1", Suite: earlier.Suite}
	finished, err := resume(path, &run)
	require.NoError(t, err)
	assert.Equal(t, map[string]report.Endpoint{"finished": earlier.Endpoints[0]}, finished)
	assert.EqualValues(t, 7, run.Seed)

	for _, other := range []report.Report{{ToolVersion: "2", Suite: earlier.Suite}, {ToolVersion: "1", Suite: report.Suite{Digest: "b"}}} {
		finished, err := resume(path, &other)
		require.NoError(t, err)
		assert.Empty(t, finished)
	}
	_, err = resume(path, &report.Report{Seed: 8})
	assert.ErrorContains(t, err, "has the seed 7, and this run has 8")
}
