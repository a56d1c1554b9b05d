package timing

import (
	"context"
	"math"
	"math/rand/v2"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

// noise gives the delay of the nth request, in nanoseconds. Each kind has a scale of about 1 µs.
type noise func(random *rand.Rand, n int) float64

func gentle(random *rand.Rand, _ int) float64 { return 1000 * random.NormFloat64() }

var noises = map[string]noise{
	"heavy tail without a mean": func(random *rand.Rand, _ int) float64 {
		return 500 / (1 - random.Float64())
	},
	"drift": func(random *rand.Rand, n int) float64 {
		return gentle(random, n) + 300*float64(n)
	},
	"bursts": func(random *rand.Rand, n int) float64 {
		if n%500 < 100 {
			return 1e6 * random.ExpFloat64()
		}
		return gentle(random, n)
	},
	"slow first of each pair": func(random *rand.Rand, n int) float64 {
		return gentle(random, n) + 1000*float64(1-n%2)
	},
	"coarse clock": func(random *rand.Rand, n int) float64 {
		return 250 * math.Round(gentle(random, n)/250)
	},
}

// simulation is a source on whose clock every test pair takes the same time.
type simulation struct {
	noise    noise
	pairTime time.Duration
	// leak delays the late request of a test pair, and bias that of a control pair.
	leak, bias func(pairs int) float64

	random          *rand.Rand
	requests, pairs int
}

func steady(delay float64) func(int) float64 {
	return func(int) float64 { return delay }
}

func simulate(seed int, kind noise, leak float64) *simulation {
	return &simulation{noise: kind, pairTime: time.Millisecond, leak: steady(leak), bias: steady(0), random: rand.New(rand.NewPCG(uint64(seed), 1))}
}

func (s *simulation) elapsed() time.Duration { return time.Duration(s.pairs) * s.pairTime }

func (s *simulation) next(context.Context, time.Duration) ([]pair, error) {
	pairs := make([]pair, controlEvery)
	for i := range pairs {
		took := [2]float64{s.noise(s.random, s.requests), s.noise(s.random, s.requests+1)}
		s.requests += 2
		late := s.random.IntN(2)
		pairs[i] = pair{early: took[1-late], late: took[late], control: i == 0}
		if pairs[i].control {
			pairs[i].late += s.bias(s.pairs)
		} else {
			pairs[i].late += s.leak(s.pairs)
			s.pairs++
		}
	}
	return pairs, nil
}

func (s *simulation) run(t *testing.T, e *experiment, budget time.Duration) finding {
	t.Helper()
	found, err := e.run(t.Context(), s, budget)
	require.NoError(t, err)
	return found
}

const defaultResolution = 15 * time.Microsecond

func TestTheLooksOfARunFitItsRisk(t *testing.T) {
	looks := 3 // at maxPairs, at the end of the budget and at the end of the overtime
	for due := float64(firstLook); due < maxPairs; due = math.Ceil(due * lookGrowth) {
		looks++
	}
	assert.LessOrEqual(t, looks, maxLooks)
}

func TestNoiseAloneRaisesNoAlarm(t *testing.T) {
	for name, kind := range noises {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			// No alarm in 3,000 runs in all puts the rate under 0.1% with 95% confidence.
			for seed := range 600 {
				found := simulate(seed, kind, 0).run(t, newExperiment(defaultResolution), 250*time.Millisecond)
				require.Equal(t, noLeakSeen, found, "seed %d", seed)
			}
		})
	}
}

// The real risks are too small to observe, so this raises them until errors are common, and counts those.
func TestErrorRatesStayWithinTheRisks(t *testing.T) {
	const runs, looks, risk = 1000, 8, 0.4
	for name, kind := range noises {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			suspected, confirmed := 0, 0
			for seed := range runs {
				e := newExperiment(defaultResolution)
				e.test.lookRisk, e.test.confirmRisk = risk/looks, risk
				simulate(seed, kind, 0).run(t, e, 128*time.Millisecond)
				if e.test.suspicion.direction != 0 {
					suspected++
				}
				if e.test.confirmed {
					confirmed++
				}
			}
			t.Logf("%d suspected and %d confirmed in %d runs", suspected, confirmed, runs)
			assert.Positive(t, suspected)
			assert.LessOrEqual(t, float64(suspected), risk*runs)
			assert.LessOrEqual(t, float64(confirmed), risk*float64(suspected))
		})
	}
}

