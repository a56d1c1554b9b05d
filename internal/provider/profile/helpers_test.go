package profile

import (
	"os"
	"path/filepath"
	"testing"

	"github.com/stretchr/testify/require"
)

const compatProfile = "testdata/compat/v1/ledger.yaml"

// minimal ends inside its list of events, on line 6.
const minimal = `name: acme
signature:
  header: Acme-Signature
events:
  - type: order.paid
    body: '{"order":"{{resource_id}}"}'
`

func mustLoad(t testing.TB, nameOrPath string, options map[string]string) *Profile {
	t.Helper()
	p, err := Load(nameOrPath, options)
	require.NoError(t, err)
	return p
}

func writeFile(t *testing.T, dir, name, text string) string {
	t.Helper()
	path := filepath.Join(dir, name)
	require.NoError(t, os.MkdirAll(filepath.Dir(path), 0o700))
	require.NoError(t, os.WriteFile(path, []byte(text), 0o600))
	return path
}

func readFile(t testing.TB, path string) string {
	t.Helper()
	text, err := os.ReadFile(path)
	require.NoError(t, err)
	return string(text)
}

// parseText loads a profile called p.yaml that has no files beside it.
func parseText(text string, options map[string]string) (*Profile, error) {
	return parse("p.yaml", []byte(text), options, func(file string) ([]byte, string, error) {
		return nil, file, os.ErrNotExist
	})
}
