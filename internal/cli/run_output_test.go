package cli

import (
	"bytes"
	"io"
	"os"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

func TestARunOverwritesNothingThatItCannotMakeAgain(t *testing.T) {
	t.Chdir(t.TempDir())
	require.NoError(t, os.WriteFile("secret.txt", []byte("a-signing-secret"), 0o600))
	require.NoError(t, os.WriteFile("c.yaml", []byte(`version: 1
defaults: {provider: truv, url: "http://127.0.0.1:1", secret_file: secret.txt}
endpoints: [{name: one}, {name: two}]
`), 0o600))
	require.Zero(t, Execute(t.Context(), []string{"keygen", "--out", "issuer"}, io.Discard, io.Discard))
	Execute(t.Context(), []string{"run", "--config", "c.yaml", "--report", "json=fleet.json"}, io.Discard, io.Discard)

	for file, want := range map[string]string{
		"c.yaml":     "would overwrite a file that the run reads",
		"secret.txt": "would overwrite a file that the run reads",
		"issuer.key": "would overwrite a private key",
		"fleet.json": `would lose the result of "two"`,
	} {
		before, err := os.ReadFile(file)
		require.NoError(t, err)
		var said bytes.Buffer
		args := []string{"run", "--config", "c.yaml", "--endpoint", "one", "--resume", "fleet.json", "--report", "json=" + file}
		assert.Equal(t, 2, Execute(t.Context(), args, io.Discard, &said))
		assert.Contains(t, said.String(), want)
		after, err := os.ReadFile(file)
		require.NoError(t, err)
		assert.Equal(t, before, after)
	}
}
