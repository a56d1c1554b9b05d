package harness

import (
	"fmt"
	"reflect"
	"strings"

	"github.com/hookconform/hookconform/internal/support/yamlfile"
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
	// loaded is the endpoint as the file gave it.
	loaded Endpoint
}

// Position returns the "file:line" on which a setting is written, or "" if it is not from
// a file. The path is made of keys and indexes: "waivers", 0, "check".
func (e *Endpoint) Position(path ...any) string {
	if e.origin == nil || e.changedSinceLoad(path) {
		return ""
	}
	return e.origin.document.Position(append([]any{"endpoints", e.origin.index}, path...))
}

// changedSinceLoad tells a value that the caller put in, for which the file's line would mislead.
func (e *Endpoint) changedSinceLoad(path setting) bool {
	if len(path) == 0 {
		return false
	}
	field, known := yamlfile.Fields(reflect.TypeFor[Endpoint]())[fmt.Sprint(path[0])]
	value := func(endpoint *Endpoint) any {
		return reflect.ValueOf(endpoint).Elem().FieldByIndex(field.Index).Interface()
	}
	return known && !reflect.DeepEqual(value(e), value(&e.origin.loaded))
}

// setting is the path of a value within an endpoint.
type setting []any

func at(path ...any) setting { return path }

func (s setting) key() string {
	var names []string
	for _, step := range s {
		if name, ok := step.(string); ok {
			names = append(names, name)
		}
	}
	return strings.Join(names, ".")
}

func (e *Endpoint) invalid(path setting, format string, args ...any) error {
	return &SettingError{Position: e.Position(path...), Key: path.key(), Cause: fmt.Sprintf(format, args...)}
}
