package report_test

import (
	"encoding/json"
	"maps"
	"os"
	"reflect"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/hookconform/hookconform/report"
)

const schemaPath = "../docs/schemas/report.schema.json"

type schemaObject struct {
	Required    []string                `json:"required"`
	Properties  map[string]any          `json:"properties"`
	Definitions map[string]schemaObject `json:"$defs"`
}

func TestTheSchemaHasExactlyTheFieldsOfTheGoTypes(t *testing.T) {
	text, err := os.ReadFile(schemaPath)
	require.NoError(t, err)
	var root schemaObject
	require.NoError(t, json.Unmarshal(text, &root))
	root.Definitions["report"] = root

	var compare func(reflect.Type)
	compare = func(goType reflect.Type) {
		if goType.Kind() == reflect.Pointer || goType.Kind() == reflect.Slice {
			goType = goType.Elem()
		}
		if goType.Kind() != reflect.Struct || goType == reflect.TypeFor[time.Time]() {
			return
		}
		var names, required []string
		for _, field := range reflect.VisibleFields(goType) {
			if field.Anonymous {
				continue
			}
			name, _, optional := strings.Cut(field.Tag.Get("json"), ",")
			if names = append(names, name); !optional {
				required = append(required, name)
			}
			compare(field.Type)
		}
		object := root.Definitions[strings.ToLower(goType.Name())]
		assert.ElementsMatch(t, names, slices.Collect(maps.Keys(object.Properties)), "the fields of %s", goType)
		assert.ElementsMatch(t, required, object.Required, "the required fields of %s", goType)
	}
	compare(reflect.TypeFor[report.Report]())
}
