package e2e

import (
	"os/exec"
	"slices"
	"testing"
	"time"

	"github.com/stretchr/testify/require"

	"github.com/hookconform/hookconform/internal/dev/testkit"
)

const startUpTarget = 50 * time.Millisecond

// BenchmarkStartUp times the built program from its start to its exit, for a command
// that loads every built-in profile.
func BenchmarkStartUp(b *testing.B) {
	binary := testkit.Binary(b)
	var runs []time.Duration
	for b.Loop() {
		start := time.Now()
		output, err := exec.Command(binary, "list", "providers").Output()
		runs = append(runs, time.Since(start))
		require.NoError(b, err)
		require.Contains(b, string(output), "trevex")
	}
	slices.Sort(runs)
	median := runs[len(runs)/2]
	b.ReportMetric(0, "ns/op")
	b.ReportMetric(median.Seconds()*1000, "median-ms")
	require.Less(b, median, startUpTarget)
}
