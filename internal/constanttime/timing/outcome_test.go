package timing

import (
	"math/rand/v2"
	"regexp"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/hookconform/hookconform/internal/support/configkey"
	"github.com/hookconform/hookconform/report"
)

func judge(t *testing.T, s *simulation, budget, resolution time.Duration) Result {
	t.Helper()
	o := outcome{experiment: newExperiment(resolution), copies: 1, phases: 1, options: Options{Budget: budget, Resolution: resolution, Wording: configkey.CommandLine}}
	o.finding = s.run(t, o.experiment, budget)
	return o.result()
}

func TestTheSuggestedBudgetIsEnough(t *testing.T) {
	const resolution = 150 * time.Nanosecond
	suggestion := regexp.MustCompile(`^Too noisy: .* Try --timing-budget (\w+),`)
	for seed := range 20 {
		short := judge(t, simulate(seed, gentle, 0), time.Second, resolution)
		require.Equal(t, report.Inconclusive, short.Status)
		match := suggestion.FindStringSubmatch(short.Message)
		require.NotNil(t, match, short.Message)
		budget, err := time.ParseDuration(match[1])
		require.NoError(t, err)

		long := judge(t, simulate(seed+100, gentle, 0), budget, resolution)
		assert.Equal(t, report.Pass, long.Status, long.Message)
	}
}

func TestWhatTheSamplesDoNotDecideIsInconclusive(t *testing.T) {
	skewed := simulate(1, gentle, 5000)
	skewed.bias = steady(5000)
	wavering := simulate(1, gentle, 0)
	wavering.leak = waver
	wild := func(random *rand.Rand, n int) float64 { return 1e5 * gentle(random, n) }
	frozen := func(*rand.Rand, int) float64 { return 0 }

	for want, result := range map[string]Result{
		"The set-up is biased":                  judge(t, skewed, time.Second, time.Hour),
		"time ran out before it was confirmed":  judge(t, wavering, firstLook*time.Millisecond, time.Hour),
		"Too few samples: 4 of at least 32":     judge(t, simulate(1, gentle, 0), 4*time.Millisecond, time.Hour),
		"No practical --timing-budget would do": judge(t, simulate(1, wild, 0), time.Second, defaultResolution),
		"clock is too coarse":                   judge(t, simulate(1, frozen, 0), time.Second, time.Hour),
	} {
		assert.Equal(t, report.Inconclusive, result.Status, want)
		assert.Contains(t, result.Message, want)
	}
}

func TestNanoseconds(t *testing.T) {
	for value, want := range map[float64]string{0: "0 ns", 87.5: "88 ns", -2906: "-2.91 µs", 15_000: "15 µs", 1.2e6: "1.2 ms"} {
		assert.Equal(t, want, nanoseconds(value))
	}
}
