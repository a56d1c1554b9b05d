//go:build !race

package demo_test

// sleepers is how many runs against a queued receiver, which mostly sleep, fit on two cores.
const sleepers = 100

// besideTheMatrix says that whole runs still get their answers in time while the matrix runs.
const besideTheMatrix = true
