package fleet

import (
	"errors"
	"fmt"

	"github.com/hookconform/hookconform/harness"
	"github.com/hookconform/hookconform/internal/suite"
)

// locatedError is a fault in the setting at a position of the configuration file.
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
		if _, err := checks.Find(waiver.Check); err != nil {
			return locate(endpoint, fmt.Errorf("cannot waive: %w", err), "waivers", i, "check")
		}
	}
	if _, err := checks.Select(endpoint.Only, nil); err != nil {
		return locate(endpoint, err, "only")
	}
	_, err := checks.Select(endpoint.Only, endpoint.Skip)
	return locate(endpoint, err, "skip")
}
