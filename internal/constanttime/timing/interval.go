package timing

import (
	"math"
	"slices"
	"sort"

	"gonum.org/v1/gonum/stat"
	"gonum.org/v1/gonum/stat/distuv"
)

// interval is a median difference with its confidence limits, in nanoseconds.
// The limits are infinite when the samples are too few to set any.
type interval struct {
	median, low, high float64
	// step is the smallest gap between two unequal differences.
	step float64
}

// medianInterval inverts the sign test. When a coin decides the order within
// each pair, it misses the true shift with probability at most risk, whatever
// the noise is: drift, bursts and heavy tails only make it wider.
func medianInterval(differences []float64, risk float64) interval {
	result := interval{low: math.Inf(-1), high: math.Inf(1), step: math.Inf(1)}
	n := len(differences)
	if n == 0 {
		return result
	}
	sorted := slices.Clone(differences)
	slices.Sort(sorted)
	result.median = (sorted[(n-1)/2] + sorted[n/2]) / 2
	if rank := criticalRank(n, risk/2); rank > 0 {
		result.low, result.high = sorted[rank-1], sorted[n-rank]
	}
	for i := 1; i < n; i++ {
		if gap := sorted[i] - sorted[i-1]; gap > 0 && gap < result.step {
			result.step = gap
		}
	}
	return result
}

// criticalRank is the largest k such that n tosses of a fair coin give fewer
// than k heads with probability at most risk.
func criticalRank(n int, risk float64) int {
	heads := distuv.Binomial{N: float64(n), P: 0.5}
	return sort.Search(n/2, func(k int) bool { return heads.CDF(float64(k)) > risk })
}

// direction is +1 or -1 when the interval lies wholly on that side of zero, and otherwise 0.
func (i interval) direction() float64 {
	switch {
	case i.low > 0:
		return 1
	case i.high < 0:
		return -1
	}
	return 0
}

func (i interval) width() float64 {
	return i.high - i.low
}

func (i interval) contains(value float64) bool {
	return i.low <= value && value <= i.high
}

// bound is the largest shift that the samples leave possible. It includes one
// step, because a coarse clock makes most differences exactly zero and would
// otherwise seem to prove that there is no shift at all.
func (i interval) bound() float64 {
	return max(math.Abs(i.low), math.Abs(i.high)) + i.step
}

// percentiles returns the 1st to the 99th.
func percentiles(values []float64) []float64 {
	if len(values) == 0 {
		return nil
	}
	sorted := slices.Clone(values)
	slices.Sort(sorted)
	result := make([]float64, 99)
	for i := range result {
		result[i] = stat.Quantile(float64(i+1)/100, stat.Empirical, sorted, nil)
	}
	return result
}
