package profile

import (
	"cmp"
	"maps"
	"reflect"
	"slices"

	"github.com/hookconform/hookconform/internal/support/yamlfile"
)

// Namesake returns the built-in profile that a name would load, with those of the options that it takes.
// It is nil if no built-in provider goes by that name.
func Namesake(name string, options map[string]string) *Profile {
	plain, err := loadBuiltIn(name, nil)
	if err != nil {
		return nil
	}
	options = maps.Clone(options)
	maps.DeleteFunc(options, func(name, value string) bool {
		option, known := plain.Options[name]
		return !known || value == option.Default
	})
	if chosen, err := loadBuiltIn(name, options); err == nil {
		return chosen
	}
	return plain
}

// WithoutPayloads undoes WithPayloads.
func (p *Profile) WithoutPayloads() *Profile { return cmp.Or(p.origin.withoutPayloads, p) }

// Chosen maps each option to its value.
func (p *Profile) Chosen() map[string]string { return p.origin.chosen }

// Differences lists the keys, such as delivery.timeout, whose values are not the same in another profile.
func (p *Profile) Differences(other *Profile) []string {
	if p.Digest == other.Digest {
		return nil
	}
	return differences("", reflect.ValueOf(p), reflect.ValueOf(other))
}

func differences(key string, a, b reflect.Value) (keys []string) {
	if a.Kind() == reflect.Pointer && !a.IsNil() && !b.IsNil() {
		a, b = a.Elem(), b.Elem()
	}
	if a.Kind() != reflect.Struct {
		bothEmpty := (a.Kind() == reflect.Slice || a.Kind() == reflect.Map) && a.Len() == 0 && b.Len() == 0
		if bothEmpty || reflect.DeepEqual(a.Interface(), b.Interface()) {
			return nil
		}
		return []string{key}
	}
	if key != "" {
		key += "."
	}
	fields := yamlfile.Fields(a.Type())
	for _, name := range slices.Sorted(maps.Keys(fields)) {
		keys = append(keys, differences(key+name, a.FieldByIndex(fields[name].Index), b.FieldByIndex(fields[name].Index))...)
	}
	return keys
}
