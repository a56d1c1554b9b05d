package testkit

import "os"

// Soaking reports whether the tests run under `make soak`, which sets HOOKCONFORM_SOAK=1.
// A test then tries every case, not a sample. It never skips for this, since CI allows no skips.
func Soaking() bool {
	return os.Getenv("HOOKCONFORM_SOAK") == "1"
}

// Runs returns how often to repeat a run: soak times when Soaking, and otherwise once.
func Runs(soak int) int {
	if Soaking() {
		return soak
	}
	return 1
}
