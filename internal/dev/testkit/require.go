// Package testkit holds what the project's tests share.
package testkit

import (
	"os"
	"os/exec"
	"testing"
)

// Missing skips a test whose prerequisite is absent, and says why.
// With HOOKCONFORM_REQUIRE_ALL set, as in CI, it fails the test instead.
func Missing(t testing.TB, reason string) {
	t.Helper()
	if os.Getenv("HOOKCONFORM_REQUIRE_ALL") != "" {
		t.Fatalf("missing prerequisite: %s", reason)
	}
	t.Skip(reason)
}

// Program returns the path of an installed program, or treats it as Missing.
func Program(t testing.TB, name string) string {
	t.Helper()
	path, err := exec.LookPath(name)
	if err != nil {
		Missing(t, name+" is not installed")
	}
	return path
}
