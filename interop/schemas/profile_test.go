package schemas

import (
	"maps"
	"os"
	"path/filepath"
	"reflect"
	"slices"
	"testing"
	"time"

	"github.com/santhosh-tekuri/jsonschema/v6"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"go.yaml.in/yaml/v4"

	"github.com/hookconform/hookconform/internal/provider/profile"
	"github.com/hookconform/hookconform/internal/support/yamlfile"
	"github.com/hookconform/hookconform/mockproviders/profiles"
)

// minimal ends inside its list of events.
const minimal = `name: acme
signature:
  header: Acme-Signature
events:
  - type: order.paid
    body: '{"order":"{{resource_id}}"}'
`

func loadProfile(t *testing.T, text string) error {
	path := filepath.Join(t.TempDir(), "profile.yaml")
	require.NoError(t, os.WriteFile(path, []byte(text), 0o600))
	_, err := profile.Load(path, nil)
	return err
}

func validateYAML(t *testing.T, schema *jsonschema.Schema, text string) error {
	var value any
	require.NoError(t, yaml.Load([]byte(text), &value))
	return schema.Validate(value)
}

func TestTheSchemaHasTheKeysOfTheGoTypes(t *testing.T) {
	seen := map[*jsonschema.Schema]bool{}
	var compare func(where string, goType reflect.Type, schema *jsonschema.Schema)
	compare = func(where string, goType reflect.Type, schema *jsonschema.Schema) {
		if schema.Ref != nil {
			schema = schema.Ref
		}
		switch goType.Kind() {
		case reflect.Pointer:
			compare(where, goType.Elem(), schema)
		case reflect.Slice:
			require.NotNil(t, schema.Items2020, where)
			compare(where, goType.Elem(), schema.Items2020)
		case reflect.Map:
			require.IsType(t, schema, schema.AdditionalProperties, where)
			compare(where, goType.Elem(), schema.AdditionalProperties.(*jsonschema.Schema))
		case reflect.Struct:
			if seen[schema] {
				return
			}
			seen[schema] = true
			fields := yamlfile.Fields(goType)
			require.Equal(t, slices.Sorted(maps.Keys(fields)), slices.Sorted(maps.Keys(schema.Properties)), where)
			assert.Equal(t, false, schema.AdditionalProperties, where)
			for key, field := range fields {
				compare(where+"."+key, field.Type, schema.Properties[key])
			}
		default:
			if schema.Enum == nil && schema.Const == nil {
				assert.Contains(t, schema.Types.ToStrings(), jsonType(goType), where)
			}
		}
	}
	compare("profile", reflect.TypeFor[profile.Profile](), compile(t, "profile"))
}

func jsonType(goType reflect.Type) string {
	if goType == reflect.TypeFor[time.Duration]() {
		return "string"
	}
	return map[reflect.Kind]string{reflect.String: "string", reflect.Int: "integer", reflect.Bool: "boolean"}[goType.Kind()]
}

func TestTheSchemaAcceptsWhatLoads(t *testing.T) {
	schema := compile(t, "profile")
	for _, name := range profile.Names() {
		text, err := profiles.FS.ReadFile(name + ".yaml")
		require.NoError(t, err)
		assert.NoError(t, validateYAML(t, schema, string(text)), name)
	}
	assert.NoError(t, validateYAML(t, schema, minimal))
	assert.NoError(t, loadProfile(t, minimal))
	assert.NoError(t, validateYAML(t, schema, read(t, "internal/provider/profile/testdata/compat/v1/ledger.yaml")))
}

func TestTheSchemaAndTheLoaderRefuseTheSameMistakes(t *testing.T) {
	schema := compile(t, "profile")
	for _, text := range []string{
		"name: acme",
		minimal + "colour: red",
		minimal + "  - type: b",
		minimal + "delivery: {timeout: 10}",
		minimal + "delivery: {redirects: 21}",
		minimal + "levels: {timing: may}",
		minimal + "options: {o: {about: A., default: a, values: {a: {colour: red}}}}",
	} {
		assert.Error(t, validateYAML(t, schema, text), text)
		assert.Error(t, loadProfile(t, text), text)
	}
}
