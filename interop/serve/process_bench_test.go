package serve

import (
	"fmt"
	"net/http"
	"net/http/httptest"
	"os"
	"path/filepath"
	"strings"
	"sync/atomic"
	"testing"

	"github.com/stretchr/testify/require"
	"golang.org/x/sync/errgroup"

	"github.com/hookconform/hookconform/internal/dev/testkit"
	"github.com/hookconform/hookconform/internal/network/wire"
	"github.com/hookconform/hookconform/interop/internal/servertest"
)

const (
	serveRateTarget    = 2000 // deliveries a second
	servePendingTarget = 100_000
	serveMemoryTarget  = 200 // MB
)

// BenchmarkServeDeliveries times the whole path with --data: each event is fired by an API request
// of its own, stored, signed, delivered and logged. Client and endpoint share the server's cores.
func BenchmarkServeDeliveries(b *testing.B) {
	const events = 50_000
	mock := startMockProcess(b, "--data", filepath.Join(b.TempDir(), "mock.db"))
	received := mock.countingEndpoint(http.StatusOK)
	fired := 0
	for b.Loop() {
		mock.fireMany(events)
		fired += events
	}
	require.EqualValues(b, fired, received.Load())
	require.Zero(b, mock.Get("/api/clock").Get("pending").Int())
	rate := float64(fired) / b.Elapsed().Seconds()
	b.ReportMetric(0, "ns/op")
	b.ReportMetric(rate, "deliveries/s")
	require.GreaterOrEqual(b, rate, float64(serveRateTarget))
}

// BenchmarkServePendingRetries gives the server's peak resident memory while distinct events
// fail once and wait for their retry, and that of a second server which takes them up.
func BenchmarkServePendingRetries(b *testing.B) {
	var filling, restarted float64
	for b.Loop() {
		args := []string{"--stepped", "--data", filepath.Join(b.TempDir(), "mock.db")}
		mock := startMockProcess(b, args...)
		received := mock.countingEndpoint(http.StatusServiceUnavailable)
		mock.fireMany(servePendingTarget)
		require.EqualValues(b, servePendingTarget, received.Load())
		filling = max(filling, mock.peakMegabytes())
		mock.kill()

		mock = startMockProcess(b, args...)
		require.EqualValues(b, servePendingTarget, mock.Get("/api/clock").Get("pending").Int())
		restarted = max(restarted, mock.peakMegabytes())
		mock.kill()
	}
	b.ReportMetric(0, "ns/op")
	b.ReportMetric(filling, "peak-MB")
	b.ReportMetric(restarted, "restarted-MB")
	require.Less(b, max(filling, restarted), float64(serveMemoryTarget))
}

// countingEndpoint registers a kyve endpoint that answers with one status.
func (m mockProcess) countingEndpoint(status int) *atomic.Int64 {
	var received atomic.Int64
	endpoint := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, _ *http.Request) {
		received.Add(1)
		w.WriteHeader(status)
	}))
	m.T.Cleanup(endpoint.Close)
	m.Register(servertest.Object{"provider": "kyve", "url": endpoint.URL})
	return &received
}

// fireMany fires kyve events over several connections, and returns when each has had its first attempt logged.
func (m mockProcess) fireMany(events int64) {
	const connections = 32
	client, err := wire.NewClient(wire.Options{URL: m.URL + "/api/events"})
	require.NoError(m.T, err)
	defer client.Close()
	var started atomic.Int64
	group, ctx := errgroup.WithContext(m.T.Context())
	for range connections {
		group.Go(func() error {
			for started.Add(1) <= events {
				response, err := client.Do(ctx, &wire.Request{Body: []byte(`{"provider":"kyve"}`)}, servertest.Patience)
				if err != nil {
					return err
				}
				if response.Status != http.StatusAccepted {
					return fmt.Errorf("firing got %d: %s", response.Status, response.Body)
				}
			}
			return nil
		})
	}
	require.NoError(m.T, group.Wait())
	m.Advance("0s")
}

func (m mockProcess) peakMegabytes() float64 {
	status, err := os.ReadFile(fmt.Sprintf("/proc/%d/status", m.pid))
	if err != nil {
		testkit.Missing(m.T, "peak memory is read from Linux's /proc")
	}
	_, peak, _ := strings.Cut(string(status), "VmHWM:")
	var kibibytes float64
	_, err = fmt.Sscan(peak, &kibibytes)
	require.NoError(m.T, err)
	return kibibytes * 1024 / 1e6
}
