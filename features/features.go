// Package features holds the Gherkin scenarios: the specification that people
// read and that the harness runs.
package features

import (
	"embed"
	"io/fs"
)

//go:embed *.feature
var files embed.FS

// FS returns the built-in .feature files.
func FS() fs.FS { return files }
