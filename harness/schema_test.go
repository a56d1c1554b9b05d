package harness

import (
	"maps"
	"os"
	"reflect"
	"regexp"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/santhosh-tekuri/jsonschema/v6"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"go.yaml.in/yaml/v4"

	"github.com/hookconform/hookconform/internal/support/yamlfile"
)

func configSchema(t *testing.T) *jsonschema.Schema {
	t.Helper()
	schema, err := jsonschema.NewCompiler().Compile("../docs/schemas/config.schema.json")
	require.NoError(t, err)
	return schema
}

// asEditorsSeeIt reads YAML by version 1.2, in which a date is text.
func asEditorsSeeIt(t *testing.T, text string) (value any) {
	t.Helper()
	text = regexp.MustCompile(`expires: ([\d-]+)`).ReplaceAllString(text, `expires: "$1"`)
	require.NoError(t, yaml.Unmarshal([]byte(text), &value))
	return value
}

func TestTheSchemaHasExactlyTheKeysOfTheTypes(t *testing.T) {
	assertDescribes(t, configSchema(t), reflect.TypeFor[file](), "")
}

func assertDescribes(t *testing.T, schema *jsonschema.Schema, goType reflect.Type, key string) {
	for schema.Ref != nil {
		schema = schema.Ref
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
		assert.Contains(t, schema.Types.ToStrings(), jsonType, key)
	}
	switch goType.Kind() {
	case reflect.Slice:
		assertDescribes(t, schema.Items2020, goType.Elem(), key)
	case reflect.Struct:
		fields := yamlfile.Fields(goType)
		require.Equal(t, slices.Sorted(maps.Keys(fields)), slices.Sorted(maps.Keys(schema.Properties)), key)
		assert.Equal(t, false, schema.AdditionalProperties, key)
		for name, field := range fields {
			assert.NotEmpty(t, schema.Properties[name].Description, key+"."+name)
			assertDescribes(t, schema.Properties[name], field.Type, key+"."+name)
		}
	}
}

func TestTheSchemaAcceptsGoodFilesAndRefusesBadOnes(t *testing.T) {
	schema := configSchema(t)
	good, err := os.ReadFile(compatFile)
	require.NoError(t, err)
	assert.NoError(t, schema.Validate(asEditorsSeeIt(t, string(good))))
	for _, bad := range []string{"{secret: x}", "{settle: 5}", "{url: localhost}", "{effects: {url: /count}}", "{waivers: [{check: a}]}"} {
		assert.Error(t, schema.Validate(asEditorsSeeIt(t, "endpoints: ["+bad+"]")), bad)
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
		assert.NoError(t, configSchema(t).Validate(asEditorsSeeIt(t, block[1])))
		config, err := parse("example", []byte(block[1]), "/")
		require.NoError(t, err)
		for _, endpoint := range config.Endpoints {
			assert.NoError(t, endpoint.validate())
		}
	}
	assert.Positive(t, examples)
}
