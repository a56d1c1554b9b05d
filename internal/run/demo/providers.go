package demo

import (
	"strings"

	"github.com/hookconform/hookconform/fixtures/receiver"
	"github.com/hookconform/hookconform/internal/provider/profile"
)

// coreProviders is how many of the built-in providers a demo plays by default.
const coreProviders = 5

// Providers chooses whom to play: the core providers or, for a fault, one under whose scheme it shows.
func Providers(faults []string) ([]string, error) {
	if len(faults) == 0 {
		return profile.Names()[:coreProviders], nil
	}
	fault, err := receiver.FindFault(faults[0])
	if err != nil {
		return nil, err
	}
	for _, rule := range [][2]string{
		{"nonce.", "advanceai"}, {"delivery.alternate-type-key", "advanceai"}, {"delivery.handshake", "slack"},
		{"rotation.any-position", "stripe"}, {"delivery.unknown-signature", "stripe"},
		{"ordering.", "truv"}, {"idempotency.related-resources", "truv"},
	} {
		if strings.HasPrefix(fault.Check, rule[0]) {
			return []string{rule[1]}, nil
		}
	}
	return []string{"kyve"}, nil
}
