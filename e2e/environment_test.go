package e2e

import (
	"os"
	"os/exec"
	"path/filepath"
	"runtime"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/hookconform/hookconform/internal/dev/testkit"
)

// godog would run it while it is initialised; cmd/hookconform/internal/startup prevents that.
func TestStartingUpRunsNoGoCommand(t *testing.T) {
	if runtime.GOOS == "windows" {
		t.Skip("the stand-in is a shell script")
	}
	dir := t.TempDir()
	require.NoError(t, os.WriteFile(filepath.Join(dir, "go"), []byte("#!/bin/sh\n: > ran\n"), 0o700))
	command := exec.Command(testkit.Binary(t), "--version")
	command.Dir, command.Env = dir, []string{"PATH=" + dir}
	require.NoError(t, command.Run())
	assert.NoFileExists(t, filepath.Join(dir, "ran"))
}
