package main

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

func TestEveryLinkInTheArchiveResolves(t *testing.T) {
	root, dist := testkit.Root(t), t.TempDir()
	run := func(program string, args ...string) {
		output, err := exec.CommandContext(t.Context(), testkit.Program(t, program), args...).CombinedOutput()
		require.NoError(t, err, string(output))
	}
	run("make", "-C", root, "dist", "VERSION=test", "PLATFORMS=linux/"+runtime.GOARCH, "DIST="+dist)
	unpacked := filepath.Join(dist, "hookconform_test_linux_"+runtime.GOARCH)
	run("tar", "-C", dist, "-xzf", unpacked+".tar.gz")
	assert.Empty(t, brokenLinks(t, os.DirFS(unpacked)))

	// A link to a folder resolves even if the files in it are missing.
	for _, file := range []string{"features/signature.feature", "examples/flask/app.py", "examples/go-postgres/schema.sql"} {
		assert.FileExists(t, filepath.Join(unpacked, file))
	}
}
