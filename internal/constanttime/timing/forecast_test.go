package timing

import (
	"io"
	"math/rand/v2"
	"net"
	"net/http"
	"net/http/httptest"
	"regexp"
	"slices"
	"sync/atomic"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/hookconform/hookconform/internal/support/configkey"
	"github.com/hookconform/hookconform/report"
)

// path is the way to an endpoint: what a request takes, and by about how much that varies.
type path struct{ request, jitter time.Duration }

var hopelessPaths = map[string]path{
	"150 ms away":           {150 * time.Millisecond, 200 * time.Microsecond},
	"across an ocean":       {150 * time.Millisecond, 5 * time.Millisecond},
	"20 requests a second":  {50 * time.Millisecond, 200 * time.Microsecond},
	"near, but very uneven": {2 * time.Millisecond, 5 * time.Millisecond},
}

// simulate adds a long pause to one request in fifty.
func (p path) simulate(seed int, leak time.Duration) *simulation {
	s := simulate(seed, func(random *rand.Rand, _ int) float64 {
		if random.IntN(50) == 0 {
			return float64(p.request + 100*p.jitter)
		}
		return float64(p.request) + float64(p.jitter)*random.NormFloat64()
	}, float64(leak))
	s.pairTime = 2 * p.request * controlEvery / (controlEvery - 1)
	return s
}

func advisedBudget(t *testing.T, result Result) (budget time.Duration, advised bool) {
	t.Helper()
	match := regexp.MustCompile(`Try --timing-budget (\w+),`).FindStringSubmatch(result.Message)
	if match == nil {
		return 0, false
	}
	budget, err := time.ParseDuration(match[1])
	require.NoError(t, err)
	return budget, true
}

func TestAHopelessMeasurementIsGivenUpWithinSeconds(t *testing.T) {
	const runs = 200
	for name, p := range hopelessPaths {
		var took []time.Duration
		for seed := range runs {
			s := p.simulate(seed, 0)
			result := judge(t, s, 10*time.Minute, defaultResolution)
			require.Equal(t, report.Inconclusive, result.Status, "%s: %s", name, result.Message)
			require.Contains(t, result.Message, "measure from nearer the endpoint, or use --source", name)
			took = append(took, s.elapsed())
		}
		slices.Sort(took)
		t.Logf("%s: median %v, 95th percentile %v, longest %v", name, took[runs/2], took[runs*95/100], took[runs-1])
		assert.LessOrEqual(t, took[runs/2], 5*time.Second, name)
		assert.LessOrEqual(t, took[runs*95/100], 10*time.Second, name)
	}
}

func TestAGrossLeakIsFoundWhereAPassIsHopeless(t *testing.T) {
	const runs = 200
	for name, p := range hopelessPaths {
		found := 0
		for seed := range runs {
			if judge(t, p.simulate(seed, 4*p.jitter), 10*time.Minute, defaultResolution).Status == report.Fail {
				found++
			}
		}
		t.Logf("%s: found in %d of %d runs", name, found, runs)
		assert.GreaterOrEqual(t, found, runs*99/100, name)
	}
}

func TestALeakIsFoundOnAMachineThatIsTooBusyForAPass(t *testing.T) {
	queueing := func(random *rand.Rand, _ int) float64 { return float64(8*time.Millisecond) * random.ExpFloat64() }
	for seed := range 200 {
		s := simulate(seed, queueing, float64(1500*time.Microsecond))
		s.pairTime = 40 * time.Millisecond
		result := judge(t, s, 3*time.Minute, defaultResolution)
		require.Equal(t, report.Fail, result.Status, "seed %d: %s", seed, result.Message)
	}
}

func TestADistantEndpointPassesAtAResolutionThatIsWithinReach(t *testing.T) {
	for seed := range 50 {
		result := judge(t, hopelessPaths["across an ocean"].simulate(seed, 0), 10*time.Minute, 2*time.Millisecond)
		assert.Equal(t, report.Pass, result.Status, result.Message)
	}
}

func TestAnAdvisedBudgetDoes(t *testing.T) {
	advised, enough := 0, 0
	for _, request := range []time.Duration{2 * time.Millisecond, 50 * time.Millisecond, 150 * time.Millisecond} {
		for _, jitter := range []time.Duration{5, 15, 50, 150, 1500} {
			for _, budget := range []time.Duration{time.Second, 5 * time.Second} {
				for seed := range 10 {
					p := path{request, jitter * time.Microsecond}
					first := judge(t, p.simulate(seed, 0), budget, defaultResolution)
					longer, ok := advisedBudget(t, first)
					if !ok {
						continue
					}
					assert.Greater(t, longer, budget)
					if advised++; judge(t, p.simulate(seed+100, 0), longer, defaultResolution).Status == report.Pass {
						enough++
					}
				}
			}
		}
	}
	t.Logf("%d of %d advised budgets were enough", enough, advised)
	assert.Greater(t, advised, 50)
	assert.GreaterOrEqual(t, enough, advised*95/100)
}

func TestTheBudgetThatIsAdvisedForAGrossLeakConfirmsIt(t *testing.T) {
	p, advised := hopelessPaths["150 ms away"], 0
	for seed := range 20 {
		first := judge(t, p.simulate(seed, 10*p.jitter), 5*time.Second, defaultResolution)
		if longer, ok := advisedBudget(t, first); ok {
			advised++
			assert.Equal(t, report.Fail, judge(t, p.simulate(seed+100, 10*p.jitter), longer, defaultResolution).Status)
		}
	}
	assert.GreaterOrEqual(t, advised, 18)
}

// delayed holds back each piece of an answer for 150 ms, and up to 10 ms more.
type delayed struct{ io.Writer }

func (d delayed) Write(answer []byte) (int, error) {
	time.Sleep(150*time.Millisecond + rand.N(10*time.Millisecond))
	return d.Writer.Write(answer)
}

// relay returns the URL of a distant way to a server.
func relay(t *testing.T, server *httptest.Server) string {
	listener, err := new(net.ListenConfig).Listen(t.Context(), "tcp", "127.0.0.1:0")
	require.NoError(t, err)
	t.Cleanup(func() { listener.Close() })
	go func() {
		for {
			near, err := listener.Accept()
			if err != nil {
				return
			}
			far, err := new(net.Dialer).DialContext(t.Context(), "tcp", server.Listener.Addr().String())
			if err != nil {
				near.Close()
				return
			}
			go func() { _, _ = io.Copy(far, near); far.Close() }()
			go func() { _, _ = io.Copy(delayed{near}, far); near.Close() }()
		}
	}()
	return "http://" + listener.Addr().String()
}

func TestAnEndpointBehindASlowRelayIsGivenUp(t *testing.T) {
	t.Parallel()
	var requests atomic.Int64
	server := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		requests.Add(1)
		sound.ServeHTTP(w, r)
	}))
	t.Cleanup(server.Close)

	options := Options{Budget: 10 * time.Minute, Resolution: defaultResolution, Seed: 1, Wording: configkey.CommandLine}
	result := Measure(t.Context(), subjectAt(t, "stripe", relay(t, server)), options)
	assert.Equal(t, report.Inconclusive, result.Status)
	assert.Regexp(t, "^Given up .* No practical --timing-budget would do: measure from nearer the endpoint, or use --source", result.Message)
	// Most runs send 37. Noise that looks like a leak is followed up, but the budget would pay for 4,000.
	assert.Less(t, requests.Load(), int64(2000))
}
