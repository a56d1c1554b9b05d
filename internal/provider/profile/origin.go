package profile

import (
	"fmt"
	"slices"
	"strings"

	"github.com/hookconform/hookconform/internal/support/yamlfile"
)

// path leads to a value in a profile, by keys and indexes.
type path = []any

func at(steps ...any) path { return steps }

func below(parent path, steps ...any) path { return slices.Concat(parent, steps) }

// dotted spells the keys of a path as messages do: signature.header.
func dotted(p path) string {
	var keys []string
	for _, step := range p {
		if key, ok := step.(string); ok {
			keys = append(keys, key)
		}
	}
	return strings.Join(keys, ".")
}

// origin remembers where each value of a profile came from, so that an error can point there.
type origin struct {
	document *yamlfile.Document
	// chosen maps each option to its value.
	chosen map[string]string
	// overlays are the paths of the chosen values that replaced keys, the last applied first.
	overlays []path
	// setters maps a dotted key to the option that set it.
	setters map[string]setter
	// withoutPayloads is the profile that WithPayloads made this one from, if it did.
	withoutPayloads *Profile
}

type setter struct {
	option string
	byUser bool
}

func (o *origin) errorf(where path, format string, args ...any) error {
	if by, ok := o.setters[dotted(where)]; ok {
		return o.optionError(by, fmt.Sprintf(format, args...))
	}
	return o.document.Errorf(o.locate(where), format, args...)
}

// locate returns the place in the file of the value that is in force.
func (o *origin) locate(where path) path {
	for _, overlay := range o.overlays {
		if inOverlay := below(overlay, where...); o.document.Has(inOverlay) {
			return inOverlay
		}
	}
	return where
}

func (o *origin) optionError(by setter, cause string) error {
	if by.byUser {
		return fmt.Errorf("provider option %s: %s", by.option, cause)
	}
	return o.document.Errorf(at("options", by.option, "default"), "%s", cause)
}
