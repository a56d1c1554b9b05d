//go:build !windows

package shell

import (
	"bufio"
	"context"
	"io"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"testing"
	"time"

	"github.com/shirou/gopsutil/v4/process"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/hookconform/hookconform/internal/dev/testkit"
)

const patience, pollInterval = time.Minute, 5 * time.Millisecond

func awaitDeath(t *testing.T, pidText string) {
	t.Helper()
	pid, err := strconv.Atoi(strings.TrimSpace(pidText))
	require.NoError(t, err)
	require.Eventually(t, func() bool {
		status, err := (&process.Process{Pid: int32(pid)}).Status()
		return err != nil || slices.Contains(status, process.Zombie)
	}, patience, pollInterval, "process %d lives on", pid)
}

func awaitLine(t *testing.T, path string) (line string) {
	t.Helper()
	require.Eventually(t, func() bool {
		text, _ := os.ReadFile(path)
		line = string(text)
		return strings.HasSuffix(line, "\n")
	}, patience, pollInterval)
	return line
}

// startPrinting starts a command and returns its first line.
func startPrinting(t *testing.T, line string) (*Process, string) {
	reader, writer := io.Pipe()
	started, err := Command{Line: line}.Start(writer, io.Discard)
	require.NoError(t, err)
	first, err := bufio.NewReader(reader).ReadString('\n')
	require.NoError(t, err)
	reader.Close()
	return started, first
}

func TestKillReachesEveryKindOfChild(t *testing.T) {
	for name, line := range map[string]string{
		"child":                `trap '' TERM; sleep 600 & echo $!; wait`,
		"orphan":               `(sleep 600 & echo $!); sleep 600`,
		"of a finished script": `sleep 600 & echo $!`,
		"in its own session":   `setsid sh -c 'echo $$; exec sleep 600' & wait`,
	} {
		t.Run(name, func(t *testing.T) {
			if strings.HasPrefix(line, "setsid") {
				testkit.Program(t, "setsid")
			}
			started, child := startPrinting(t, line)
			started.Kill()
			awaitDeath(t, child)
		})
	}
}

func TestAProcessDiesWithTheHarness(t *testing.T) {
	started, child := startPrinting(t, `sleep 600 & echo $!; wait`)
	defer started.Kill()
	started.lifeline.Close() // as the kernel does when the harness dies
	awaitDeath(t, child)
}

func TestAFailedProcessSaysHowItEnded(t *testing.T) {
	var output strings.Builder
	started, err := Command{Line: `echo "no $WHAT" >&2; exit 4`, Env: []string{"WHAT=database"}}.Start(io.Discard, &output)
	require.NoError(t, err)
	assert.Equal(t, "exited with status 4", started.Ending())
	started.Kill()
	assert.Equal(t, "no database\n", output.String())
}

func TestCancellingOutputKillsTheChildren(t *testing.T) {
	dir := t.TempDir()
	ctx, cancel := context.WithCancel(t.Context())
	done := make(chan error)
	go func() {
		_, err := Command{Line: `sleep 600 & echo $! >pid; wait`, Dir: dir}.Output(ctx)
		done <- err
	}()
	child := awaitLine(t, filepath.Join(dir, "pid"))
	cancel()
	assert.ErrorIs(t, <-done, context.Canceled)
	awaitDeath(t, child)
}

func TestADetachedChildCanStillPrint(t *testing.T) {
	dir := t.TempDir()
	command := Command{Line: `(until [ -e go ] || [ ! -d "$PWD" ]; do sleep 0.01; done; echo late && echo alive >done) &`, Dir: dir}
	require.NoError(t, command.RunDetached(t.Context()))
	require.NoError(t, os.WriteFile(filepath.Join(dir, "go"), nil, 0o600))
	assert.Equal(t, "alive\n", awaitLine(t, filepath.Join(dir, "done")))
}

func TestADetachedFailureCarriesItsOutput(t *testing.T) {
	err := Command{Line: "echo no such service; exit 1"}.RunDetached(t.Context())
	assert.EqualError(t, err, "exited with status 1: no such service")
	err = Command{Line: "true", Dir: filepath.Join(t.TempDir(), "missing")}.RunDetached(t.Context())
	assert.ErrorContains(t, err, "could not be started")
}
