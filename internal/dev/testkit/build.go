package testkit

import (
	"crypto/sha256"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"runtime"
	"strings"
	"sync"
	"testing"

	"github.com/stretchr/testify/require"
)

// builds maps a package to the function that builds it once.
var builds sync.Map

// Root returns the project's folder, also to a test in the nested module, whose go.mod is not the project's.
func Root(t testing.TB) string {
	t.Helper()
	dir, err := os.Getwd()
	require.NoError(t, err)
	for {
		if _, err := os.Stat(filepath.Join(dir, "cmd", "hookconform")); err == nil {
			return dir
		}
		require.NotEqual(t, dir, filepath.Dir(dir), "the test runs outside the project")
		dir = filepath.Dir(dir)
	}
}

// Binary returns the path of the built hookconform command.
func Binary(t testing.TB) string {
	t.Helper()
	return Build(t, "./cmd/hookconform")
}

// Build returns the path of a static program, built once per test process from
// a package that is named relative to the project's root.
func Build(t testing.TB, pkg string) string {
	t.Helper()
	root := Root(t)
	once, _ := builds.LoadOrStore(pkg, sync.OnceValues(func() (string, error) { return build(root, pkg) }))
	program, err := once.(func() (string, error))()
	require.NoError(t, err)
	return program
}

// build keeps one program per checkout and package, so that repeated runs neither
// fill the disk nor link again what has not changed.
func build(root, pkg string) (string, error) {
	name := filepath.Base(pkg)
	if runtime.GOOS == "windows" {
		name += ".exe"
	}
	cache, err := os.UserCacheDir()
	if err != nil {
		cache = os.TempDir()
	}
	key := sha256.Sum256([]byte(filepath.Join(root, pkg)))
	dir := filepath.Join(cache, "hookconform-tests", fmt.Sprintf("%x", key[:8]))
	if err := os.MkdirAll(dir, 0o700); err != nil {
		return "", err
	}
	// Other test processes may be running the program, so it is replaced in one step.
	program := filepath.Join(dir, name)
	draft := fmt.Sprintf("%s.%d", program, os.Getpid())
	defer os.Remove(draft)
	_ = os.Link(program, draft) // lets go build see that it is up to date; absent the first time

	// These settings match the release build's, whose compiled packages are then reused.
	cmd := exec.Command("go", "build", "-trimpath", "-buildvcs=false", "-ldflags=-s -w", "-o", draft, pkg)
	cmd.Dir = root
	cmd.Env = append(os.Environ(), "CGO_ENABLED=0", "GOWORK=off")
	if output, err := cmd.CombinedOutput(); err != nil {
		return "", fmt.Errorf("building %s: %w\n%s", pkg, err, strings.TrimSpace(string(output)))
	}
	return program, os.Rename(draft, program)
}
