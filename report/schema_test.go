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

	"github.com/santhosh-tekuri/jsonschema/v6"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/hookconform/hookconform/internal/dev/reporttest"
	"github.com/hookconform/hookconform/report"
)

const schemaPath = "../docs/schemas/report.schema.json"

func validator(t *testing.T) func(text string) error {
	t.Helper()
	schema, err := jsonschema.NewCompiler().Compile(schemaPath)
	require.NoError(t, err)
	return func(text string) error {
		value, err := jsonschema.UnmarshalJSON(strings.NewReader(text))
		require.NoError(t, err)
		return schema.Validate(value)
	}
}

func TestReportsFitThePublishedSchema(t *testing.T) {
	validate := validator(t)
	for seed := range uint64(30) {
		require.NoError(t, validate(reporttest.Render(t, reporttest.RandomReport(seed, reporttest.AwkwardText), "json")), "seed %d", seed)
	}
	assert.NoError(t, validate(reporttest.Render(t, reporttest.Run(), "json")), "no endpoints")
	assert.NoError(t, validate(reporttest.Render(t, reporttest.Run(reporttest.Endpoint("no checks")), "json")))
	assert.Error(t, validate(strings.Replace(reporttest.Render(t, reporttest.Mixed(), "json"), `"pass"`, `"passed"`, 1)))
}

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
		for field := range goType.Fields() {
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
