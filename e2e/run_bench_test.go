//go:build unix

package e2e

import (
	"bufio"
	"fmt"
	"os"
	"os/exec"
	"runtime"
	"strings"
	"syscall"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/hookconform/hookconform/internal/dev/testkit"
	"github.com/hookconform/hookconform/report"
)

// runCost is what a run of the command takes, or may take.
type runCost struct {
	wall, cpu time.Duration
	peakMB    float64
}

func benchmarkProviders() []string { return []string{"trevex", "advanceai", "trebol", "truv", "kyve"} }

// BenchmarkSuite runs one provider's whole suite, timing aside.
func BenchmarkSuite(b *testing.B) {
	server := startReceiverProcess(b)
	for _, provider := range benchmarkProviders() {
		b.Run(provider, func(b *testing.B) {
			measureRun(b, "endpoints:\n"+benchmarkEndpoint(server, provider, 0), runCost{wall: time.Second, peakMB: 60})
		})
	}
}

// BenchmarkDemo is what `make conformance` runs once the binary is built, timing included.
func BenchmarkDemo(b *testing.B) {
	testkit.Binary(b)
	for b.Loop() {
		prepareCommand(b, b.TempDir(), "demo", "--report", "json=r.json", "--report", "junit=r.xml", "--report", "html=r.html").expectExit(b, report.ExitOK)
	}
	assert.Less(b, b.Elapsed()/time.Duration(b.N), 40*time.Second)
}

// BenchmarkFleet is BenchmarkSuite for fleets of all five providers. Growth is linear if ms/endpoint does not rise.
func BenchmarkFleet(b *testing.B) {
	for _, size := range []int{50, 200, 500} {
		b.Run(fmt.Sprint(size), func(b *testing.B) {
			server, providers := startReceiverProcess(b), benchmarkProviders()
			var config strings.Builder
			config.WriteString("endpoints:\n")
			for i := range size {
				config.WriteString(benchmarkEndpoint(server, providers[i%len(providers)], i))
			}
			cost := measureRun(b, config.String(), runCost{wall: time.Minute, peakMB: 300})
			b.ReportMetric(float64(cost.wall.Milliseconds())/float64(size), "ms/endpoint")
		})
	}
}

func benchmarkEndpoint(server, provider string, number int) string {
	return fmt.Sprintf("- {name: %[2]s-%[3]d, provider: %[2]s, url: '%[1]s/%[2]s/webhook', effects: {url: '/%[2]s/effects/{resource_id}'}}\n", server, provider, number)
}

// startReceiverProcess returns the reference receiver's URL. It is a process of its
// own because Linux counts the memory of the process that starts a command into that command's peak.
func startReceiverProcess(b *testing.B) string {
	cmd := exec.Command(testkit.Build(b, "./fixtures/cmd/receiver"), "--quiet", "--listen", "127.0.0.1:0", "--provider", strings.Join(benchmarkProviders(), ","))
	cmd.Env = append(os.Environ(), "HOOKCONFORM_SECRET="+benchmarkSecret)
	output, err := cmd.StdoutPipe()
	require.NoError(b, err)
	require.NoError(b, cmd.Start())
	b.Cleanup(func() {
		assert.NoError(b, cmd.Process.Kill())
		_ = cmd.Wait() // it reports the kill
	})
	line, err := bufio.NewReader(output).ReadString('\n')
	require.NoError(b, err)
	return strings.TrimSpace(strings.TrimPrefix(line, "listening on "))
}

// benchmarkSecret is valid base64, as some providers require.
const benchmarkSecret = "YmVuY2htYXJrLXNpZ25pbmctc2VjcmV0"

// measureRun returns the mean times and the highest peak, and fails the benchmark if they miss the target.
// With --strict, exit code 0 shows that no check failed and that every core must was decided.
func measureRun(b *testing.B, config string, target runCost) (cost runCost) {
	dir := folderWithConfig(b, "%s", config)
	testkit.Binary(b)
	for b.Loop() {
		call := prepareCommand(b, dir, "run", "--skip", "timing", "--strict", "--report", "json=report.json")
		call.Env = append(call.Env, "HOOKCONFORM_SECRET="+benchmarkSecret)
		state := call.expectExit(b, report.ExitOK).ProcessState
		cost.cpu += state.UserTime() + state.SystemTime()
		cost.peakMB = max(cost.peakMB, peakMegabytes(state))
	}
	cost.wall, cost.cpu = b.Elapsed()/time.Duration(b.N), cost.cpu/time.Duration(b.N)
	b.ReportMetric(cost.cpu.Seconds(), "cpu-s")
	b.ReportMetric(cost.peakMB, "peak-MB")
	if cost.wall > target.wall || cost.peakMB > target.peakMB {
		b.Errorf("took %v (%v of CPU) and %.0f MB; the target is %v and %.0f MB", cost.wall, cost.cpu, cost.peakMB, target.wall, target.peakMB)
	}
	return cost
}

func peakMegabytes(state *os.ProcessState) float64 {
	peak := float64(state.SysUsage().(*syscall.Rusage).Maxrss)
	if runtime.GOOS != "darwin" {
		peak *= 1024 // macOS counts in bytes, the others in KiB
	}
	return peak / 1e6
}
