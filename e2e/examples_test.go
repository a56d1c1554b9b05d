package e2e

import (
	"bytes"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/hookconform/hookconform/internal/dev/testkit"
	"github.com/hookconform/hookconform/report"
)

// copyExample returns a copy of an example without any data that an earlier run left in it.
func copyExample(t testing.TB, name string) string {
	t.Helper()
	dir := t.TempDir()
	require.NoError(t, os.CopyFS(dir, os.DirFS(filepath.Join(testkit.Root(t), "examples", name))))
	require.NoError(t, os.RemoveAll(filepath.Join(dir, "data")))
	return dir
}

func expressExample(t testing.TB) string {
	t.Helper()
	testkit.Program(t, "node")
	if _, err := os.Stat("/usr/share/nodejs/express"); err != nil {
		testkit.Missing(t, "Debian's node-express is not installed")
	}
	return copyExample(t, "express")
}

func flaskExample(t testing.TB) string {
	t.Helper()
	testkit.Program(t, "gunicorn")
	if exec.Command("/usr/bin/python3", "-c", "import flask, gevent").Run() != nil {
		testkit.Missing(t, "Debian's python3-flask or python3-gevent is not installed")
	}
	return copyExample(t, "flask")
}

const (
	// earlyExit is the comparison that the Flask example's README suggests trying.
	earlyExit = "all(a == b for a, b in zip(expected, given))"
	// slowEarlyExit leaks a millisecond or two, which no load on the machine can hide for long.
	slowEarlyExit = "all(a == b and sum(range(2000)) for a, b in zip(expected, given))"
)

func leakyFlaskExample(t testing.TB, comparison string) string {
	t.Helper()
	const sound = "hmac.compare_digest(expected, given)"
	dir := flaskExample(t)
	path := filepath.Join(dir, "app.py")
	source, err := os.ReadFile(path)
	require.NoError(t, err)
	require.Contains(t, string(source), sound)
	require.NoError(t, os.WriteFile(path, []byte(strings.Replace(string(source), sound, comparison, 1)), 0o600))
	return dir
}

// runExample runs the built binary on an example's own configuration.
func runExample(t testing.TB, dir string, args ...string) (endpoint report.Endpoint, exitCode int) {
	t.Helper()
	saved := filepath.Join(t.TempDir(), "report.json")
	command := exec.Command(testkit.Binary(t), append([]string{"run", "--config", "hookconform.yaml", "--report", "json=" + saved}, args...)...)
	command.Dir = dir
	command.Env = append(os.Environ(), "HOOKCONFORM_SECRET=example-current-secret", "HOOKCONFORM_PREVIOUS_SECRET=example-previous-secret")
	output, runErr := command.CombinedOutput()
	result, err := report.Load(saved)
	require.NoError(t, err, "%v\n%s", runErr, bytes.TrimSpace(output))
	require.Len(t, result.Endpoints, 1)
	return result.Endpoints[0], command.ProcessState.ExitCode()
}

func exampleCheck(t testing.TB, endpoint report.Endpoint, id string) report.Check {
	t.Helper()
	index := slices.IndexFunc(endpoint.Checks, func(check report.Check) bool { return check.ID == id })
	require.GreaterOrEqual(t, index, 0, "the report lacks %s", id)
	return endpoint.Checks[index]
}

func TestTheExamplesAreConformant(t *testing.T) {
	t.Parallel()
	for name, example := range map[string]func(testing.TB) string{"express": expressExample, "flask": flaskExample} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			// The source check stands in for a measurement that is this short.
			endpoint, exitCode := runExample(t, example(t), "--strict", "--timing-budget", "300ms", "--settle", "60s")

			assert.Equal(t, report.Conformant, endpoint.Verdict, endpoint.Problem)
			assert.Zero(t, exitCode)
			for _, check := range endpoint.Checks {
				assert.NotEqual(t, report.Fail, check.Status, "%s: %s", check.ID, check.Message)
			}
			assert.Subset(t, endpoint.ExtendedCovered, []string{"timing.source", "idempotency.restart"})
		})
	}
}

func TestAnEarlyExitInTheFlaskExampleIsFound(t *testing.T) {
	t.Parallel()
	// The run stops as soon as the leak is confirmed.
	endpoint, _ := runExample(t, leakyFlaskExample(t, slowEarlyExit), "--only", "timing.measured", "--timing-budget", "3m")

	measured := exampleCheck(t, endpoint, "timing.measured")
	require.Equal(t, report.Fail, measured.Status, measured.Message)
	assert.Positive(t, measured.Timing.LowNS)
}

// BenchmarkFlaskEarlyExit gives how often a budget finds the loop, and how soon. Each iteration is one run.
func BenchmarkFlaskEarlyExit(b *testing.B) {
	testkit.Binary(b) // built before the clock starts
	dir := leakyFlaskExample(b, earlyExit)
	for name, budget := range map[string][]string{"default": nil, "30s": {"--timing-budget", "30s"}} {
		b.Run("budget="+name, func(b *testing.B) {
			found, leak := 0.0, 0.0
			for b.Loop() {
				endpoint, _ := runExample(b, dir, append([]string{"--only", "timing.measured"}, budget...)...)
				if measured := exampleCheck(b, endpoint, "timing.measured"); measured.Status == report.Fail {
					found++
					leak += measured.Timing.DifferenceNS
				}
			}
			b.ReportMetric(found, "found")
			b.ReportMetric(leak/max(found, 1), "measured-ns")
			assert.Greater(b, found, float64(b.N)/2)
		})
	}
}
