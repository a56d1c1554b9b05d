//go:build race

package matrix_test

// sleepers is how many runs against a queued receiver, which mostly sleep, fit on two cores under the race detector.
const sleepers = 20
