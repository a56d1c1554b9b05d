package importer

import (
	"encoding/json"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/hookconform/hookconform/internal/dev/testkit"
)

type requirement struct {
	Path, Version string
	Indirect      bool
}

type goMod struct {
	Require []requirement
	Replace []any
}

func runGo(t *testing.T, args ...string) []byte {
	t.Helper()
	command := exec.CommandContext(t.Context(), testkit.Program(t, "go"), args...)
	command.Dir, command.Env, command.Stderr = testkit.Root(t), append(os.Environ(), "GOWORK=off"), t.Output()
	output, err := command.Output()
	require.NoError(t, err)
	return output
}

func readGoMod(t *testing.T, path string) (file goMod) {
	t.Helper()
	// The test reads the file itself, so that go test does not keep a result across a change in it.
	_, err := os.ReadFile(filepath.Join(testkit.Root(t), path))
	require.NoError(t, err)
	require.NoError(t, json.Unmarshal(runGo(t, "mod", "edit", "-json", path), &file))
	require.NotEmpty(t, file.Require)
	return file
}

// Go holds an importer to every version in our go.mod, even of a module that only our tests use.
func TestTheModuleRequiresOnlyWhatTheProductUsesAndTestify(t *testing.T) {
	used := strings.Fields(string(runGo(t, "list", "-deps", "-f", "{{with .Module}}{{.Path}}{{end}}", "./cmd/hookconform", "./conformance", "./mockproviders")))
	file := readGoMod(t, "go.mod")
	for _, module := range file.Require {
		// An indirect requirement follows from these, as go mod tidy sees to.
		if !module.Indirect && module.Path != "github.com/stretchr/testify" {
			assert.True(t, slices.Contains(used, module.Path), "the product does not use %s: move the tests that do to interop", module.Path)
		}
	}
	assert.Empty(t, file.Replace, "go install refuses a module that has a replacement")
}

// Otherwise make test would try the product with versions that it is not released with.
func TestInteropRaisesNoVersionOfTheProduct(t *testing.T) {
	nested := map[string]string{}
	for _, module := range readGoMod(t, "interop/go.mod").Require {
		nested[module.Path] = module.Version
	}
	shared := 0
	for _, module := range readGoMod(t, "go.mod").Require {
		if version, found := nested[module.Path]; found {
			shared++
			assert.Equal(t, module.Version, version, module.Path)
		}
	}
	assert.Positive(t, shared)
}
