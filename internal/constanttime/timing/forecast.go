package timing

import (
	"math"
	"slices"
	"time"

	"gonum.org/v1/gonum/stat/distuv"
)

const (
	// Nothing is forecast from fewer than fewestToForecast pairs, and nothing
	// is given up before fewestToGiveUp and patience, or while there is a sign of a leak.
	fewestToForecast = 8
	fewestToGiveUp   = 12
	patience         = 2 * time.Second
	// signRisk is the chance that noise is taken for such a sign. That costs only time.
	signRisk = 0.1

	// forecastDoubt is how many standard errors a forecast allows for in the noise that it has seen.
	forecastDoubt = 1.5
	// budgetMargin allows for a median that chance puts off zero, and for noise that changes.
	budgetMargin = 2

	// longestWait is the longest that an experiment may be expected to need for a pass.
	longestWait = time.Hour
	// An endpoint is distant if a pair takes longer than distantPair, and than distantResolutions times the resolution.
	// Its few pairs say too little about the noise to stake more than longestDistantWait on them.
	distantPair        = 20 * time.Millisecond
	distantResolutions = 2000
	longestDistantWait = time.Minute

	// An endpoint that can answer within nearRequest owes its noise to a busy machine. That may
	// pass, and can hide a large leak from a few pairs, so it gets fewestNearby before it is given up.
	nearRequest  = 5 * time.Millisecond
	fewestNearby = 900
)

// isHopeless reports that sampling until limit is not expected to give a pass, even if
// the samples so far were unlucky, and that nothing in them points to a leak or a bias.
func (e *experiment) isHopeless(limit time.Duration) bool {
	// Weighing sorts the pairs, so it is done ever more seldom.
	if len(e.test.pairs) < fewestToGiveUp || e.spent < max(patience, e.weighed+e.weighed/4) {
		return false
	}
	if len(e.test.pairs) < fewestNearby && e.isNearby() {
		return false
	}
	e.weighed = e.spent
	affordable := min(float64(min(limit, e.longestWait()))/e.pairTime(), maxPairs)
	margin := float64(budgetMargin)
	if e.isDistant() {
		margin = 1 // the doubt about so few pairs is margin enough
	}
	return e.pairsForPass(-forecastDoubt) > margin*affordable &&
		estimateShift(e.test.pairs, e.test.lookRisk).bound() >= float64(e.resolution) &&
		!e.test.looksGross() && estimateShift(e.test.pairs, signRisk).direction() == 0 &&
		estimateShift(e.control.pairs, e.control.lookRisk).direction() == 0
}

// pairTime is the nanoseconds that a pair of the test has taken, with its share of the control.
func (e *experiment) pairTime() float64 {
	return float64(e.spent) / float64(max(len(e.test.pairs), 1))
}

// isDistant also holds behind a rate limit.
func (e *experiment) isDistant() bool {
	return e.pairTime() > max(float64(distantPair), distantResolutions*float64(e.resolution))
}

// isNearby does not hold behind a rate limit, where nearly all the time passes between the requests.
func (e *experiment) isNearby() bool {
	const leastShareTimed = 0.1
	fastest, timed := math.Inf(1), 0.0
	for _, p := range e.test.pairs {
		fastest, timed = min(fastest, p.earlyTime(), p.lateTime()), timed+p.earlyTime()+p.lateTime()
	}
	return fastest < float64(nearRequest) && timed > leastShareTimed*float64(e.spent)
}

func (e *experiment) longestWait() time.Duration {
	if e.isDistant() {
		return longestDistantWait
	}
	return longestWait
}

// pairsForPass forecasts how many pairs bring the bound below the resolution,
// if the noise is so many standard errors greater than it has been seen to be.
//
// The interval from n pairs spans the middle z/√n of their differences, so its
// width follows from how densely the differences lie around their median.
func (e *experiment) pairsForPass(doubt float64) float64 {
	differences := column(slices.Concat(e.test.pairs, e.control.pairs), pair.difference)
	slices.Sort(differences)
	n := len(differences)
	z := distuv.UnitNormal.Quantile(1 - e.test.lookRisk/views/2)
	outside := int(float64(n) * (1 - min(0.5, z/math.Sqrt(float64(n)))) / 2)
	gaps := float64(n - 1 - 2*outside)
	spread := (differences[n-1-outside] - differences[outside]) * float64(n+1) / gaps * math.Exp(doubt/math.Sqrt(gaps))

	room := float64(e.resolution)
	// Only where most differences are repeated is the step between them the clock's tick.
	if tick := medianInterval(differences, 1).step; len(slices.Compact(differences)) <= n/2 {
		room -= tick
	}
	if room <= 0 {
		return math.Inf(1)
	}
	root := z * spread / 2 / room
	return max(root*root, firstLook)
}

// looksGross reports that three differences in four have one sign. A leak that
// is far above the noise shows in this way before there are pairs enough for a test.
func (s *series) looksGross() bool {
	var slower, faster int
	for _, p := range s.pairs {
		if p.late > p.early {
			slower++
		} else if p.late < p.early {
			faster++
		}
	}
	return 4*max(slower, faster) >= 3*len(s.pairs)
}
