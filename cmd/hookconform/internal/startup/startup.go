// Package startup keeps two dependencies from doing slow and needless work while they are initialised:
// godog runs whatever "go" it finds on the PATH, for a test builder that we do not use, and
// testcontainers reads every process of the machine to name a session.
//
// Both take a failure calmly, so this package hides what they look for. Go initialises the first package
// by import path whose imports are ready; importing only "os" puts this one ahead of all that need "os/exec".
// It changes the whole process, so it lies where only the command can import it. That must call Restore first thing.
package startup

import "os"

// hidden holds the true value of each variable, or nil if it was not set.
var hidden = map[string]*string{}

func init() {
	for _, name := range []string{"PATH", "HOST_PROC"} {
		if value, set := os.LookupEnv(name); set {
			hidden[name] = &value
		} else {
			hidden[name] = nil
		}
		_ = os.Setenv(name, os.DevNull) // the name is valid
	}
}

// Restore puts the environment back as it was.
func Restore() {
	for name, value := range hidden {
		if value == nil {
			_ = os.Unsetenv(name)
		} else {
			_ = os.Setenv(name, *value)
		}
	}
}