func TestALeakHalfTheSizeOfTheNoiseIsFoundAndMeasured(t *testing.T) {
	const runs, leak = 40, 500
	for name, kind := range noises {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			for seed := range runs {
				e := newExperiment(defaultResolution)
				require.Equal(t, leaking, simulate(seed, kind, leak).run(t, e, 5*time.Second), "seed %d", seed)
				assert.True(t, e.test.estimate.contains(leak), "seed %d: %+v", seed, e.test.estimate)
			}
		})
	}
}

func TestQuietSpellsRevealALeakThatTheNoiseHides(t *testing.T) {
	const runs, leak = 20, 100
	mostlyBusy := func(random *rand.Rand, n int) float64 {
		if n%100 < 8 {
			return gentle(random, n) / 10
		}
		return 50_000 * random.ExpFloat64()
	}
	for seed := range runs {
		e := newExperiment(defaultResolution)
		require.Equal(t, leaking, simulate(seed, mostlyBusy, leak).run(t, e, 5*time.Second), "seed %d", seed)
		assert.Greater(t, e.test.estimate.divisor, 1)
	}
}

func TestTheBoundCoversALeakThatIsTooSmallToFind(t *testing.T) {
	const leak = 60
	for name, kind := range noises {
		for seed := range 40 {
			e := newExperiment(defaultResolution)
			simulate(seed, kind, leak).run(t, e, 400*time.Millisecond)
			assert.Greater(t, e.test.estimate.bound(), float64(leak), "%s, seed %d", name, seed)
		}
	}
}

func TestALeakInEitherDirectionStopsTheRunEarly(t *testing.T) {
	for _, leak := range []float64{20_000, -20_000} {
		s := simulate(1, gentle, leak)
		assert.Equal(t, leaking, s.run(t, newExperiment(defaultResolution), time.Hour))
		assert.Less(t, s.pairs, 100)
	}
}

func TestAFineBoundStopsTheRunEarly(t *testing.T) {
	for resolution, target := range map[time.Duration]float64{defaultResolution: 100, 50 * time.Nanosecond: 50} {
		e := newExperiment(resolution)
		assert.Equal(t, noLeakSeen, simulate(1, gentle, 0).run(t, e, time.Hour))
		assert.Less(t, e.test.estimate.bound(), target)
		assert.Greater(t, e.test.estimate.bound(), target/2)
	}
}

// fluke is a large shift that lasts just until the first look.
func fluke(pairs int) float64 {
	if pairs < firstLook {
		return 20_000
	}
	return 0
}

func TestAShiftThatFreshSamplesDoNotShowDecidesNothing(t *testing.T) {
	inTest, e := simulate(1, gentle, 0), newExperiment(defaultResolution)
	inTest.leak = fluke
	assert.Equal(t, noLeakSeen, inTest.run(t, e, time.Second))
	assert.NotZero(t, e.test.suspicion.direction)

	inControl, e := simulate(1, gentle, 0), newExperiment(defaultResolution)
	inControl.bias = func(pairs int) float64 { return fluke(pairs / (controlEvery - 1)) }
	assert.Equal(t, noLeakSeen, inControl.run(t, e, time.Second))
	assert.NotZero(t, e.control.suspicion.direction)
}

// waver is a large shift that after the first look holds in only three pairs of four.
func waver(pairs int) float64 {
	if pairs >= firstLook && pairs%4 == 0 {
		return -20_000
	}
	return 20_000
}

func TestASuspicionGetsOvertimeButNoMore(t *testing.T) {
	const budget = firstLook * time.Millisecond
	assert.Equal(t, leaking, simulate(1, gentle, 20_000).run(t, newExperiment(defaultResolution), budget))

	wavering := simulate(1, gentle, 0)
	wavering.leak = waver
	assert.Equal(t, unconfirmed, wavering.run(t, newExperiment(defaultResolution), budget))
	assert.Equal(t, 2*budget, wavering.elapsed())
}

func TestABiasedSetUpIsNotBlamedOnTheEndpoint(t *testing.T) {
	const runs = 100
	for bias, atLeast := range map[float64]int{20_000: runs, 500: runs * 9 / 10} {
		noticed := 0
		for seed := range runs {
			s := simulate(seed, gentle, bias)
			s.bias = steady(bias)
			if s.run(t, newExperiment(defaultResolution), 10*time.Second) == biased {
				noticed++
			}
		}
		t.Logf("a bias of %v ns was noticed in %d of %d runs", bias, noticed, runs)
		assert.GreaterOrEqual(t, noticed, atLeast)
	}
}
