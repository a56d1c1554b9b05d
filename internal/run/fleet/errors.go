package fleet

import (
	"errors"
	"fmt"
	"io/fs"
	"os"
	"slices"
	"strings"

	"github.com/hookconform/hookconform/harness"
	"github.com/hookconform/hookconform/internal/suite"
	"github.com/hookconform/hookconform/internal/support/suggest"
)

// locatedError is a mistake in the setting at a position of the configuration file.
type locatedError struct {
	position string
	cause    error
}

func (e *locatedError) Error() string { return e.position + ": " + e.cause.Error() }
func (e *locatedError) Unwrap() error { return e.cause }

// locate puts the line of the setting at path before err, if the setting is from a file.
func locate(endpoint harness.Endpoint, err error, path ...any) error {
	position := endpoint.Position(path...)
	if err == nil || position == "" {
		return err
	}
	return &locatedError{position, err}
}

// blame says which endpoint an error is about, unless the error or the size of the fleet does.
func blame(endpoint harness.Endpoint, err error, fleetSize int) error {
	_, located := errors.AsType[*locatedError](err)
	if setting, ok := errors.AsType[*harness.SettingError](err); ok {
		located = setting.Position != ""
	}
	if located || fleetSize == 1 {
		return err
	}
	return fmt.Errorf("endpoint %q: %w", endpoint.Label(), err)
}

// checkNames makes sure that each check and group that the endpoint names exists.
func checkNames(endpoint harness.Endpoint, checks *suite.Suite) error {
	for i, waiver := range endpoint.Waivers {
		if err := checkWaivable(waiver.Check, checks); err != nil {
			return locate(endpoint, fmt.Errorf("cannot waive: %w", err), "waivers", i, "check")
		}
	}
	if _, err := checks.Select(endpoint.Only, nil); err != nil {
		return locate(endpoint, err, "only")
	}
	_, err := checks.Select(endpoint.Only, endpoint.Skip)
	return locate(endpoint, err, "skip")
}

// checkWaivable refuses anything but the id of a check. It suggests no group, which would be refused in its turn.
func checkWaivable(name string, checks *suite.Suite) error {
	var ids, members []string
	for _, check := range checks.Checks {
		if ids = append(ids, check.ID); strings.EqualFold(check.Group, name) {
			members = append(members, check.ID)
		}
	}
	switch {
	case slices.Contains(ids, name):
		return nil
	case len(members) > 0:
		return fmt.Errorf("%q is a group, and a waiver is for one check, such as %q", name, members[0])
	}
	return fmt.Errorf("there is no check %.100q%s", name, suggest.Hint(name, ids))
}

// checkPaths finds a mistyped path now. Later it would pass for a failure of the endpoint, or leave a check undecided.
func checkPaths(endpoint harness.Endpoint) error {
	paths := [][2]string{
		{"source", endpoint.Source}, {"tls.ca", endpoint.TLS.CA},
		{"tls.client_cert", endpoint.TLS.ClientCert}, {"tls.client_key", endpoint.TLS.ClientKey},
	}
	if launch := endpoint.Launch; launch != nil {
		paths = append(paths, [2]string{"launch.dockerfile", launch.Dockerfile}, [2]string{"launch.context", launch.Context})
	}
	for _, setting := range paths {
		key, path := setting[0], setting[1]
		if path == "" {
			continue
		}
		if _, err := os.Stat(path); errors.Is(err, fs.ErrNotExist) {
			var steps []any
			for step := range strings.SplitSeq(key, ".") {
				steps = append(steps, step)
			}
			return &harness.SettingError{Position: endpoint.Position(steps...), Key: key, Cause: "names " + path + ", which does not exist"}
		}
	}
	return nil
}
