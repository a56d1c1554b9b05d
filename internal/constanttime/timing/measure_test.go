package timing

import (
	"context"
	"crypto/tls"
	"crypto/x509"
	"encoding/json"
	"io"
	"net/http"
	"net/http/httptest"
	"sync/atomic"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/hookconform/hookconform/internal/network/wire"
	"github.com/hookconform/hookconform/internal/support/configkey"
	"github.com/hookconform/hookconform/report"
)

// patient gives a loaded machine all the time it needs. Every test that uses it ends early.
var patient = Options{Budget: 5 * time.Minute, Resolution: defaultResolution, Seed: 1}

var (
	sound = verifier{equal: constantTime}
	// leaky takes about 600 µs longer over a signature that is wrong only at the end.
	leaky = verifier{equal: earlyExit(spin(10 * time.Microsecond))}
)

// measureUntilPass doubles the budget until a loaded machine has gathered enough.
// It meets a false alarm with a probability of at most one in a million a round.
func measureUntilPass(t *testing.T, subject Subject, options Options) Result {
	t.Helper()
	options.Resolution = 5 * time.Millisecond
	for options.Budget = 100 * time.Millisecond; ; options.Budget *= 2 {
		options.Seed++
		result := Measure(t.Context(), subject, options)
		if result.Status == report.Pass {
			return result
		}
		require.Equal(t, report.Inconclusive, result.Status, result.Message)
		require.Less(t, options.Budget, time.Minute, result.Message)
	}
}

func TestAnEarlyExitFails(t *testing.T) {
	result := Measure(t.Context(), serve(t, "truv", leaky), patient)

	require.Equal(t, report.Fail, result.Status, result.Message)
	assert.Contains(t, result.Message, "99.9% interval")
	evidence := result.Evidence
	assert.Equal(t, 1, evidence.Amplification)
	assert.Positive(t, evidence.LowNS)
	assert.IsNonDecreasing(t, []float64{evidence.LowNS, evidence.DifferenceNS, evidence.HighNS, evidence.BoundNS})
	for _, distribution := range [][]float64{evidence.EarlyNS, evidence.LateNS, evidence.DifferencesNS, evidence.ControlNS} {
		assert.Len(t, distribution, 99)
		assert.IsNonDecreasing(t, distribution)
	}
	_, err := json.Marshal(evidence)
	assert.NoError(t, err)
}

func TestAConstantTimeComparisonPassesWithABound(t *testing.T) {
	for _, provider := range []string{"truv", "stripe"} {
		var progress []string
		result := measureUntilPass(t, serve(t, provider, sound), Options{Wording: configkey.CommandLine, Progress: func(line string) { progress = append(progress, line) }})

		assert.Less(t, result.Evidence.BoundNS, result.Evidence.ResolutionNS)
		assert.Equal(t, 1, result.Evidence.Amplification, "the bound must be for one comparison")
		assert.Contains(t, result.Message, "under "+nanoseconds(result.Evidence.BoundNS))
		assert.Contains(t, result.Message, "--source")
		assert.NotContains(t, result.Message, "constant")
		require.NotEmpty(t, progress)
		assert.Contains(t, progress[0], "pairs")
	}
}

func TestManySignaturesAmplifyALeak(t *testing.T) {
	result := Measure(t.Context(), serve(t, "stripe", verifier{equal: earlyExit(spin(100 * time.Nanosecond))}), patient)

	require.Equal(t, report.Fail, result.Status, result.Message)
	assert.Equal(t, 64, result.Evidence.Amplification)
	assert.Contains(t, result.Message, "about "+nanoseconds(result.Evidence.DifferenceNS/64)+" a comparison")
}

func TestOnlySignaturesThatAreReadAmplify(t *testing.T) {
	for name, c := range map[string]struct {
		pick func([]string) []string
		want int
	}{
		"all":           {nil, 64},
		"the first ten": {func(all []string) []string { return all[:min(len(all), 10)] }, 8},
		"the first":     {func(all []string) []string { return all[:1] }, 1},
		"the last":      {func(all []string) []string { return all[len(all)-1:] }, 1},
	} {
		target, err := newEndpoint(serve(t, "stripe", verifier{equal: constantTime, pick: c.pick}), 1)
		require.NoError(t, err)
		require.NoError(t, target.learnRefusal(t.Context()))
		assert.Equal(t, c.want, target.amplification(t.Context()), name)
		target.link.close()
	}
}

