package profile

import (
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

func TestWithPayloadsReplacesAndAddsTypesInACopy(t *testing.T) {
	const template = `{"id":"{{event_id}}","type":"{{event_type}}","v":"{{ resource_id }}","s":"{{state}}","t":{{time:unix}}}`
	path := writeFile(t, t.TempDir(), "own.json", "\uFEFF"+template+"\r\n")
	kyve := mustLoad(t, "kyve", nil)

	own, err := kyve.WithPayloads(map[string]string{"verification.completed": path, "verification.expired": path})
	require.NoError(t, err)

	assert.Equal(t, template, own.Events[0].Body)
	assert.Equal(t, append(kyve.EventTypes(), "verification.expired"), own.EventTypes())
	assert.Equal(t, kyve.Ordering, own.Ordering)
	assert.NotEqual(t, kyve.Digest, own.Digest)
	assert.NotEqual(t, template, kyve.Events[0].Body)
}

func TestATemplateWithAFixedStateRulesOutTheChecksThatVaryIt(t *testing.T) {
	path := writeFile(t, t.TempDir(), "own.json",
		`{"webhook_id":"{{event_id}}","event_type":"task-status-updated","task_id":"{{resource_id}}","status":"done"}`)

	own, err := mustLoad(t, "truv", nil).WithPayloads(map[string]string{"task-status-updated": path})
	require.NoError(t, err)

	assert.Empty(t, own.Ordering)
	assert.Empty(t, own.Lifecycle)
}

func TestMistakesInATemplateNameItsFile(t *testing.T) {
	for template, want := range map[string]string{
		`{"id":"{{event_id}}"}`:                                    "own.json: the payload must hold {{resource_id}}",
		`{"id":"{{event_id}}","v":"{{id:x8}}"}`:                    "own.json: the payload must hold {{resource_id}}",
		`{"id":"evt_1","v":"{{resource_id}}"}`:                     "own.json: the payload must hold {{event_id}} at id",
		`{"id":"{{event_id}}","v":"{{resource_id}}","type":"b"}`:   `own.json: the payload must hold {{event_type}} or "verification.failed" at type`,
		"{\n\"v\": \"{{resource}}\"\n}":                            `own.json:2: unknown placeholder "resource"`,
		"{\r\n\"v\": \"{{resource_id}}\"\r\n\"w\": 1\r\n}":         "own.json:3: the payload is not JSON",
		"{\"v\": \"{{resource_id}}\",\n\"name\": \"Tr\xe9bol\"\n}": "own.json:2: the text is not UTF-8",
	} {
		path := writeFile(t, t.TempDir(), "own.json", template)
		_, err := mustLoad(t, "kyve", nil).WithPayloads(map[string]string{"verification.failed": path})
		assert.ErrorContains(t, err, want)
	}
}

func TestABodyOfAnotherContentTypeNeedNotBeJSON(t *testing.T) {
	p, err := parseText(minimal+"  - {type: b, body: 'order={{resource_id}}'}\n"+
		"headers: [{name: content-type, value: application/x-www-form-urlencoded}]", nil)
	require.NoError(t, err)
	assert.Len(t, p.Headers, 1)
}

func TestOptionsAreEscapedInAFormButNotInJSONUnderItsContentType(t *testing.T) {
	p, err := parseText(minimal+`  - {type: b, body: 'order={{resource_id}}&shop={{option:shop}}'}
  - {type: c, body: '{"order":"{{resource_id}}","shop":"{{option:shop}}"}'}
headers: [{name: content-type, value: application/x-www-form-urlencoded}]
options: {shop: {about: The shop., default: A & B}}`, nil)
	require.NoError(t, err)
	assert.Contains(t, p.Events[1].Body, "shop=A+%26+B")
	assert.Contains(t, p.Events[2].Body, `"A & B"`)
}
