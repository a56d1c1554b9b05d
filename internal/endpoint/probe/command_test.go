//go:build !windows

package probe

import (
	"os"
	"path/filepath"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/hookconform/hookconform/harness"
)

func TestCommandGetsTheIDAsDataOnly(t *testing.T) {
	dir := t.TempDir()
	const id = `$(touch ran); touch ran '"`
	require.NoError(t, os.WriteFile(filepath.Join(dir, "handled"), []byte(id+"\nother\n"+id+"\n"), 0o600))
	count := Counting(Command(`echo warning >&2; grep -cxF "$HOOKCONFORM_RESOURCE_ID" handled`, dir, nil, patient))
	assertEffect(t, count, id, harness.Effect{Count: 2})
	assert.NoFileExists(t, filepath.Join(dir, "ran"))
}

func TestCommandsThatMisbehave(t *testing.T) {
	for line, want := range map[string]string{
		"echo 0; echo no such table >&2; exit 3": "exited with status 3: 0 no such table",
		"no-such-program":                        "exited with status 127",
		"kill -s KILL $$":                        "was ended (signal: killed)",
		"yes":                                    "printed more than 64 KiB",
		"echo many":                              "answered 'many'",
	} {
		_, err := Counting(Command(line, "", nil, patient))(t.Context(), "r")
		assert.ErrorContains(t, err, want)
	}
	_, err := Command("echo 0; sleep 600", "", nil, impatient)(t.Context(), "r")
	assert.EqualError(t, err, "did not answer within 50ms")
}
