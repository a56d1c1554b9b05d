package timing

import (
	"cmp"
	"math"
	"runtime"
	"slices"
	"sync"
	"sync/atomic"
	"time"
)

// manner is a way of waiting for an answer. On one machine, most noise comes from waking a
// core that has gone to sleep, and which manner avoids that best depends on the endpoint.
type manner int

const (
	sleeping manner = iota
	// spinning keeps our own core awake.
	spinning
	// crowding keeps the spare cores busy, so that both sides take turns on one that never sleeps.
	crowding
	manners
)

const (
	// spinLimit covers an endpoint that is near enough for the manner to matter.
	spinLimit = 3 * time.Millisecond
	// maxCrowd is the most cores that are kept busy. A larger machine is not worth filling.
	maxCrowd = 3
	// Each manner is tried for pilotPairs or pilotTime, whichever ends first.
	pilotPairs = 800
	pilotTime  = 150 * time.Millisecond
)

// pilot finds the quietest manner. It looks only at the size of differences,
// never at their sign, so its choice cannot favour a result.
type pilot [manners]trial

type trial struct {
	sizes []float64
	took  time.Duration
}

func (t *trial) done() bool { return len(t.sizes) >= pilotPairs || t.took >= pilotTime }

// noise is in proportion to the width of the interval that a given time yields.
func (t *trial) noise() float64 {
	return t.sizes[len(t.sizes)/3] * math.Sqrt(t.took.Seconds()/float64(len(t.sizes)))
}

func spareCores() int { return runtime.GOMAXPROCS(0) - 1 }

// next takes the manners in turn until each has been tried, and then keeps to the quietest.
func (p *pilot) next() manner {
	offered := []manner{sleeping, spinning, crowding}
	if slept := p[sleeping]; spareCores() == 0 || slept.took > time.Duration(len(slept.sizes))*2*spinLimit {
		return sleeping
	} else if spareCores() > maxCrowd {
		offered = offered[:crowding]
	}
	if untried := slices.DeleteFunc(slices.Clone(offered), func(m manner) bool { return p[m].done() }); len(untried) > 0 {
		return slices.MinFunc(untried, func(a, b manner) int { return len(p[a].sizes) - len(p[b].sizes) })
	}
	return slices.MinFunc(offered, func(a, b manner) int { return cmp.Compare(p[a].noise(), p[b].noise()) })
}

func (p *pilot) record(m manner, times [][2]float64, took time.Duration) {
	t := &p[m]
	if t.done() {
		return
	}
	for _, pair := range times {
		t.sizes = append(t.sizes, math.Abs(pair[1]-pair[0]))
	}
	slices.Sort(t.sizes)
	t.took += took
}

// crowd keeps the spare cores busy until stop is called, or for a batch's time if that takes longer.
func crowd() (stop func()) {
	var stopped atomic.Bool
	var busy sync.WaitGroup
	for range spareCores() {
		busy.Go(func() {
			for start := time.Now(); !stopped.Load() && time.Since(start) < 2*batchTime; {
				continue
			}
		})
	}
	return func() {
		stopped.Store(true)
		busy.Wait()
	}
}
