package demo

import (
	"cmp"

	"github.com/hookconform/hookconform/fixtures/receiver"
	"github.com/hookconform/hookconform/internal/provider/profile"
)

// coreProviders is how many of the built-in providers a demo plays by default.
const coreProviders = 5

// usualProvider has a scheme under which most faults show.
const usualProvider = "kyve"

// Providers chooses whom to play: the core providers or, for a fault, one under whose scheme it shows.
func Providers(faults []string) ([]string, error) {
	if len(faults) == 0 {
		return profile.Names()[:coreProviders], nil
	}
	fault, err := receiver.FindFault(faults[0])
	if err != nil {
		return nil, err
	}
	return []string{cmp.Or(fault.Needs.Provider, usualProvider)}, nil
}
