package timing

import (
	"cmp"
	"slices"
)

// pair is the response times of two neighbouring requests, in nanoseconds.
// In a control pair the one labelled late is wrong from the start as well.
type pair struct {
	early, late float64
	control     bool
}

func (p pair) earlyTime() float64  { return p.early }
func (p pair) lateTime() float64   { return p.late }
func (p pair) difference() float64 { return p.late - p.early }
func (p pair) total() float64      { return p.late + p.early }

func column(pairs []pair, value func(pair) float64) []float64 {
	values := make([]float64, len(pairs))
	for i, p := range pairs {
		values[i] = value(p)
	}
	return values
}

// fastestFirst returns the differences of the pairs, the pair with the least total first.
func fastestFirst(pairs []pair) []float64 {
	pairs = slices.Clone(pairs)
	slices.SortFunc(pairs, func(a, b pair) int { return cmp.Compare(a.total(), b.total()) })
	return column(pairs, pair.difference)
}

// shift is an interval from the fastest 1/divisor of the pairs.
type shift struct {
	interval
	divisor int
}

// view estimates the shift from the first 1/divisor of the differences.
func view(differences []float64, divisor int, risk float64) shift {
	return shift{medianInterval(differences[:len(differences)/divisor], risk), divisor}
}

// views is how many tests estimateShift makes.
const views = 3

// estimateShift tests all the pairs, their fastest quarter and their fastest
// sixteenth, and returns the narrowest interval that excludes zero. Noise only
// ever adds time, so the fast pairs are the quiet ones; and a pair's total does
// not depend on its coin, so choosing by it keeps the test exact.
//
// If no interval excludes zero it returns the one for all the pairs, because a
// bound has to hold for the slow ones too.
func estimateShift(pairs []pair, risk float64) shift {
	differences := fastestFirst(pairs)
	best := view(differences, 1, risk/views)
	for _, divisor := range [views - 1]int{4, 16} {
		quiet := view(differences, divisor, risk/views)
		if quiet.direction() != 0 && (best.direction() == 0 || quiet.width() < best.width()) {
			best = quiet
		}
	}
	return best
}

// series is a growing list of pairs that is tested again and again for a
// shift. A look that finds one only raises a suspicion, which the pairs that
// come afterwards must confirm by themselves.
type series struct {
	// lookRisk is the chance that one look suspects a shift where there is none.
	lookRisk float64
	// confirmRisk is the chance that such a suspicion is ever confirmed.
	confirmRisk float64

	pairs []pair
	// estimate is from the latest look.
	estimate  shift
	suspicion suspicion
	confirmed bool
}

type suspicion struct {
	direction float64 // 0 until there is one
	freshFrom int
	attempts  float64
}

func (s *series) look() {
	s.estimate = estimateShift(s.pairs, s.lookRisk)
	switch direction := s.estimate.direction(); direction {
	case 0:
		s.confirmed = false
	case s.suspicion.direction:
		s.confirmed = s.confirmed || s.confirm()
	default:
		s.suspicion = suspicion{direction: direction, freshFrom: len(s.pairs)}
		s.confirmed = false
	}
}

// takeHint raises a suspicion on weaker evidence than a look needs, and reports whether it did.
func (s *series) takeHint(risk float64) bool {
	direction := estimateShift(s.pairs, risk).direction()
	if direction != 0 && direction != s.suspicion.direction {
		s.suspicion = suspicion{direction: direction, freshFrom: len(s.pairs)}
	}
	return direction != 0
}

// confirm tests the pairs since the suspicion. Attempt k gets 1/(k(k+1)) of the
// risk, and those shares add up to 1. Only one direction counts, which halves the risk.
func (s *series) confirm() bool {
	s.suspicion.attempts++
	k := s.suspicion.attempts
	fresh := estimateShift(s.pairs[s.suspicion.freshFrom:], 2*s.confirmRisk/(k*(k+1)))
	return fresh.direction() == s.suspicion.direction
}

// shifted reports whether the latest look found a shift, confirmed or not.
func (s *series) shifted() bool {
	return s.estimate.direction() != 0
}
