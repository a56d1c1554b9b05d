package timing

import (
	"math"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"gonum.org/v1/gonum/stat/distuv"
)

func ascending(n int) []float64 {
	values := make([]float64, n)
	for i := range values {
		values[i] = float64(i + 1)
	}
	return values
}

func TestMedianIntervalMatchesTheTextbookRanks(t *testing.T) {
	for _, c := range []struct {
		n               int
		risk, low, high float64
	}{
		{6, 0.05, 1, 6},
		{10, 0.05, 2, 9},
		{20, 0.05, 6, 15},
		{20, 0.01, 4, 17},
		{100, 0.05, 40, 61},
	} {
		want := interval{median: float64(c.n+1) / 2, low: c.low, high: c.high, step: 1}
		assert.Equal(t, want, medianInterval(ascending(c.n), c.risk))
	}
}

func TestTooFewSamplesSetNoLimit(t *testing.T) {
	for n := range 6 {
		estimate := medianInterval(ascending(n), 0.05)
		assert.Zero(t, estimate.direction(), "n=%d", n)
		assert.True(t, math.IsInf(estimate.bound(), 1), "n=%d", n)
	}
}

func TestCriticalRankStaysAccurateForTheLargestRun(t *testing.T) {
	const risk = 1e-6
	normal := maxPairs/2 + distuv.UnitNormal.Quantile(risk)*math.Sqrt(maxPairs)/2
	assert.InDelta(t, normal, criticalRank(maxPairs, risk), 1)
}

func TestACoarseClockProvesNoSmallBound(t *testing.T) {
	const tick = 500_000
	differences := make([]float64, 1000)
	assert.True(t, math.IsInf(medianInterval(differences, 0.001).bound(), 1))

	differences[0], differences[1] = tick, -tick
	assert.EqualValues(t, tick, medianInterval(differences, 0.001).bound())
}

func TestPercentiles(t *testing.T) {
	got := percentiles(ascending(1000))
	require.Len(t, got, 99)
	assert.Equal(t, []float64{10, 500, 990}, []float64{got[0], got[49], got[98]})
	assert.Nil(t, percentiles(nil))
}
