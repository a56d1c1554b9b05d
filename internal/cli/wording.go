package cli

import (
	"github.com/hookconform/hookconform/internal/mockserver/dispatch"
	"github.com/hookconform/hookconform/internal/results/reportfile"
	"github.com/hookconform/hookconform/internal/support/configkey"
)

// flagWording is how advice from the other packages names a setting here.
func flagWording(key configkey.Key) string {
	switch key {
	case reportfile.Key:
		return "--report" // the file has a list, and the flag is repeated
	case dispatch.AllowHTTPKey:
		return "serve --allow-http" // it is read by a client of the API, far from the command line
	}
	return configkey.CommandLine(key)
}
