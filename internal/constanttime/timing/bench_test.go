package timing

import (
	"bufio"
	"crypto/subtle"
	"fmt"
	"io"
	"math"
	"net/http/httptest"
	"os"
	"os/exec"
	"slices"
	"strconv"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/require"

	"github.com/hookconform/hookconform/report"
)

// leakVariable turns the test binary into a receiver with that much of a leak.
const leakVariable = "HOOKCONFORM_BENCH_RECEIVER_LEAK"

func TestMain(m *testing.M) {
	leak, err := time.ParseDuration(os.Getenv(leakVariable))
	if err != nil {
		os.Exit(m.Run())
	}
	receiver := verifier{equal: constantTime}
	if leak > 0 {
		receiver.equal = leakOf(leak)
	}
	fmt.Println(httptest.NewServer(receiver).URL)
	// The pipe closes when the benchmark ends, however it ends.
	_, _ = io.Copy(io.Discard, os.Stdin)
}

var churned uint64

// churn does a chain of multiplications, which takes a steady time and reads no clock.
func churn(rounds int) {
	x := churned
	for range rounds {
		x = x*x + 1
	}
	churned = x
}

// leakOf returns a comparison that takes leak longer when only the last character is wrong than when the first is.
func leakOf(leak time.Duration) func(expected, given string) bool {
	const trialRounds, lastIndex = 100_000, 63
	fastest := time.Duration(math.MaxInt64)
	for range 200 {
		start := time.Now()
		churn(trialRounds)
		fastest = min(fastest, time.Since(start))
	}
	rounds := int(trialRounds * leak / fastest)
	return func(expected, given string) bool {
		// The prefix is counted without branching, so that churn is the whole leak.
		prefix, matching := 0, 1
		for i := range min(len(expected), len(given)) {
			matching &= subtle.ConstantTimeByteEq(expected[i], given[i])
			prefix += matching
		}
		churn(rounds * prefix / lastIndex)
		// Reading the clock makes the processor finish the churn, and not hide it behind later work.
		_ = time.Now()
		return prefix == len(expected)
	}
}

func startReceiver(b *testing.B, leak time.Duration) string {
	b.Helper()
	self, err := os.Executable()
	require.NoError(b, err)
	receiver := exec.Command(self)
	receiver.Env = append(os.Environ(), leakVariable+"="+leak.String())
	input, err := receiver.StdinPipe()
	require.NoError(b, err)
	output, err := receiver.StdoutPipe()
	require.NoError(b, err)
	require.NoError(b, receiver.Start())
	b.Cleanup(func() {
		input.Close()
		require.NoError(b, receiver.Wait())
	})
	url, err := bufio.NewReader(output).ReadString('\n')
	require.NoError(b, err)
	return strings.TrimSpace(url)
}

// tally sums up repeated measurements of one receiver.
type tally struct {
	runs                   int
	statuses               map[report.Status]float64
	seconds, leaks, bounds []float64
}

// repeat measures a receiver with a new seed each time. HOOKCONFORM_BENCH_RUNS overrides how often.
func repeat(b *testing.B, subject Subject, runs int, budget time.Duration) tally {
	b.Helper()
	if fewer, err := strconv.Atoi(os.Getenv("HOOKCONFORM_BENCH_RUNS")); err == nil {
		runs = fewer
	}
	sum := tally{statuses: map[report.Status]float64{}}
	for b.Loop() {
		for range runs {
			sum.runs++
			start := time.Now()
			result := Measure(b.Context(), subject, Options{Budget: budget, Resolution: defaultResolution, Seed: int64(sum.runs)})
			took := time.Since(start)
			sum.statuses[result.Status]++
			sum.seconds = append(sum.seconds, took.Seconds())
			switch result.Status {
			case report.Fail:
				sum.leaks = append(sum.leaks, result.Evidence.DifferenceNS/float64(result.Evidence.Amplification))
			case report.Pass:
				sum.bounds = append(sum.bounds, result.Evidence.BoundNS)
			}
		}
	}
	b.ReportMetric(0, "ns/op")
	b.ReportMetric(float64(sum.runs), "runs")
	return sum
}

func reportMedian(b *testing.B, values []float64, unit string) {
	if len(values) > 0 {
		b.ReportMetric(medianInterval(values, 0).median, unit)
	}
}

// BenchmarkDetection gives the rate at which each size of leak is found, and how long that takes.
// Each budget is half of the time allowed, since confirmation may take as long again.
func BenchmarkDetection(b *testing.B) {
	for _, c := range []struct {
		provider     string
		leak, within time.Duration
		runs         int
		// target is the share of runs that must find the leak.
		target float64
	}{
		{"truv", 4 * time.Microsecond, 10 * time.Second, 20, 0.95},
		{"truv", time.Microsecond, 10 * time.Second, 20, 0.95},
		{"truv", 250 * time.Nanosecond, time.Minute, 10, 0.6},
		{"truv", 100 * time.Nanosecond, time.Minute, 4, 0},
		{"stripe", 25 * time.Nanosecond, 10 * time.Second, 10, 0},
	} {
		b.Run(fmt.Sprintf("%s/leak=%dns/within=%s", c.provider, c.leak, c.within), func(b *testing.B) {
			sum := repeat(b, subjectAt(b, c.provider, startReceiver(b, c.leak)), c.runs, c.within/2)
			b.ReportMetric(sum.statuses[report.Fail], "found")
			b.ReportMetric(slices.Max(sum.seconds), "longest-s")
			reportMedian(b, sum.seconds, "median-s")
			reportMedian(b, sum.leaks, "measured-ns")
			require.GreaterOrEqual(b, sum.statuses[report.Fail]/float64(sum.runs), c.target)
		})
	}
}

// BenchmarkFalseAlarms counts the failures in 200 short runs against constant-time receivers.
func BenchmarkFalseAlarms(b *testing.B) {
	for _, provider := range []string{"truv", "stripe"} {
		b.Run(provider, func(b *testing.B) {
			sum := repeat(b, subjectAt(b, provider, startReceiver(b, 0)), 100, 250*time.Millisecond)
			b.ReportMetric(sum.statuses[report.Fail], "alarms")
			b.ReportMetric(sum.statuses[report.Inconclusive], "inconclusive")
			reportMedian(b, sum.bounds, "bound-ns")
			require.Zero(b, sum.statuses[report.Fail])
		})
	}
}

// BenchmarkBound gives the bound that the default budget reaches.
func BenchmarkBound(b *testing.B) {
	sum := repeat(b, subjectAt(b, "truv", startReceiver(b, 0)), 3, 5*time.Second)
	reportMedian(b, sum.bounds, "bound-ns")
	reportMedian(b, sum.seconds, "median-s")
}
