package sdks

import (
	"maps"
	"os"
	"regexp"
	"slices"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/hookconform/hookconform/conformance"
	"github.com/hookconform/hookconform/harness"
	"github.com/hookconform/hookconform/internal/provider/profile"
	"github.com/hookconform/hookconform/report"
)

// judge runs the suite. Timing is only advice for these providers, and is measured by the timing package's own tests.
func judge(t *testing.T, endpoint harness.Endpoint, features ...string) report.Endpoint {
	endpoint.Skip = []string{"timing"}
	endpoint.Settle = time.Minute
	result, err := conformance.Run(t.Context(), harness.Config{Endpoints: []harness.Endpoint{endpoint}, Features: features, Seed: 1})
	require.NoError(t, err)
	require.Empty(t, result.Endpoints[0].Problem)
	return result.Endpoints[0]
}

// patientProfile is a built-in profile with a time-out that a busy machine does not reach.
func patientProfile(t *testing.T, name string) (path string, loaded *profile.Profile) {
	path, err := profile.Export(name, t.TempDir())
	require.NoError(t, err)
	text, err := os.ReadFile(path)
	require.NoError(t, err)
	text = regexp.MustCompile(`(timeout|default): \d+s\n`).ReplaceAll(text, []byte("$1: 2m\n"))
	require.NoError(t, os.WriteFile(path, text, 0o600))

	loaded, err = profile.Load(path, nil)
	require.NoError(t, err)
	require.Equal(t, 2*time.Minute, loaded.Delivery.Timeout)
	return path, loaded
}

// findings maps each check of a status to its message.
func findings(result report.Endpoint, status report.Status) map[string]string {
	messages := map[string]string{}
	for _, check := range result.Checks {
		if check.Status == status {
			messages[check.ID] = check.Message
		}
	}
	return messages
}

func ids(messages map[string]string) []string { return slices.Collect(maps.Keys(messages)) }

func TestACorrectReceiverOnEachLibraryIsConformant(t *testing.T) {
	advice := map[string][]string{
		// stripe-go sets no limit on times ahead.
		"stripe": {"timestamp.too-new", "timestamp.malformed"},
		// go-github falls back to SHA-1, and GitHub does not sign the id on which receivers deduplicate.
		"github": {"signature.downgrade", "idempotency.disguised-replay"},
	}
	for _, lib := range libraries {
		t.Run(lib.provider, func(t *testing.T) {
			t.Parallel()
			path, p := patientProfile(t, lib.provider)
			current, previous := p.NewSecret(), p.NewSecret()
			r := startReceiver(t, lib, current, previous)

			result := judge(t, harness.Endpoint{
				Provider: path, URL: r.url, Events: p.EventTypes(),
				Secret: current, PreviousSecret: previous, RetiredSecret: p.NewSecret(),
				Effects: harness.Effects{Func: r.probe}, Fail: harness.Hook{Func: r.failOnce},
			})

			assert.Equal(t, report.Conformant, result.Verdict)
			failures := findings(result, report.Fail)
			assert.ElementsMatch(t, advice[lib.provider], ids(failures), failures)
			assert.Empty(t, findings(result, report.Inconclusive))
		})
	}
}
