package sdks

import (
	"os"
	"path/filepath"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/hookconform/hookconform/harness"
	"github.com/hookconform/hookconform/internal/dev/testkit"
	"github.com/hookconform/hookconform/report"
)

// Debian's webhook verifies signatures, never deduplicates, and answers 500 to a wrong signature and 200 to a missing one.
func TestFindingsAboutTheWebhookServerAreItsKnownFaults(t *testing.T) {
	t.Parallel()
	testkit.Program(t, "webhook")
	dir := t.TempDir()
	require.NoError(t, os.CopyFS(dir, os.DirFS("testdata")))
	effects := filepath.Join(dir, "effects.log")
	require.NoError(t, os.WriteFile(effects, nil, 0o600))
	path, p := patientProfile(t, "github")
	secret := p.NewSecret()

	result := judge(t, harness.Endpoint{
		Provider: path, Secret: secret, Dir: dir,
		Launch: &harness.Launch{
			Cmd:  `exec webhook -template -hooks hooks.json.tmpl -ip 127.0.0.1 -port "$PORT"`,
			Env:  map[string]string{"HOOK_SECRET": secret},
			Path: "/hooks/github", Ready: "/",
		},
		Effects: harness.Effects{Log: &harness.Log{File: effects, Pattern: "^handled {resource_id}$"}},
	})

	assert.Equal(t, report.Nonconformant, result.Verdict)
	failures := findings(result, report.Fail)
	// Whether the server acts on a request whose sender has hung up is a race of its own.
	delete(failures, "retry.hang-up")
	want := map[string]string{
		"idempotency.exact-duplicate":       "2 effects where 1 was due",
		"idempotency.resigned-duplicate":    "2 effects where 1 was due",
		"idempotency.interleaved-duplicate": "3 effects where 2",
		"idempotency.every-type":            "2 effects where 1 was due",
		"idempotency.simultaneous":          "effects where 1 was due",
		"idempotency.disguised-replay":      "2 effects where 1 was due",
		"idempotency.retention":             "2 effects where 1 was due",
		"idempotency.restart":               "2 effects where 1 was due",
		"signature.refusal-status":          "another key (answered 500); no signature header (answered 200)",
		"robustness.malformed-signature":    "(answered 500)",
		"robustness.oversized-body":         "read the whole of a forgery of 48 MiB",
	}
	assert.ElementsMatch(t, ids(want), ids(failures), failures)
	for id, observation := range want {
		assert.Contains(t, failures[id], observation, id)
	}
	assert.Subset(t, ids(findings(result, report.Pass)), []string{"signature.missing", "signature.wrong-key", "signature.changed-body"})
	assert.Equal(t, []string{"idempotency.forged-reset"}, ids(findings(result, report.Inconclusive)), "only this check presumes deduplication")
}