func TestALeakIsFoundBehindAnEndpointThatClosesEveryConnection(t *testing.T) {
	for name, handler := range map[string]http.HandlerFunc{
		"announced": func(w http.ResponseWriter, r *http.Request) {
			w.Header().Set("Connection", "close")
			leaky.ServeHTTP(w, r)
		},
		"unannounced": func(w http.ResponseWriter, r *http.Request) {
			status := "401 Unauthorized"
			if leaky.genuine(r) {
				status = "200 OK"
			}
			if conn, _, err := http.NewResponseController(w).Hijack(); assert.NoError(t, err) {
				_, _ = io.WriteString(conn, "HTTP/1.1 "+status+"\r\nContent-Length: 0\r\n\r\n")
				conn.Close()
			}
		},
	} {
		result := Measure(t.Context(), serve(t, "truv", handler), patient)
		assert.Equal(t, report.Fail, result.Status, "%s: %s", name, result.Message)
	}
}

func TestALeakIsFoundOverTLS(t *testing.T) {
	server := httptest.NewTLSServer(leaky)
	defer server.Close()
	roots := x509.NewCertPool()
	roots.AddCert(server.Certificate())
	client, err := wire.NewClient(wire.Options{URL: server.URL, TLS: &tls.Config{RootCAs: roots}})
	require.NoError(t, err)

	result := Measure(t.Context(), Subject{Client: client, Draft: drafts(t, "truv")}, patient)
	assert.Equal(t, report.Fail, result.Status, result.Message)
}

func always(status int) http.HandlerFunc {
	return func(w http.ResponseWriter, _ *http.Request) { w.WriteHeader(status) }
}

// after serves so many requests soundly, and leaves the rest to then.
func after(requests int64, then http.HandlerFunc) http.HandlerFunc {
	var seen atomic.Int64
	return func(w http.ResponseWriter, r *http.Request) {
		if seen.Add(1) > requests {
			then(w, r)
			return
		}
		sound.ServeHTTP(w, r)
	}
}

func TestAnEndpointThatMayNotBeComparingIsInconclusive(t *testing.T) {
	hangUp := func(http.ResponseWriter, *http.Request) { panic(http.ErrAbortHandler) }
	for name, c := range map[string]struct {
		handler http.Handler
		want    string
	}{
		"refuses everything":   {always(401), "a genuine delivery was answered 401"},
		"accepts everything":   {always(200), "a forgery was answered 200"},
		"crashes on a forgery": {after(1, always(500)), "a forgery was answered 500"},
		"limits the rate":      {after(10, always(429)), "limits the rate of requests (429)"},
		"breaks down":          {after(10, always(503)), "answered 401 and then 503"},
		"changes its refusal":  {after(10, always(403)), "answered 401 and then 403"},
		"hangs up":             {after(10, hangUp), "a request got no answer"},
	} {
		result := Measure(t.Context(), serve(t, "truv", c.handler), patient)
		assert.Equal(t, report.Inconclusive, result.Status, name)
		assert.Contains(t, result.Message, c.want, name)
		assert.Nil(t, result.Evidence, name)
	}
}

// hasty ends a run after one pair, long before any look could find anything.
var hasty = Options{Budget: time.Nanosecond, Resolution: time.Hour, Seed: 1}

func TestALockOutWithTheUsualStatusIsNoticed(t *testing.T) {
	result := Measure(t.Context(), serve(t, "truv", after(2, always(401))), hasty)
	assert.Equal(t, report.Inconclusive, result.Status)
	assert.Contains(t, result.Message, "locked out")
}

func TestForgeriesThatAreKnownToBeIgnoredMayBeAcknowledged(t *testing.T) {
	subject := serve(t, "stripe", http.HandlerFunc(func(_ http.ResponseWriter, r *http.Request) { leaky.genuine(r) }))
	subject.IgnoresForgeries = true

	result := Measure(t.Context(), subject, patient)
	require.Equal(t, report.Fail, result.Status, result.Message)
	assert.Equal(t, 1, result.Evidence.Amplification, "the status cannot show which signatures are read")
}

func TestEveryRequestWaitsForTheRateLimit(t *testing.T) {
	var waits, requests atomic.Int64
	subject := serve(t, "stripe", http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		requests.Add(1)
		sound.ServeHTTP(w, r)
	}))
	subject.Wait = func(context.Context) error {
		waits.Add(1)
		return nil
	}

	result := Measure(t.Context(), subject, hasty)
	assert.Equal(t, report.Inconclusive, result.Status)
	assert.Contains(t, result.Message, "Too few samples")
	assert.Equal(t, requests.Load(), waits.Load())
}

func TestAnInterruptEndsARequestInFlight(t *testing.T) {
	ctx, interrupt := context.WithCancel(t.Context())
	defer interrupt()
	stall := func(http.ResponseWriter, *http.Request) {
		interrupt()
		<-t.Context().Done()
	}

	result := Measure(ctx, serve(t, "truv", after(10, stall)), patient)
	assert.Equal(t, report.Inconclusive, result.Status)
	assert.Contains(t, result.Message, "interrupted")
}
