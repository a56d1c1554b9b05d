package e2e

import (
	"fmt"
	"io"
	"os"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"golang.org/x/sys/unix"

	"github.com/hookconform/hookconform/internal/dev/testkit"
)

// openTerminal returns the two ends of a pseudo-terminal.
func openTerminal(t *testing.T) (screen, terminal *os.File) {
	screen, err := os.OpenFile("/dev/ptmx", os.O_RDWR|unix.O_NOCTTY, 0)
	if err != nil {
		testkit.Missing(t, "there are no pseudo-terminals: "+err.Error())
	}
	t.Cleanup(func() { screen.Close() })
	descriptor := int(screen.Fd())
	require.NoError(t, unix.IoctlSetPointerInt(descriptor, unix.TIOCSPTLCK, 0))
	require.NoError(t, unix.IoctlSetWinsize(descriptor, unix.TIOCSWINSZ, &unix.Winsize{Row: 24, Col: 80}))
	number, err := unix.IoctlGetUint32(descriptor, unix.TIOCGPTN)
	require.NoError(t, err)
	terminal, err = os.OpenFile(fmt.Sprintf("/dev/pts/%d", number), os.O_RDWR|unix.O_NOCTTY, 0)
	require.NoError(t, err)
	return screen, terminal
}

// onTerminal runs the command on a pseudo-terminal and returns what the screen received.
func onTerminal(t *testing.T, call *invocation) string {
	screen, terminal := openTerminal(t)
	call.Stdout, call.Stderr = terminal, terminal
	require.NoError(t, call.Start())
	require.NoError(t, terminal.Close())
	shown, _ := io.ReadAll(screen) // a terminal's end is an error, not EOF
	call.expectExit(t, 0)
	return string(shown)
}

func TestATerminalGetsProgressInPlaceAndColourUnlessNoColorIsSet(t *testing.T) {
	t.Parallel()
	args := []string{"run", "--provider", "trevex", "--url", serveHandler(t, trevexReceiver(t)) + "/webhook", "--only", "delivery.genuine"}
	shown := onTerminal(t, prepareCommand(t, t.TempDir(), args...))
	assert.Regexp(t, "^\rTesting 1 endpoint\r[^\n]", shown)
	assert.Contains(t, shown, "\x1b[")

	call := prepareCommand(t, t.TempDir(), args...)
	call.Env = append(call.Env, "NO_COLOR=1")
	assert.NotContains(t, onTerminal(t, call), "\x1b")
}
