package timing

import (
	"context"
	"math"
	"time"
)

const (
	// The data is looked at each time that it has grown by lookGrowth, from
	// firstLook pairs to maxPairs, and when the budget and the overtime end.
	firstLook  = 32
	lookGrowth = math.Sqrt2
	maxPairs   = 1 << 20 // bounds the memory
	maxLooks   = 34
	// A run is at most an amplified experiment and a plain one.
	maxExperiments = 2

	// suspicionRisk is shared among all the looks of a run, so every interval
	// that a run computes holds with 99.9% confidence at once. A false alarm
	// needs a false confirmation too, and so has the product of the two risks.
	suspicionRisk    = 1e-3
	confirmationRisk = 1e-3
	// hintRisk is the chance that an experiment without a leak is given overtime
	// on a mere hint, which then needs the same confirmation.
	hintRisk = 2.5e-2
	// controlRisk sets the control's interval when it has to vouch for a leak.
	controlRisk = 1e-2

	// finestBound is the best resolution that has been published for a LAN.
	finestBound = 100 * time.Nanosecond
)

// source yields pairs from an endpoint or, in tests, from simulated noise.
type source interface {
	// next returns at least one pair, and stops short once elapsed passes limit.
	next(ctx context.Context, limit time.Duration) ([]pair, error)
	elapsed() time.Duration
}

type finding int

const (
	noLeakSeen  finding = iota
	unconfirmed         // the test or the control is shifted, and time ran out
	leaking
	biased // the control is shifted, so the test means nothing
)

// experiment decides whether the two kinds of request take different times.
type experiment struct {
	test, control series
	// target is the bound at which there is no need to go on.
	target     time.Duration
	resolution time.Duration
	// spent is how long the pairs took, and weighed is when the prospects were last worked out.
	spent, weighed time.Duration
	// gaveUp is set when sampling stopped early because nothing was to be expected of it.
	gaveUp bool
}

func newExperiment(resolution time.Duration) *experiment {
	blank := series{lookRisk: suspicionRisk / (maxLooks * maxExperiments), confirmRisk: confirmationRisk}
	return &experiment{test: blank, control: blank, target: min(finestBound, resolution), resolution: resolution}
}

// run samples until there is an answer, no hope of one, or no budget left. A shift that
// is still unconfirmed by then gets as long again: to drop it would waste the
// run, and a receiver without a leak seldom shows one.
func (e *experiment) run(ctx context.Context, from source, budget time.Duration) (finding, error) {
	found, err := e.sampleUntil(ctx, from, budget)
	if err != nil || e.gaveUp || len(e.test.pairs) >= maxPairs {
		return found, err
	}
	if found == unconfirmed || found == noLeakSeen && from.elapsed() >= budget && e.test.takeHint(hintRisk) {
		return e.sampleUntil(ctx, from, 2*budget)
	}
	return found, nil
}

func (e *experiment) sampleUntil(ctx context.Context, from source, limit time.Duration) (finding, error) {
	for {
		due := min(max(firstLook, int(math.Ceil(float64(len(e.test.pairs))*lookGrowth))), maxPairs)
		over := false
		for len(e.test.pairs) < due && !over {
			pairs, err := from.next(ctx, limit)
			if err != nil {
				return noLeakSeen, err
			}
			e.add(pairs)
			e.spent = from.elapsed()
			if over = e.spent >= limit || len(e.test.pairs) >= maxPairs; !over && e.isHopeless(limit) {
				e.gaveUp, over = true, true
			}
		}
		found := e.look()
		fineEnough := found == noLeakSeen && e.test.estimate.bound() < float64(e.target)
		if over || fineEnough || found == leaking || found == biased {
			return found, nil
		}
	}
}

func (e *experiment) add(pairs []pair) {
	for _, p := range pairs {
		if p.control {
			e.control.pairs = append(e.control.pairs, p)
		} else {
			e.test.pairs = append(e.test.pairs, p)
		}
	}
}

func (e *experiment) look() finding {
	e.test.look()
	e.control.look()
	switch {
	case e.control.confirmed:
		return biased
	case e.test.confirmed && e.controlVouches():
		return leaking
	case e.test.shifted() || e.control.shifted():
		return unconfirmed
	}
	return noLeakSeen
}

// controlVouches reports whether the control is level, and sharp enough to
// rule out a bias as large as the leak.
func (e *experiment) controlVouches() bool {
	control := view(fastestFirst(e.control.pairs), e.test.estimate.divisor, controlRisk)
	return control.contains(0) && !control.contains(e.test.estimate.median)
}
