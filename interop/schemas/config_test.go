package schemas

import (
	"io/fs"
	"os"
	"regexp"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"go.yaml.in/yaml/v4"

	"github.com/hookconform/hookconform/internal/dev/testkit"
)

// asEditorsSeeIt reads YAML by version 1.2, in which a date is text.
func asEditorsSeeIt(t *testing.T, text string) (value any) {
	t.Helper()
	text = regexp.MustCompile(`expires: ([\d-]+)`).ReplaceAllString(text, `expires: "$1"`)
	require.NoError(t, yaml.Unmarshal([]byte(text), &value))
	return value
}

func TestTheSchemaAcceptsGoodFilesAndRefusesBadOnes(t *testing.T) {
	schema := compile(t, "config")
	good := read(t, "harness/testdata/compat/v1/hookconform.yaml")
	assert.NoError(t, schema.Validate(asEditorsSeeIt(t, good)))
	for _, bad := range []string{"{secret: x}", "{settle: 5}", "{url: localhost}", "{effects: {url: /count}}", "{waivers: [{check: a}]}"} {
		assert.Error(t, schema.Validate(asEditorsSeeIt(t, "endpoints: ["+bad+"]")), bad)
	}
}

func TestTheSchemaAcceptsTheExamplesOfTheManual(t *testing.T) {
	schema := compile(t, "config")
	pages, err := fs.Glob(os.DirFS(testkit.Root(t)), "docs/*.md")
	require.NoError(t, err)
	examples := 0
	for _, page := range pages {
		for _, block := range regexp.MustCompile("(?s)```yaml\n(.*?)```").FindAllStringSubmatch(read(t, page), -1) {
			if strings.Contains(block[1], "endpoints:") {
				examples++
				assert.NoError(t, schema.Validate(asEditorsSeeIt(t, block[1])), page)
			}
		}
	}
	assert.Positive(t, examples)
}
