package testkit

import (
	"crypto/rand"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

// Docker runs the docker command, and returns the words that it prints.
func Docker(t testing.TB, args ...string) []string {
	output, err := exec.Command("docker", args...).Output()
	assert.NoError(t, err, "docker %v", args)
	return strings.Fields(string(output))
}

// ScratchContext returns a folder with the built package and a Dockerfile for it that needs no registry.
func ScratchContext(t testing.TB, pkg string) string {
	if exec.Command(Program(t, "docker"), "version").Run() != nil {
		Missing(t, "no Docker engine answers")
	}
	program, err := os.ReadFile(Build(t, pkg))
	require.NoError(t, err)
	dir := t.TempDir()
	require.NoError(t, os.WriteFile(filepath.Join(dir, "endpoint"), program, 0o755))
	// The label keeps this image's layers apart from those of other tests, and finds them afterwards.
	label := "hookconform.test=" + rand.Text()
	dockerfile := "FROM scratch\nLABEL " + label + "\nCOPY endpoint /\nENTRYPOINT [\"/endpoint\"]\n"
	require.NoError(t, os.WriteFile(filepath.Join(dir, "Dockerfile"), []byte(dockerfile), 0o600))
	t.Cleanup(func() {
		for _, image := range Docker(t, "images", "--quiet", "--filter", "label="+label) {
			Docker(t, "rmi", "--force", image)
		}
	})
	return dir
}
