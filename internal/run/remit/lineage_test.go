package remit

import (
	"os"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/hookconform/hookconform/internal/provider/profile"
	"github.com/hookconform/hookconform/internal/suite"
	"github.com/hookconform/hookconform/report"
)

func lineageAfter(t *testing.T, provider, old, replacement string) report.Lineage {
	t.Helper()
	path, err := profile.Export(provider, t.TempDir())
	require.NoError(t, err)
	text, err := os.ReadFile(path)
	require.NoError(t, err)
	require.Contains(t, string(text), old)
	require.NoError(t, os.WriteFile(path, []byte(strings.Replace(string(text), old, replacement, 1)), 0o600))
	p, err := profile.Load(path, nil)
	require.NoError(t, err)
	checks, err := suite.Load()
	require.NoError(t, err)
	return LineageOf(p, checks)
}

func TestEveryWayOfRelaxingAMustIsFound(t *testing.T) {
	for _, c := range []struct{ provider, old, replacement, relaxed string }{
		{"stripe", "\nlevels:\n", "\nlevels:\n  signature.missing: should\n", "signature.missing"},
		{"stripe", "\nlevels:\n", "\nlevels:\n  idempotency: not_applicable\n", "idempotency.simultaneous"},
		{"stripe", "tolerance: 5m", "tolerance: 24h", "timestamp.tolerance"},
		{"stripe", "header: Stripe-Signature", "header: X-Signature", "signature.header"},
		{"stripe", "default: 1m, 1h, 2h, 4h, 8h, 16h, 32h", `default: ""`, "retry.lost-acknowledgement"},
		{"kyve", "timing: must", "timing: should", "timing.measured"},
		{"truv", "ordering: must", "ordering: should", "ordering.late-event"},
		{"slack", "timeout: 3s", "timeout: 30s", "delivery.timeout"},
		{"onfido", "default: 10s\n    binding: true", "default: 30s", "delivery.timeout"},
		{"advanceai", "lifetime: 5m", "lifetime: 5s", "nonce.lifetime"},
	} {
		assert.Contains(t, lineageAfter(t, c.provider, c.old, c.replacement).Relaxed, c.relaxed)
	}
}

func TestAStricterOrMerelyDifferentProfileIsChangedButNotRelaxed(t *testing.T) {
	for _, c := range []struct{ provider, old, replacement, changed string }{
		{"stripe", "timestamp.too-new: should", "timestamp.too-new: must", "levels"},
		{"stripe", "\nlevels:\n", "\nlevels:\n  robustness.stack-trace: not_applicable\n", "levels"},
		{"stripe", "title: Stripe", "title: Stripe in Europe", "title"},
		{"slack", "timeout: 3s", "timeout: 2s", "delivery.timeout"},
	} {
		assert.Equal(t, report.Lineage{Origin: report.ChangedProfile, Changed: []string{c.changed}}, lineageAfter(t, c.provider, c.old, c.replacement))
	}
}

func TestANameThatLoadsABuiltInProviderIsThatProvidersName(t *testing.T) {
	assert.Equal(t, report.ChangedProfile, lineageAfter(t, "standard", "name: standard", "name: standard-webhooks").Origin)
	assert.Equal(t, report.CustomProfile, lineageAfter(t, "standard", "name: standard", "name: acme").Origin)
}

func TestNeitherACopyNorAnOptionThatIsOpenRelaxesABuiltInProfile(t *testing.T) {
	checks, err := suite.Load()
	require.NoError(t, err)
	for _, name := range profile.Names() {
		assert.Equal(t, report.Lineage{Origin: report.BuiltInProfile}, lineageAfter(t, name, "version: 1", "version: 1 # a copy"), name)
		for option, about := range profile.Namesake(name, nil).Options {
			for value := range about.Values {
				want := report.Lineage{Origin: report.BuiltInProfile}
				if value != about.Default {
					want.Options = map[string]string{option: value}
				}
				if name == "veriff" && value == "2xx" {
					want.Relaxed = []string{"delivery.success"}
				}
				p, err := profile.Load(name, map[string]string{option: value})
				require.NoError(t, err)
				assert.Equal(t, want, LineageOf(p, checks), name)
			}
		}
	}
}
