// Package profiles embeds the built-in provider profiles, one NAME.yaml each.
package profiles

import "embed"

// FS holds the profiles. The payload files that they name are in fixtures.Payloads.
//
//go:embed *.yaml
var FS embed.FS
