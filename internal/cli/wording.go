package cli

import (
	"github.com/hookconform/hookconform/internal/results/reportfile"
	"github.com/hookconform/hookconform/internal/support/configkey"
)

// flagWording is how advice from the other packages names a setting here.
func flagWording(key configkey.Key) string {
	if key == reportfile.Key {
		return "--report" // the file has a list, and the flag is repeated
	}
	return configkey.CommandLine(key)
}
