package e2e

import (
	"fmt"
	"os"
	"path/filepath"
	"syscall"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/hookconform/hookconform/internal/dev/testkit"
	"github.com/hookconform/hookconform/report"
)

// gatedRun launches an endpoint that notes its id in the file pids, and comes up once the file open exists.
func gatedRun(t *testing.T) *invocation {
	dir := t.TempDir()
	line := fmt.Sprintf(`echo $$ >>pids; until [ -e open ]; do sleep 0.05; done; exec '%s' --provider=trevex`, testkit.Build(t, receiverPackage))
	call := prepareCommand(t, dir, "run", "--provider", "trevex", "--launch-cmd", line, "--launch-path", "/webhook", "--launch-timeout", "10m",
		"--only", "delivery.genuine", "--report", "json=run.json")
	call.Env = append(call.Env, "TMPDIR="+dir)
	return call
}

func assertSavedAndCleanedUp(t *testing.T, call *invocation, interrupted bool) {
	t.Helper()
	assert.Equal(t, interrupted, call.saved(t, "run.json").Interrupted)
	assertLaunchedAreGone(t, call.Dir)
	left, err := filepath.Glob(filepath.Join(call.Dir, "hookconform-data-*"))
	require.NoError(t, err)
	assert.Empty(t, left)
}

// underEnv has env set what the command does with SIGHUP, which it would otherwise inherit from the tests.
func underEnv(t *testing.T, call *invocation, option string) *invocation {
	call.Path, call.Args = testkit.Program(t, "env"), append([]string{"env", option + "=HUP"}, call.Args...)
	return call
}

func TestSIGHUPSavesAndCleansUp(t *testing.T) {
	t.Parallel()
	call := underEnv(t, gatedRun(t), "--default-signal")
	require.NoError(t, call.Start())
	awaitLaunched(t, call.Dir)
	require.NoError(t, call.Process.Signal(syscall.SIGHUP))
	assertSavedAndCleanedUp(t, call.expectExit(t, report.ExitIncomplete), true)
}

func TestAClosedTerminalSavesAndCleansUp(t *testing.T) {
	t.Parallel()
	call := underEnv(t, gatedRun(t), "--default-signal")
	screen, terminal := openTerminal(t)
	call.Stdin, call.Stdout, call.Stderr = terminal, terminal, terminal
	call.SysProcAttr = &syscall.SysProcAttr{Setsid: true, Setctty: true}
	require.NoError(t, call.Start())
	require.NoError(t, terminal.Close())
	awaitLaunched(t, call.Dir)
	require.NoError(t, screen.Close())
	assert.Error(t, call.Wait())
	assertSavedAndCleanedUp(t, call, true)
}

func TestARunUnderNohupGoesOn(t *testing.T) {
	t.Parallel()
	call := underEnv(t, gatedRun(t), "--ignore-signal")
	require.NoError(t, call.Start())
	awaitLaunched(t, call.Dir)
	require.NoError(t, call.Process.Signal(syscall.SIGHUP))
	require.NoError(t, os.WriteFile(filepath.Join(call.Dir, "open"), nil, 0o600))
	assertSavedAndCleanedUp(t, call.expectExit(t, report.ExitOK), false)
}

func TestARunWhoseOutputNobodyReadsSavesAndCleansUp(t *testing.T) {
	t.Parallel()
	call := gatedRun(t)
	reader, writer, err := os.Pipe()
	require.NoError(t, err)
	defer writer.Close()
	require.NoError(t, reader.Close())
	call.Stdout, call.Stderr = writer, writer
	require.NoError(t, os.WriteFile(filepath.Join(call.Dir, "open"), nil, 0o600))
	assert.Error(t, call.Run())
	assertSavedAndCleanedUp(t, call, false)
}
