package timing

import (
	"math"
	"slices"
	"time"
)

const (
	// spinLimit covers an endpoint that is near enough for the manner of waiting to matter.
	spinLimit = 3 * time.Millisecond
	// pilotPairs of each manner are enough to tell which is quieter.
	pilotPairs = 200
)

// manner chooses between sleeping and spinning while an answer is awaited. Spinning is far quieter
// when the endpoint has a core of its own, and far worse when it has not, so both are tried.
// The choice looks only at the size of differences, never their sign, so it cannot favour a result.
type manner struct {
	sleeping, spinning trial
}

type trial struct {
	sizes []float64
	took  time.Duration
}

func (m *manner) spin() bool {
	if slept, spun := len(m.sleeping.sizes), len(m.spinning.sizes); min(slept, spun) < pilotPairs {
		return spun < slept
	}
	return m.spinning.noise() < m.sleeping.noise()
}

func (m *manner) record(spun bool, times [][2]float64, took time.Duration) {
	t := &m.sleeping
	if spun {
		t = &m.spinning
	}
	if len(t.sizes) >= pilotPairs {
		return
	}
	for _, pair := range times {
		t.sizes = append(t.sizes, math.Abs(pair[1]-pair[0]))
	}
	slices.Sort(t.sizes)
	t.took += took
}

// noise is in proportion to the width of the interval that a given time yields.
func (t trial) noise() float64 {
	return t.sizes[len(t.sizes)/3] * math.Sqrt(t.took.Seconds()/float64(len(t.sizes)))
}
