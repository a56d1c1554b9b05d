// Package version names this build.
package version

// release is set by the linker in builds made with make.
var release = "dev"

// String is the version that reports and --version show.
func String() string { return release }
