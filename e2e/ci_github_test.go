package e2e

import (
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/hookconform/hookconform/internal/dev/testkit"
)

func TestTheWorkflowMayUploadSARIFFromAPrivateRepository(t *testing.T) {
	workflow := readCIFile[struct{ Permissions map[string]string }](t, "examples/ci/github.yml")
	assert.Equal(t, map[string]string{"actions": "read", "contents": "read", "security-events": "write"}, workflow.Permissions)
}

func TestEveryRecipeBuildsInsideTheUsersWorkspace(t *testing.T) {
	t.Parallel()
	testkit.Program(t, "make")
	repository := t.TempDir()
	submodule := filepath.Join(repository, ".hookconform")
	copyProduct(t, submodule)
	require.NoError(t, os.WriteFile(filepath.Join(repository, "go.mod"), []byte("module example.com/shop\n"), 0o644))
	require.NoError(t, os.WriteFile(filepath.Join(repository, "go.work"), []byte("go 1.26.0\nuse .\n"), 0o644))
	bin := filepath.Join(submodule, "bin")
	env := []string{
		"GOWORK=", "GITHUB_ACTION_PATH=" + submodule, "RUNNER_TEMP=" + bin, "GOBIN=" + bin,
		// These settings match the release build's, whose compiled packages are then reused.
		"CGO_ENABLED=0", "GOFLAGS=-trimpath -buildvcs=false -ldflags=-s",
	}
	code, output := runCIScript(t, repository, "go build -C .hookconform -n ./cmd/hookconform", env...)
	require.NotZero(t, code)
	require.Contains(t, output, "example.com/shop", "the workspace must be in the way")

	building := func(steps []ciStep) string {
		return steps[slices.IndexFunc(steps, func(step ciStep) bool { return strings.Contains(step.Run, "./cmd/hookconform") })].Run
	}
	gitlab := readCIFile[map[string]struct {
		Before []string `yaml:"before_script"`
	}](t, "examples/ci/gitlab.yml")["webhook-conformance"]
	for _, script := range []string{
		building(readCIFile[ciAction](t, "action.yml").Runs.Steps),
		building(readCIFile[ciWorkflow](t, "examples/ci/github-shards.yml").Jobs["merge"].Steps),
		strings.Join(gitlab.Before, "\n"),
		"make -C .hookconform build",
	} {
		require.NoError(t, os.RemoveAll(bin))
		code, output := runCIScript(t, repository, script+"\n.hookconform/bin/hookconform --version", env...)
		assert.Zero(t, code, "%s\n%s", script, output)
	}
}

// copyProduct copies what a build needs. Through a link, the go command would not see the folders above it.
func copyProduct(t *testing.T, to string) {
	t.Helper()
	root := testkit.Root(t)
	for _, folder := range []string{"cmd", "conformance", "features", "fixtures", "harness", "internal", "mk", "mockproviders", "report", "steps"} {
		require.NoError(t, os.CopyFS(filepath.Join(to, folder), os.DirFS(filepath.Join(root, folder))))
	}
	for _, file := range []string{"go.mod", "go.sum", "Makefile"} {
		require.NoError(t, os.WriteFile(filepath.Join(to, file), []byte(readCIOutput(t, root, file)), 0o644))
	}
}
