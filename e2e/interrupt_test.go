//go:build unix

package e2e

import (
	"io"
	"net/http"
	"os"
	"path/filepath"
	"sync"
	"sync/atomic"
	"syscall"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/hookconform/hookconform/report"
)

// stallingHandler holds every request until its client leaves, for as long as stalling is set.
type stallingHandler struct {
	next     http.Handler
	stalling atomic.Bool
	requests atomic.Int64
	reached  chan struct{}
	once     sync.Once
}

func newStallingHandler(next http.Handler, stalling bool) *stallingHandler {
	handler := &stallingHandler{next: next, reached: make(chan struct{})}
	handler.stalling.Store(stalling)
	return handler
}

func (h *stallingHandler) ServeHTTP(w http.ResponseWriter, r *http.Request) {
	h.requests.Add(1)
	if !h.stalling.Load() {
		h.next.ServeHTTP(w, r)
		return
	}
	_, _ = io.Copy(io.Discard, r.Body) // only then does the server notice a client that leaves
	h.once.Do(func() { close(h.reached) })
	<-r.Context().Done()
}

func (h *stallingHandler) interruptWhenReached(t *testing.T, call *invocation) {
	require.NoError(t, call.Start())
	select {
	case <-h.reached:
	case <-time.After(2 * time.Minute):
		require.FailNow(t, "the run never reached the endpoint")
	}
	require.NoError(t, call.Process.Signal(os.Interrupt))
}

func TestCtrlCSavesWhatIsFinishedAndResumeDoesTheRest(t *testing.T) {
	t.Parallel()
	first, second := newStallingHandler(trevexReceiver(t), false), newStallingHandler(trevexReceiver(t), true)
	dir := folderWithConfig(t, fleetDefaults+"\nendpoints: [{name: a, url: %q}, {name: b, url: %q}, {name: c, url: %[2]q}]",
		serveHandler(t, first)+"/webhook", serveHandler(t, second)+"/webhook")
	args := []string{"run", "--concurrency", "1", "--resume", "run.json", "--report", "json=run.json"}

	call := prepareCommand(t, dir, args...)
	second.interruptWhenReached(t, call)
	stopped := call.expectExit(t, report.ExitIncomplete).saved(t, "run.json")
	assert.Contains(t, call.stderr.String(), "--resume run.json")
	assert.True(t, stopped.Interrupted)
	for i, endpoint := range stopped.Endpoints {
		assert.Equal(t, i > 0, endpoint.Interrupted, endpoint.Name)
		assert.False(t, endpoint.Unreachable, endpoint.Name)
	}

	second.stalling.Store(false)
	sent := first.requests.Load()
	resumed := prepareCommand(t, dir, args...).expectExit(t, 0).saved(t, "run.json")
	assert.Equal(t, sent, first.requests.Load(), "the finished endpoint is left alone")
	assert.Equal(t, stopped.Seed, resumed.Seed)
	assert.False(t, resumed.Interrupted)
	require.Len(t, resumed.Endpoints, 3)
	for _, endpoint := range resumed.Endpoints {
		assert.Equal(t, report.Pass, savedCheck(t, endpoint, "idempotency.exact-duplicate").Status, endpoint.Name)
	}
}

func TestASecondCtrlCEndsARunThatCannotFinish(t *testing.T) {
	t.Parallel()
	dir, handler := t.TempDir(), newStallingHandler(nil, true)
	// Nobody reads this pipe, so writing the report blocks for ever.
	require.NoError(t, syscall.Mkfifo(filepath.Join(dir, "pipe"), 0o600))
	call := prepareCommand(t, dir, "run", "--provider", "trevex", "--url", serveHandler(t, handler), "--report", "json=pipe")
	handler.interruptWhenReached(t, call)
	go func() {
		for call.Process.Signal(os.Interrupt) == nil {
			time.Sleep(50 * time.Millisecond)
		}
	}()
	call.expectExit(t, 130)
}
