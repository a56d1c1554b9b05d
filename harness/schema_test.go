package harness

import (
	"encoding/json"
	"maps"
	"os"
	"reflect"
	"regexp"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/hookconform/hookconform/internal/support/yamlfile"
)

// schemaNode is the part of a JSON Schema that names keys and types. interop/schemas validates files with the whole.
type schemaNode struct {
	Ref         string                `json:"$ref"`
	Definitions map[string]schemaNode `json:"$defs"`
	Description string
	Properties  map[string]schemaNode
	Items       *schemaNode

	Type, Enum, Const, AdditionalProperties any
}

func TestTheSchemaHasExactlyTheKeysOfTheTypes(t *testing.T) {
	text, err := os.ReadFile("../docs/schemas/config.schema.json")
	require.NoError(t, err)
	var root schemaNode
	require.NoError(t, json.Unmarshal(text, &root))
	root.assertDescribes(t, root, reflect.TypeFor[file](), "")
}

func (root schemaNode) assertDescribes(t *testing.T, schema schemaNode, goType reflect.Type, key string) {
	for schema.Ref != "" {
		schema = root.Definitions[strings.TrimPrefix(schema.Ref, "#/$defs/")]
	}
	if goType.Kind() == reflect.Pointer {
		goType = goType.Elem()
	}
	jsonType := map[reflect.Kind]string{
		reflect.Struct: "object", reflect.Map: "object", reflect.Slice: "array", reflect.String: "string",
		reflect.Bool: "boolean", reflect.Int: "integer", reflect.Int64: "integer", reflect.Float64: "number",
	}[goType.Kind()]
	if goType == reflect.TypeFor[time.Duration]() {
		jsonType = "string"
	}
	if schema.Enum == nil && schema.Const == nil {
		assert.Contains(t, schema.Type, jsonType, key)
	}
	switch goType.Kind() {
	case reflect.Slice:
		require.NotNil(t, schema.Items, key)
		root.assertDescribes(t, *schema.Items, goType.Elem(), key)
	case reflect.Struct:
		fields := yamlfile.Fields(goType)
		require.Equal(t, slices.Sorted(maps.Keys(fields)), slices.Sorted(maps.Keys(schema.Properties)), key)
		assert.Equal(t, false, schema.AdditionalProperties, key)
		for name, field := range fields {
			assert.NotEmpty(t, schema.Properties[name].Description, key+"."+name)
			root.assertDescribes(t, schema.Properties[name], field.Type, key+"."+name)
		}
	}
}

func TestTheManualNamesEveryKeyAndItsExamplesLoad(t *testing.T) {
	page := func(name string) string {
		text, err := os.ReadFile("../docs/" + name)
		require.NoError(t, err)
		return string(text)
	}
	reference := page("configuration.md")
	for _, part := range []any{file{}, Endpoint{}, Effects{}, SQL{}, Log{}, Downstream{}, Hook{}, Launch{}, TLS{}, Waiver{}} {
		for key := range yamlfile.Fields(reflect.TypeOf(part)) {
			assert.Regexp(t, "[`.]"+key+"[`.]", reference)
		}
	}
	examples := 0
	for _, block := range regexp.MustCompile("(?s)```yaml\n(.*?)```").FindAllStringSubmatch(reference+page("fleets.md"), -1) {
		if !strings.Contains(block[1], "endpoints:") {
			continue
		}
		examples++
		config, err := parse("example", []byte(block[1]), "/")
		require.NoError(t, err)
		for _, endpoint := range config.Endpoints {
			assert.NoError(t, endpoint.validate())
		}
	}
	assert.Positive(t, examples)
}
