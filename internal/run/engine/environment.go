package engine

import (
	"os"
	"sync"
)

// godogVariables are those that godog sets as each suite starts, and blanks as it ends. The process may be an importer's.
var godogVariables = variables{names: []string{"GODOG_SEED", "GODOG_TESTED_PACKAGE"}}

// variables puts environment variables back as they were before the first of the suites that are running.
type variables struct {
	names []string

	mu     sync.Mutex
	suites int
	saved  map[string]string
}

func (v *variables) guard() {
	v.mu.Lock()
	defer v.mu.Unlock()
	if v.suites++; v.suites > 1 {
		return
	}
	v.saved = map[string]string{}
	for _, name := range v.names {
		if value, set := os.LookupEnv(name); set {
			v.saved[name] = value
		}
	}
}

func (v *variables) restore() {
	v.mu.Lock()
	defer v.mu.Unlock()
	for _, name := range v.names {
		// Neither call fails for a valid name.
		if value, set := v.saved[name]; set {
			_ = os.Setenv(name, value) //nolint:forbidigo // this undoes godog's change
		} else {
			_ = os.Unsetenv(name) //nolint:forbidigo // so does this
		}
	}
}

func (v *variables) release() {
	v.restore()
	v.mu.Lock()
	defer v.mu.Unlock()
	v.suites--
}
