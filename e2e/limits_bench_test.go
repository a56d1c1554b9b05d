//go:build unix

package e2e

import (
	"bufio"
	"fmt"
	"io"
	"net/http"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/hookconform/hookconform/internal/dev/testkit"
	"github.com/hookconform/hookconform/report"
)

// flood is a file that repeats one text. It is never in memory, since Linux would count that into the command's peak.
type flood struct {
	start, repeated string
	times           int
	end             string
}

func (f flood) save(b *testing.B, path string) {
	file, err := os.Create(path)
	require.NoError(b, err)
	defer file.Close()
	w := bufio.NewWriter(file)
	fmt.Fprint(w, f.start)
	for range f.times {
		fmt.Fprint(w, f.repeated)
	}
	fmt.Fprint(w, f.end)
	require.NoError(b, w.Flush())
}

// BenchmarkRefusal gives each command input that is past a limit.
func BenchmarkRefusal(b *testing.B) {
	const reportStart = `{"schema_version":1,"verdict":"incomplete","endpoints":[`
	dir := b.TempDir()
	for name, content := range map[string]flood{
		"values.yaml":    {"endpoints: [", "1,", 4_000_000, "]"},
		"endpoints.yaml": {`{"endpoints": [`, "{},", 990_000, "{}]}"},
		"aliases.yaml":   {"a: &a " + strings.Repeat("x", 1<<20) + "\nb: [", "*a, ", 3000, "]"},
		"nesting.yaml":   {"", "[", 8_000_000, ""},
		"endpoints.json": {reportStart, "{},", 7_000_000, "{}]}"},
		"checks.json":    {reportStart, `{"verdict":"incomplete","checks":[` + strings.Repeat(`{"id":"a","level":"must","status":"pass"},`, 999) + "{}]},", 3000, "{}]}"},
		"large.json":     {reportStart, `{"name":"` + strings.Repeat("x", 1<<20) + `"},`, 1100, "{}]}"},
	} {
		content.save(b, filepath.Join(dir, name))
	}
	prepareCommand(b, dir, "keygen", "--out", "issuer").expectExit(b, 0)
	for _, line := range []string{
		"run --provider trevex --effects-url /effects/{resource_id} --timing-resolution 1s --report json=r.json --url " + serveHandler(b, trevexReceiver(b)) + "/webhook",
		"certify r.json --key issuer.key --out r.cert",
	} {
		prepareCommand(b, dir, strings.Fields(line)...).expectExit(b, 0)
	}
	const verify = "verify r.cert --pub issuer.pub --report "
	const run = "run --url http://127.0.0.1:1/ --provider "
	for _, c := range []struct{ name, line, piped, want string }{
		{"config/values", "run -c values.yaml", "", "limit of 1000000 values"},
		{"config/endpoints", "run -c endpoints.yaml", "", "limit of 10000"},
		{"config/aliases", "run -c aliases.yaml", "", "limit of 64 MiB"},
		{"config/nesting", "run -c nesting.yaml", "", "limit of 32 levels"},
		{"config/zeros", "run -c /dev/zero", "", "limit of 8 MiB"},
		{"profile/values", run + "values.yaml", "", "limit of 1000000 values"},
		{"payload/zeros", run + "stripe --payloads invoice.paid=/dev/zero", "", "limit of 8 MiB"},
		{"secret/zeros", run + "stripe --secret-file /dev/zero", "", "limit of 8 MiB"},
		{"resume/endpoints", run + "stripe --resume endpoints.json", "", "limit of 100000"},
		{"render/zeros", "report render /dev/zero --report json=-", "", "not text"},
		{"render/piped", "report render /dev/stdin --report json=-", "large.json", "larger than 1 GiB"},
		{"merge/checks", "report merge checks.json", "", "more values than the limit"},
		{"diff/large", "report diff large.json large.json", "", "larger than 1 GiB"},
		{"certify/large", "certify large.json --key issuer.key --out large.cert", "", "larger than 1 GiB"},
		{"certify/endpoints", "certify endpoints.json --key issuer.key --out large.cert", "", "limit of 100000"},
		{"verify/large", verify + "large.json", "", "larger than 1 GiB"},
		{"verify/zeros", verify + "/dev/zero", "", "not text"},
		{"source-report/zeros", run + "stripe --source-report /dev/zero", "", "limit of 8 MiB"},
	} {
		code := report.ExitUsage
		if strings.HasPrefix(c.line, "certify") || strings.HasPrefix(c.line, "verify") {
			code = report.ExitFailed
		}
		b.Run(c.name, func(b *testing.B) {
			call := measureCommand(b, runCost{wall: 2 * time.Second, peakMB: 300}, code, func() *invocation {
				call := prepareCommand(b, dir, strings.Fields(c.line)...)
				if c.piped != "" {
					file, err := os.Open(filepath.Join(dir, c.piped))
					require.NoError(b, err)
					b.Cleanup(func() { file.Close() })
					call.Stdin = struct{ io.Reader }{file} // a file would be handed over as it is
				}
				return call
			})
			assert.Contains(b, call.stderr.String(), c.want)
		})
	}
}

