package conformance

import (
	"reflect"
	"sync"

	"github.com/hookconform/hookconform/harness"
	"github.com/hookconform/hookconform/internal/support/configkey"
)

// fields are the Go fields of the settings, by their keys.
var fields = sync.OnceValue(func() map[configkey.Key]string {
	// The file has no keys for the secrets themselves, and the seed is not an endpoint's.
	fields := map[configkey.Key]string{
		configkey.Seed: "Seed", configkey.PreviousSecret: "Endpoint.PreviousSecret", configkey.RetiredSecret: "Endpoint.RetiredSecret",
	}
	for _, setting := range configkey.All(reflect.TypeFor[harness.Endpoint]()) {
		fields[configkey.Key(setting.Key)] = "Endpoint." + setting.Field
	}
	return fields
})

// fieldOf names a setting for a caller who has no command line, as in "raise Endpoint.Settle".
func fieldOf(key configkey.Key) string { return fields()[key] }
