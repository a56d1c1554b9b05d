package harness

import (
	"fmt"
	"strings"

	"github.com/hookconform/hookconform/internal/yamlfile"
)

// SettingError says what is wrong with one setting. It never holds a secret.
type SettingError struct {
	// Position is the "file:line" of the value, if it came from a file.
	Position string
	// Key is the setting as a file spells it, with dots between levels: "effects.url".
	Key string
	// Cause is the rest of a sentence that starts with the key.
	Cause string
}

func (e *SettingError) Error() string {
	if e.Position == "" {
		return e.Key + " " + e.Cause
	}
	return e.Position + ": " + e.Key + " " + e.Cause
}

// origin is where in a file an endpoint was written.
type origin struct {
	document *yamlfile.Document
	index    int
}

// Position returns the "file:line" on which a setting is written, or "" if the
// endpoint is not from a file. The path is made of keys and indexes: "waivers", 0, "check".
func (e *Endpoint) Position(path ...any) string {
	if e.origin == nil {
		return ""
	}
	return e.origin.document.Position(append([]any{"endpoints", e.origin.index}, path...))
}

// setting is the path of a value within an endpoint.
type setting []any

func at(path ...any) setting { return path }

func (e *Endpoint) invalid(path setting, format string, args ...any) error {
	var keys []string
	for _, step := range path {
		if key, ok := step.(string); ok {
			keys = append(keys, key)
		}
	}
	return &SettingError{Position: e.Position(path...), Key: strings.Join(keys, "."), Cause: fmt.Sprintf(format, args...)}
}
