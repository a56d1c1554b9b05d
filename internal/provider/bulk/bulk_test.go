package bulk

import (
	"context"
	"io"
	"math/rand/v2"
	"net"
	"net/http"
	"net/http/httptest"
	"slices"
	"sync"
	"sync/atomic"
	"syscall"
	"testing"
	"testing/synctest"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"github.com/tidwall/gjson"

	"github.com/hookconform/hookconform/internal/dev/testkit"
	"github.com/hookconform/hookconform/internal/network/wire"
	"github.com/hookconform/hookconform/internal/provider/profile"
	"github.com/hookconform/hookconform/internal/provider/sender"
)

const secret = "whsec_test"

func newStream(t testing.TB, provider string, options wire.Options) *Stream {
	t.Helper()
	p, err := profile.Load(provider, nil)
	require.NoError(t, err)
	client, err := wire.NewClient(options)
	require.NoError(t, err)
	t.Cleanup(client.Close)
	patient := *p
	patient.Delivery.Timeout = 2 * time.Minute
	return &Stream{Profile: &patient, Keys: [][]byte{[]byte(secret)}, Client: client, Pacer: NewPacer(0)}
}

func streamTo(t *testing.T, handler http.HandlerFunc) *Stream {
	t.Helper()
	server := httptest.NewServer(handler)
	t.Cleanup(server.Close)
	return newStream(t, "stripe", wire.Options{URL: server.URL})
}

func TestEachEventIsNewAndSignedWithAllWorkersBusy(t *testing.T) {
	const count, concurrency = 200, 5
	var (
		ids     sync.Map
		arrived atomic.Int32
		allBusy = make(chan struct{})
	)
	stream := streamTo(t, func(w http.ResponseWriter, r *http.Request) {
		if arrived.Add(1) == concurrency {
			close(allBusy)
		}
		<-allBusy
		body, _ := io.ReadAll(r.Body)
		_, repeated := ids.LoadOrStore(gjson.GetBytes(body, "id").Str, true)
		if repeated || !testkit.SignedByStripe(body, r.Header.Get("Stripe-Signature"), secret) {
			w.WriteHeader(http.StatusBadRequest)
		}
	})
	summary, err := stream.Run(t.Context(), count, concurrency)
	require.NoError(t, err)
	assert.Equal(t, map[int]int{200: count}, summary.Statuses)
	assert.Equal(t, count, summary.Acknowledged)
	assert.EqualValues(t, count, arrived.Load())
}

func TestRefusalsAndFailuresAreCountedApart(t *testing.T) {
	var arrived atomic.Int32
	stream := streamTo(t, func(w http.ResponseWriter, r *http.Request) {
		_, _ = io.Copy(io.Discard, r.Body)
		w.Header().Set("Connection", "close")
		switch arrived.Add(1) % 3 {
		case 0:
			w.WriteHeader(http.StatusUnauthorized)
		case 1:
			panic(http.ErrAbortHandler)
		}
	})
	summary, err := stream.Run(t.Context(), 7, 1)
	require.NoError(t, err)
	assert.Equal(t, map[int]int{200: 2, 401: 2}, summary.Statuses)
	assert.Equal(t, map[string]int{"connection closed without an answer": 3}, summary.Failures)
	assert.Equal(t, []int{7, 2}, []int{summary.Sent, summary.Acknowledged})
	assert.NoError(t, summary.Unreachable)
}

func TestRunStopsWhenNothingListens(t *testing.T) {
	stream := newStream(t, "stripe", wire.Options{URL: "http://example.test", Dial: func(context.Context, string, string) (net.Conn, error) {
		return nil, &net.OpError{Op: "dial", Err: syscall.ECONNREFUSED}
	}})
	summary, err := stream.Run(t.Context(), 1000, 3)
	require.NoError(t, err)
	assert.LessOrEqual(t, summary.Sent, 3)
	assert.ErrorIs(t, summary.Unreachable, syscall.ECONNREFUSED)
}

func TestCancelledEventsAreNotCounted(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	defer cancel()
	var arrived atomic.Int32
	stream := streamTo(t, func(http.ResponseWriter, *http.Request) {
		if arrived.Add(1) == 3 {
			cancel()
			<-t.Context().Done()
		}
	})
	summary, err := stream.Run(ctx, 1000, 1)
	require.NoError(t, err)
	assert.Equal(t, 2, summary.Sent)
	assert.Empty(t, summary.Failures)
}

func TestRunFailsWhenAnEventCannotBeMade(t *testing.T) {
	stream := streamTo(t, func(http.ResponseWriter, *http.Request) { t.Error("a request was sent") })
	stream.Defect = func(sender.Draft) *wire.Request { return nil }
	_, err := stream.Run(t.Context(), 10, 4)
	assert.EqualError(t, err, "the defect cannot be planted in this body")
}

func TestPacerSpacesEvents(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		pacer, start := NewPacer(20), time.Now()
		for range 41 {
			require.NoError(t, pacer.wait(t.Context()))
		}
		assert.InDelta(t, 2, time.Since(start).Seconds(), 0.001)
	})
}

func TestPacerHonoursRetryAfter(t *testing.T) {
	// A synctest bubble starts at midnight on 1 January 2000.
	for _, test := range []struct {
		status int
		value  string
		want   time.Duration
	}{
		{429, "7", 7 * time.Second},
		{503, "Sat, 01 Jan 2000 00:00:30 GMT", 30 * time.Second},
		{429, "99999999999999999999", time.Minute},
		{429, "soon", 0},
		{200, "7", 0},
	} {
		synctest.Test(t, func(t *testing.T) {
			r, start := run{Stream: &Stream{Profile: &profile.Profile{}, Pacer: NewPacer(0)}, summary: newSummary()}, time.Now()
			r.record(&wire.Response{Status: test.status, Header: http.Header{"Retry-After": {test.value}}}, nil)
			require.NoError(t, r.Pacer.wait(t.Context()))
			assert.Equal(t, test.want, time.Since(start), test.value)
		})
	}
}

func TestPercentilesAreWithinOnePercentAboveTheExactOnes(t *testing.T) {
	random := rand.New(rand.NewPCG(3, 4))
	var histogram Histogram
	exact := make([]time.Duration, 1000)
	for i := range exact {
		exact[i] = time.Duration(1000 + random.Int64N(1<<random.IntN(36)))
		histogram.add(exact[i])
	}
	slices.Sort(exact)
	for percent := 1; percent <= 100; percent++ {
		want := exact[percent*10-1]
		assert.GreaterOrEqual(t, histogram.Percentile(percent), want)
		assert.InEpsilon(t, want, histogram.Percentile(percent), 0.01)
	}
	assert.Equal(t, slices.Max(exact), histogram.Percentile(100))
}

func TestSummaryText(t *testing.T) {
	summary := newSummary()
	summary.addAnswer(&wire.Response{Status: 500, Duration: 12345678}, false)
	summary.addAnswer(&wire.Response{Status: 204, Duration: 1 << 20}, true)
	summary.addFailure(context.DeadlineExceeded)
	summary.Elapsed = 2001 * time.Millisecond
	assert.Equal(t, `Sent          3 in 2s
Rate          1.5 a second
Acknowledged  1
Latency       p50 1.05ms  p90 12.3ms  p95 12.3ms  p99 12.3ms  max 12.3ms
Status 204    1
Status 500    1
No answer     1: timed out
`, summary.String())
}