// BenchmarkLargestReport reads back the report of the most endpoints that a configuration may hold. They are copies of one real result.
func BenchmarkLargestReport(b *testing.B) {
	const endpoints = 10_000
	for name, handler := range map[string]http.Handler{"conformant": trevexReceiver(b), "nonconformant": trevexReceiver(b, "accepts-everything", "no-dedupe")} {
		b.Run(name, func(b *testing.B) {
			dir := b.TempDir()
			one := prepareCommand(b, dir, "run", "--provider", "trevex", "--url", serveHandler(b, handler)+"/webhook",
				"--effects-url", "/effects/{resource_id}", "--skip", "timing", "--report", "json=one.json")
			_ = one.Run() // its report says more
			fleet := one.saved(b, "one.json")
			require.Empty(b, fleet.Endpoints[0].Problem)
			fleet.Endpoints = slices.Repeat(fleet.Endpoints, endpoints)
			file, err := os.Create(filepath.Join(dir, "fleet.json"))
			require.NoError(b, err)
			require.NoError(b, fleet.Render(file, "json"))
			require.NoError(b, file.Close())

			call := measureCommand(b, runCost{wall: time.Minute, peakMB: 2000}, report.ExitOK, func() *invocation {
				return prepareCommand(b, dir, "report", "render", "fleet.json", "--report", "markdown=-")
			})
			assert.Regexp(b, "10,?000", call.stdout.String())
			info, err := os.Stat(file.Name())
			require.NoError(b, err)
			b.ReportMetric(float64(info.Size())/1e6, "report-MB")
		})
	}
}

// measureCommand returns the last run, and fails the benchmark if the mean time or the highest peak misses the target.
func measureCommand(b *testing.B, target runCost, exitCode int, prepare func() *invocation) (call *invocation) {
	testkit.Binary(b)
	var cost runCost
	for b.Loop() {
		call = prepare().expectExit(b, exitCode)
		cost.cpu += call.ProcessState.UserTime() + call.ProcessState.SystemTime()
		cost.peakMB = max(cost.peakMB, peakMegabytes(call.ProcessState))
	}
	cost.wall, cost.cpu = b.Elapsed()/time.Duration(b.N), cost.cpu/time.Duration(b.N)
	b.ReportMetric(cost.cpu.Seconds(), "cpu-s")
	b.ReportMetric(cost.peakMB, "peak-MB")
	if cost.wall > target.wall || cost.peakMB > target.peakMB {
		b.Errorf("took %v (%v of CPU) and %.0f MB; the target is %v and %.0f MB", cost.wall, cost.cpu, cost.peakMB, target.wall, target.peakMB)
	}
	return call
}
