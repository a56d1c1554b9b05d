package configkey

import (
	"reflect"
	"strings"

	"github.com/hookconform/hookconform/internal/support/yamlfile"
)

// Paths lists an endpoint's keys whose value is always the path of a file or a folder.
func Paths() []string {
	return []string{
		"secret_file", "previous_secret_file", "retired_secret_file", "source", "source_report", "effects.log.file",
		"tls.ca", "tls.client_cert", "tls.client_key", "launch.dockerfile", "launch.context",
	}
}

// Text returns the string for a key of the struct that root points to, or nil if a section above it is absent.
func Text(root any, key string) *string {
	field := reflect.ValueOf(root)
	for name := range strings.SplitSeq(key, ".") {
		if field = reflect.Indirect(field); !field.IsValid() {
			return nil
		}
		field = field.FieldByIndex(yamlfile.Fields(field.Type())[name].Index)
	}
	return field.Addr().Interface().(*string)
}
