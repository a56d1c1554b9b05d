//go:build !windows

package launch

import (
	"context"
	"net"
	"net/http"
	"net/http/httptest"
	"os"
	"path/filepath"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/hookconform/hookconform/internal/support/shell"
)

// stagedRestart is a command that does nothing but tell the test's servers that it ran.
type stagedRestart struct{ dir string }

func (s stagedRestart) restarter(line string, urls ...string) *Restarter {
	restarter := NewRestarter(shell.Command{Line: line, Dir: s.dir}, urls, map[string]string{"X-Token": "open"}, nil)
	restarter.grace = time.Minute
	return restarter
}

func (s stagedRestart) ran() bool {
	_, err := os.Stat(filepath.Join(s.dir, "ran"))
	return err == nil
}

// behindProxy answers 502 once after the command has run.
func (s stagedRestart) behindProxy(t *testing.T) string {
	outage := make(chan int, 1)
	outage <- http.StatusBadGateway
	server := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		assert.Equal(t, "open", r.Header.Get("X-Token"))
		status := http.StatusMethodNotAllowed
		if s.ran() {
			select {
			case status = <-outage:
			default:
			}
		}
		w.WriteHeader(status)
	}))
	t.Cleanup(server.Close)
	return server.URL
}

func steadyServer(t *testing.T, status int) string {
	server := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, _ *http.Request) { w.WriteHeader(status) }))
	t.Cleanup(server.Close)
	return server.URL
}

func TestARestartIsSeenThroughAProxy(t *testing.T) {
	t.Parallel()
	staged := stagedRestart{t.TempDir()}
	assert.NoError(t, staged.restarter("touch ran", staged.behindProxy(t), staged.behindProxy(t)).Restart(t.Context()))
}

func TestACommandThatRestartsNothingIsAnError(t *testing.T) {
	t.Parallel()
	steady := steadyServer(t, http.StatusMethodNotAllowed)
	restarter := stagedRestart{}.restarter("true", steady)
	restarter.grace = 3 * watchInterval
	assert.ErrorContains(t, restarter.Restart(t.Context()), steady+" was never seen to go down")
}

func TestEveryReplicaMustGoDown(t *testing.T) {
	restarter := stagedRestart{}.restarter("true", "http://first", "http://second")
	restarter.grace = 0
	down, seen := context.WithCancel(t.Context())
	seen()
	assert.ErrorContains(t, restarter.awaitOutages(t.Context(), []context.Context{down, t.Context()}), "http://second was never seen")
}

func TestAnEndpointThatIsAlreadyDownProvesNoRestart(t *testing.T) {
	staged := stagedRestart{t.TempDir()}
	err := staged.restarter("touch ran", steadyServer(t, http.StatusServiceUnavailable)).Restart(t.Context())
	assert.ErrorContains(t, err, "did not answer before the restart")
	assert.False(t, staged.ran())
}

func TestRestartCommandsThatMisbehave(t *testing.T) {
	steady := steadyServer(t, http.StatusOK)
	err := stagedRestart{}.restarter("echo no such service; exit 1", steady).Restart(t.Context())
	assert.EqualError(t, err, "the restart command exited with status 1: no such service")

	restarter := stagedRestart{}.restarter("sleep 600", steady)
	restarter.timeout = 50 * time.Millisecond
	assert.ErrorContains(t, restarter.Restart(t.Context()), "must start the endpoint in the background")
}

func TestOnlyAYoungConnectionProvesADeath(t *testing.T) {
	ours, theirs := net.Pipe()
	theirs.Close()
	assert.True(t, heldConnection{Conn: ours, opened: time.Now().Add(time.Hour)}.dropped())
	assert.False(t, heldConnection{Conn: ours, opened: time.Now().Add(-idleFloor)}.dropped(), "it may have idled out")
}

func TestAClosedPortIsAnOutage(t *testing.T) {
	t.Parallel()
	listener, err := net.Listen("tcp", "127.0.0.1:0")
	require.NoError(t, err)
	server := &http.Server{Handler: http.NotFoundHandler()}
	go func() { _ = server.Serve(listener) }()

	outage, err := watch(t.Context(), pulse{url: "http://" + listener.Addr().String()})
	require.NoError(t, err)
	require.NoError(t, server.Close())
	select {
	case <-outage.Done():
	case <-time.After(time.Minute):
		t.Error("the outage was not seen")
	}
}
