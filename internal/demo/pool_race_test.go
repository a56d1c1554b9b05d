//go:build race

package demo_test

// sleepers is how many runs against a queued receiver, which mostly sleep, fit on two cores under the race detector.
const sleepers = 20

// besideTheMatrix is false, since under the race detector the matrix would make whole runs time out.
const besideTheMatrix = false
