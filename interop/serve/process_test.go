package serve

import (
	"net/http"
	"os"
	"os/exec"
	"path/filepath"
	"strconv"
	"sync"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"github.com/tidwall/gjson"

	"github.com/hookconform/hookconform/internal/dev/testkit"
	"github.com/hookconform/hookconform/interop/internal/servertest"
)

// mockProcess is the built command running serve.
type mockProcess struct {
	servertest.Client
	pid int
	// kill ends it without warning, as kill -9 does.
	kill func()
}

func startMockProcess(t testing.TB, args ...string) mockProcess {
	t.Helper()
	cmd := exec.Command(testkit.Binary(t), append([]string{"serve", "--listen", "127.0.0.1:0"}, args...)...)
	cmd.Env, cmd.Stderr = append(os.Environ(), "HOOKCONFORM_TOKEN="), os.Stderr
	stdout, err := cmd.StdoutPipe()
	require.NoError(t, err)
	require.NoError(t, cmd.Start())
	kill := sync.OnceFunc(func() {
		assert.NoError(t, cmd.Process.Kill())
		_ = cmd.Wait() // reports the kill
	})
	t.Cleanup(kill)
	return mockProcess{Client: servertest.Connect(t, stdout), pid: cmd.Process.Pid, kill: kill}
}

func TestServeLosesNothingWhenItIsKilled(t *testing.T) {
	t.Parallel()
	const events = 40
	args := []string{
		"--stepped", "--data", filepath.Join(t.TempDir(), "mock.db"),
		"--profile", acmeProfile,
	}
	mock := startMockProcess(t, args...)
	failing := servertest.NewReceiver(t, servertest.Status(http.StatusServiceUnavailable))
	mock.Register(servertest.Object{"provider": "trevex", "url": failing.URL})
	mock.Fire(servertest.Object{"provider": "trevex"})
	mock.Advance("2m")
	require.Len(t, failing.Requests(), 2)

	// At the kill some of these are in flight, some are queued, and the last was only just accepted.
	busy := servertest.NewReceiver(t, servertest.Hang())
	mock.Register(servertest.Object{"provider": "acme", "url": busy.URL})
	var accepted []string
	for range events {
		accepted = append(accepted, mock.Call("POST /api/events", servertest.Object{"provider": "acme"}, http.StatusAccepted).Get("id").Str)
	}
	mock.kill()

	busy.Answer(servertest.Status(http.StatusOK))
	mock = startMockProcess(t, args...)
	mock.Advance("0s")
	delivered := mock.Get("/api/deliveries?provider=acme&status=delivered&limit=" + strconv.Itoa(2*events))
	assert.ElementsMatch(t, accepted, delivered.Get("deliveries.#.event.id").Value())
	var received []string
	for _, request := range busy.Requests() {
		received = append(received, gjson.Get(request.Body, "id").Str)
	}
	assert.Subset(t, received, accepted)

	assert.Len(t, failing.Requests(), 2, "a restart brings no retry forward")
	mock.Advance("24h")
	assert.Len(t, failing.Requests(), 4)
	assert.Equal(t, []time.Duration{time.Minute, 5 * time.Minute, 15 * time.Minute}, servertest.Gaps(mock.Get("/api/deliveries/1")))
}
