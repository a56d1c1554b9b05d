// Package sdks holds only tests. They set the harness against code that was written elsewhere,
// so that a misreading of a provider's scheme cannot cancel itself out.
package sdks
