package cli

import (
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/hookconform/hookconform/internal/provider/profile"
)

func runExport(t *testing.T, args ...string) (code int, output string) {
	var out strings.Builder
	return Execute(t.Context(), append([]string{"export"}, args...), &out, &out), out.String()
}

func TestExportWritesAProfileThatLoads(t *testing.T) {
	dir := filepath.Join(t.TempDir(), "new folder")
	code, output := runExport(t, "Trébol", dir)
	require.Zero(t, code, output)

	path := filepath.Join(dir, "trebol.yaml")
	assert.Contains(t, output, path)
	exported, err := profile.Load(path, nil)
	require.NoError(t, err)
	assert.Equal(t, "Trebol-Signature", exported.Signature.Header)
}

func TestExportKeepsTheUsersEdits(t *testing.T) {
	dir := t.TempDir()
	path := filepath.Join(dir, "stripe.yaml")
	require.NoError(t, os.WriteFile(path, []byte("edited"), 0o600))

	code, output := runExport(t, "stripe", dir)

	assert.Equal(t, 2, code)
	assert.Contains(t, output, path+" exists already")
	kept, err := os.ReadFile(path)
	require.NoError(t, err)
	assert.Equal(t, "edited", string(kept))
	assert.NoDirExists(t, filepath.Join(dir, "payloads"))
}

func TestExportExplainsBadUsage(t *testing.T) {
	for want, args := range map[string][]string{
		"takes a provider and a folder": {"stripe"},
		`did you mean "stripe"?`:        {"strpie", t.TempDir()},
	} {
		code, output := runExport(t, args...)
		assert.Equal(t, 2, code)
		assert.Contains(t, output, want)
	}
}
