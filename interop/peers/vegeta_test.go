package peers

import (
	"io"
	"net/http"
	"net/http/httptest"
	"testing"
	"time"

	"github.com/stretchr/testify/require"
	vegeta "github.com/tsenart/vegeta/v12/lib"

	"github.com/hookconform/hookconform/internal/network/wire"
	"github.com/hookconform/hookconform/internal/provider/bulk"
	"github.com/hookconform/hookconform/internal/provider/profile"
)

const (
	eventsPerRound = 5000
	benchWorkers   = 8
	// targetRatio is the least acceptable ratio of our rate to vegeta's.
	targetRatio = 1.0
)

// BenchmarkSendBesideVegeta compares the rate of new, freshly signed events with vegeta's rate for
// one fixed request of the same size. The receiver only reads the body, so the senders' cost decides.
// The two take turns, and turns to go first, so that a change in the machine's load hits both.
func BenchmarkSendBesideVegeta(b *testing.B) {
	for _, provider := range []string{"trevex", "stripe"} {
		b.Run(provider, func(b *testing.B) {
			receiver := httptest.NewServer(http.HandlerFunc(func(_ http.ResponseWriter, r *http.Request) {
				_, _ = io.Copy(io.Discard, r.Body)
			}))
			defer receiver.Close()
			stream := newStream(b, provider, receiver.URL)
			target := fixedTarget(b, stream)
			transport := &http.Transport{MaxIdleConnsPerHost: benchWorkers, DisableCompression: true}
			defer transport.CloseIdleConnections()

			var ours, theirs time.Duration
			events := 0
			for b.Loop() {
				ours += sendRound(b, stream)
				theirs += vegetaRound(b, transport, target)
				theirs += vegetaRound(b, transport, target)
				ours += sendRound(b, stream)
				events += 2 * eventsPerRound
			}
			ratio := theirs.Seconds() / ours.Seconds()
			b.ReportMetric(0, "ns/op")
			b.ReportMetric(float64(events)/ours.Seconds(), "send-req/s")
			b.ReportMetric(float64(events)/theirs.Seconds(), "vegeta-req/s")
			b.ReportMetric(ratio, "ratio")
			b.ReportMetric(float64(len(target.Body)), "body-bytes")
			require.GreaterOrEqual(b, ratio, targetRatio, "send is slower than vegeta")
		})
	}
}

func newStream(b *testing.B, provider, url string) *bulk.Stream {
	p, err := profile.Load(provider, nil)
	require.NoError(b, err)
	client, err := wire.NewClient(wire.Options{URL: url})
	require.NoError(b, err)
	b.Cleanup(client.Close)
	return &bulk.Stream{Profile: p, Keys: [][]byte{[]byte("whsec_test")}, Client: client, Pacer: bulk.NewPacer(0)}
}

func fixedTarget(b *testing.B, stream *bulk.Stream) vegeta.Target {
	_, request, err := stream.Next()
	require.NoError(b, err)
	target := vegeta.Target{Method: request.Method, URL: stream.Client.URL().String(), Body: request.Body, Header: http.Header{}}
	for _, header := range request.Header {
		target.Header.Add(header.Name, header.Value)
	}
	return target
}

func sendRound(b *testing.B, stream *bulk.Stream) time.Duration {
	summary, err := stream.Run(b.Context(), eventsPerRound, benchWorkers)
	require.NoError(b, err)
	require.Equal(b, eventsPerRound, summary.Acknowledged)
	return summary.Elapsed
}

// vegetaRound keeps its connections from round to round, as the stream does.
func vegetaRound(b *testing.B, transport *http.Transport, target vegeta.Target) time.Duration {
	attacker := vegeta.NewAttacker(vegeta.Client(&http.Client{Transport: transport}), vegeta.Workers(benchWorkers), vegeta.MaxWorkers(benchWorkers))
	acknowledged := 0
	start := time.Now()
	for result := range attacker.Attack(vegeta.NewStaticTargeter(target), flatOut(eventsPerRound), 0, "") {
		if result.Code == http.StatusOK {
			acknowledged++
		}
	}
	elapsed := time.Since(start)
	require.Equal(b, eventsPerRound, acknowledged)
	return elapsed
}

// flatOut paces vegeta: so many requests, with no wait between them.
type flatOut uint64

func (f flatOut) Pace(_ time.Duration, sent uint64) (time.Duration, bool) {
	return 0, sent >= uint64(f)
}
func (flatOut) Rate(time.Duration) float64 { return 0 }
