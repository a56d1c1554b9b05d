//go:build !windows

package e2e

import (
	"fmt"
	"net/http"
	"os"
	"path/filepath"
	"strconv"
	"strings"
	"testing"
	"time"

	"github.com/shirou/gopsutil/v4/process"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/hookconform/hookconform/harness"
	"github.com/hookconform/hookconform/internal/dev/testkit"
	"github.com/hookconform/hookconform/internal/endpoint/target"
	"github.com/hookconform/hookconform/report"
)

const relayPackage = "./e2e/testdata/relay"

// startCommands runs each receiver as a child of its shell, and notes its id in the file pids.
func (c deploymentCase) startCommands(t *testing.T, ready string) *invocation {
	line := fmt.Sprintf(`'%s' --provider=kyve --data="$HOOKCONFORM_DATA_DIR" --fault=%s & echo $! >>pids; wait $!`, testkit.Build(t, receiverPackage), c.fault)
	return c.start(t, t.TempDir(), fmt.Sprintf(`launch: {cmd: %q, replicas: %d, path: /webhook, ready: %s, timeout: 10m}`, line, c.replicas, ready))
}

func launchedPIDs(dir string) []string {
	text, _ := os.ReadFile(filepath.Join(dir, "pids")) // absent until the first has started
	return strings.Fields(string(text))
}

func awaitLaunched(t *testing.T, dir string) {
	require.Eventually(t, func() bool { return len(launchedPIDs(dir)) > 0 }, time.Minute, 10*time.Millisecond)
}

func assertLaunchedAreGone(t *testing.T, dir string) {
	require.NotEmpty(t, launchedPIDs(dir))
	for _, text := range launchedPIDs(dir) {
		pid, err := strconv.Atoi(text)
		require.NoError(t, err)
		assert.Eventually(t, func() bool {
			status, err := (&process.Process{Pid: int32(pid)}).Status()
			return err != nil || status[0] == process.Zombie
		}, time.Minute, 10*time.Millisecond, "process %d was left behind", pid)
	}
}

func TestCommandsAreCrashedAndReplicated(t *testing.T) {
	t.Parallel()
	eachDeploymentCase(t, func(t *testing.T, c deploymentCase) {
		run := c.startCommands(t, "/healthz")
		c.assertOutcome(t, run)
		assertLaunchedAreGone(t, run.Dir)
	})
}

func TestALaunchedCommandEndsWithTheHarness(t *testing.T) {
	t.Parallel()
	for _, signal := range []os.Signal{os.Interrupt, os.Kill} {
		run := durableReceiver.startCommands(t, "/never")
		awaitLaunched(t, run.Dir)
		require.NoError(t, run.Process.Signal(signal))
		assert.Error(t, run.Wait())
		assertLaunchedAreGone(t, run.Dir)
	}
}

func TestARestartCommandCrashesAnEndpointThatTheUserRuns(t *testing.T) {
	t.Parallel()
	dir := t.TempDir()
	supervisor := fmt.Sprintf(`while :; do '%s' --provider=kyve --data=. --fault=dedupe-in-memory & echo $! >>pids; wait; sleep 1; done`, testkit.Build(t, receiverPackage))
	supervised := openLaunched(t, harness.Endpoint{Dir: dir, Launch: &harness.Launch{Cmd: supervisor, Path: "/webhook"}})
	awaitLaunched(t, dir)

	c := deploymentCase{checks: []string{"idempotency.restart"}, status: report.Fail, exit: report.ExitFailed}
	c.assertOutcome(t, c.start(t, dir, fmt.Sprintf(`url: %q, restart_cmd: "kill -s KILL $(tail -n 1 pids)"`, supervised.URLs[0])))
}

func TestALaunchedCommandIsProbedWithoutTestCode(t *testing.T) {
	t.Parallel()
	launch := harness.Launch{Cmd: "'" + testkit.Build(t, relayPackage) + "'", Env: map[string]string{"RELAY_HOST": "127.0.0.1"}}
	t.Run("downstream", func(t *testing.T) { testLaunchedDownstream(t, launch) })
	t.Run("log", func(t *testing.T) { testLaunchedLog(t, launch) })
}

func openLaunched(t *testing.T, endpoint harness.Endpoint) *target.Target {
	endpoint.Secret = runSecret
	launched, err := target.Open(t.Context(), endpoint)
	require.NoError(t, err)
	t.Cleanup(func() { assert.NoError(t, launched.Close()) })
	return launched
}

// relayWork returns the relay's status, or 0 if it died first.
func relayWork(launched *target.Target, resource string) int {
	client := http.Client{Transport: &http.Transport{DisableKeepAlives: true}}
	response, err := client.Post(launched.URLs[0]+resource, "text/plain", nil)
	if err != nil {
		return 0
	}
	response.Body.Close()
	return response.StatusCode
}

func launchedCount(t *testing.T, launched *target.Target, resource string) int {
	effect, err := launched.Probe(t.Context(), resource)
	assert.NoError(t, err)
	return effect.Count
}

func testLaunchedDownstream(t *testing.T, launch harness.Launch) {
	launched := openLaunched(t, harness.Endpoint{Launch: &launch, Effects: harness.Effects{Downstream: &harness.Downstream{}}})
	require.NoError(t, launched.Fail(t.Context(), "r1"))
	require.Equal(t, http.StatusInternalServerError, relayWork(launched, "r1"))

	reached, release := launched.Stall("r1")
	status := make(chan int)
	go func() { status <- relayWork(launched, "r1") }()
	<-reached
	require.NoError(t, launched.Restart(t.Context()))
	release()
	assert.Zero(t, <-status)

	assert.Equal(t, http.StatusOK, relayWork(launched, "r1"))
	assert.Equal(t, 1, launchedCount(t, launched, "r1"), "neither the failed call nor the abandoned one counts")
}

func testLaunchedLog(t *testing.T, launch harness.Launch) {
	launched := openLaunched(t, harness.Endpoint{Launch: &launch, Effects: harness.Effects{Log: &harness.Log{Pattern: "handled /{resource_id}"}}})
	relayWork(launched, "r1")
	require.NoError(t, launched.Restart(t.Context()))
	assert.False(t, launched.PrintedSecret())
	relayWork(launched, runSecret)

	require.Eventually(t, launched.PrintedSecret, time.Minute, 10*time.Millisecond)
	assert.Equal(t, 1, launchedCount(t, launched, "r1"))
	assert.Contains(t, launched.Log(), "handled /r1")
	assert.NotContains(t, launched.Log(), runSecret)
}
