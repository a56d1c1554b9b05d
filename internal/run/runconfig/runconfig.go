// Package runconfig holds the rules by which a front end puts a run's configuration together from a file and settings of its own.
package runconfig

import (
	"fmt"
	"path/filepath"
	"slices"

	"github.com/hookconform/hookconform/harness"
	"github.com/hookconform/hookconform/internal/provider/profile"
	"github.com/hookconform/hookconform/internal/support/configkey"
	"github.com/hookconform/hookconform/internal/support/suggest"
)

// DefaultFile is the configuration file that is read when the user names nothing to test.
const DefaultFile = "hookconform.yaml"

// Choose keeps those of a file's endpoints that have one of the names, or all of them if there is no name.
func Choose(file string, endpoints []harness.Endpoint, names []string) ([]harness.Endpoint, error) {
	if len(names) == 0 {
		return endpoints, nil
	}
	known := make([]string, len(endpoints))
	for i, endpoint := range endpoints {
		known[i] = endpoint.Name
	}
	for _, name := range names {
		if !slices.Contains(known, name) {
			return nil, fmt.Errorf("%s has no endpoint named %q%s", file, name, suggest.Hint(name, known))
		}
	}
	return slices.DeleteFunc(endpoints, func(endpoint harness.Endpoint) bool { return !slices.Contains(names, endpoint.Name) }), nil
}

// Override sets these keys of an endpoint to the values that given has for them.
func Override(endpoint, given *harness.Endpoint, keys []string) {
	configkey.Override(endpoint, given, keys)
	if endpoint.Dir == "" {
		return
	}
	// Left relative, a given path would be taken from the folder of the endpoint's file.
	for _, key := range keys {
		if !slices.Contains(configkey.Paths(), key) && (key != "provider" || !profile.IsPath(endpoint.Provider)) {
			continue
		}
		path := configkey.Text(endpoint, key)
		if absolute, err := filepath.Abs(*path); err == nil && *path != "" {
			*path = absolute
		}
	}
}
