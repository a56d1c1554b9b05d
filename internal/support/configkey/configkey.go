// Package configkey holds what the configuration file and the command line must
// agree on. A setting's key is as the file spells it, with dots between levels: "effects.sql.query".
package configkey

import (
	"reflect"
	"slices"
	"strings"

	"github.com/hookconform/hookconform/internal/support/yamlfile"
)

// Alternatives lists the groups of an endpoint's keys that exclude each other.
// Giving one replaces any other that a weaker source, such as the defaults, gave.
func Alternatives() [][]string {
	return [][]string{
		{"secret_env", "secret_file"},
		{"previous_secret_env", "previous_secret_file"},
		{"retired_secret_env", "retired_secret_file"},
		{"effects.url", "effects.cmd", "effects.sql", "effects.log", "effects.downstream"},
		{"effects.sql.dsn", "effects.sql.dsn_env"},
		{"prepare.url", "prepare.cmd"},
		{"fail.url", "fail.cmd"},
		{"source", "source_report"},
		{"launch", "url"},
		{"launch", "replicas"},
		{"launch", "restart_cmd"},
		{"launch.cmd", "launch.image", "launch.dockerfile"},
	}
}

// FlagName is the name of the flag that sets a key.
func FlagName(key string) string {
	return strings.NewReplacer(".", "-", "_", "-").Replace(key)
}

// Setting is a key that holds a value, and the path of its Go field: "effects.url" and "Effects.URL".
type Setting struct{ Key, Field string }

// All lists the settings of a struct type, those of its sections included.
func All(structType reflect.Type) []Setting {
	var all []Setting
	for key, field := range yamlfile.Fields(structType) {
		section := field.Type
		if section.Kind() == reflect.Pointer {
			section = section.Elem()
		}
		if section.Kind() != reflect.Struct {
			all = append(all, Setting{key, field.Name})
			continue
		}
		for _, inner := range All(section) {
			all = append(all, Setting{key + "." + inner.Key, field.Name + "." + inner.Field})
		}
	}
	return all
}

// Field returns the settable field for a key of the struct that root points to, and creates the sections above it.
func Field(root any, key string) reflect.Value {
	field := reflect.ValueOf(root)
	for name := range strings.SplitSeq(key, ".") {
		if field.Kind() == reflect.Pointer && field.IsNil() {
			field.Set(reflect.New(field.Type().Elem()))
		}
		field = reflect.Indirect(field)
		field = field.FieldByIndex(yamlfile.Fields(field.Type())[name].Index)
	}
	return field
}

// Override copies the keys from one struct to another, both given as pointers.
// It drops their alternatives first, and adds to a map instead of replacing it.
func Override(target, source any, keys []string) {
	for _, group := range Alternatives() {
		for _, chosen := range group {
			if !slices.ContainsFunc(keys, func(key string) bool { return key == chosen || strings.HasPrefix(key, chosen+".") }) {
				continue
			}
			for _, other := range group {
				if other != chosen {
					Field(target, other).SetZero()
				}
			}
		}
	}
	for _, key := range keys {
		field, value := Field(target, key), Field(source, key)
		if field.Kind() != reflect.Map {
			field.Set(value)
			continue
		}
		if field.IsNil() {
			field.Set(reflect.MakeMap(field.Type()))
		}
		for name, item := range value.Seq2() {
			field.SetMapIndex(name, item)
		}
	}
}
