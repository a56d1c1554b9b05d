package yamlfile

import (
	"fmt"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

type part struct {
	Name  string            `yaml:"name"`
	Other string            `yaml:"other"`
	Wait  time.Duration     `yaml:"wait"`
	Tags  map[string]string `yaml:"tags"`
}

type sample struct {
	Count    int     `yaml:"count"`
	Rate     float64 `yaml:"rate"`
	On       bool    `yaml:"on"`
	Defaults *part   `yaml:"defaults"`
	Parts    []part  `yaml:"parts"`
	Hidden   string  `yaml:"-"`
}

func TestValuesAreReadAsWritten(t *testing.T) {
	var got sample
	_, err := Decode("f", []byte(`---
count: 010
rate: 2.5
on: yes
defaults: &base {name: 1.10, wait: 1m30s, tags: {no: 2030-01-01}}
parts:
  - *base
  - {name: own, <<: *base}
---
`), &got)
	require.NoError(t, err)
	base := part{Name: "1.10", Wait: 90 * time.Second, Tags: map[string]string{"no": "2030-01-01"}}
	own := base
	own.Name = "own"
	assert.Equal(t, sample{Count: 10, Rate: 2.5, On: true, Defaults: &base, Parts: []part{base, own}}, got)
}

func TestErrorsGiveLineAndCauseButNoValue(t *testing.T) {
	for text, want := range map[string]string{
		"# nothing":                          "f is empty",
		"s3cret":                             `f:1: the file must hold "key: value" lines`,
		"on: true\ncuont: 1":                 `f:2: unknown key "cuont"; did you mean "count"?`,
		"hidden: s3cret":                     `f:1: unknown key "hidden"`,
		"{token:s3cret}":                     "f:1: unknown key",
		"s3cret_0123456789: x":               "f:1: unknown key",
		"\ncount: s3cret":                    "f:2: count must be a whole number",
		"rate: .inf":                         "f:1: rate must be a number",
		"on: s3cret":                         "f:1: on must be true or false",
		"defaults:\n  wait: 5":               "f:2: wait must be a duration with a unit",
		"defaults:\n  name: {s3cret}":        "f:2: name must be text; quote",
		"defaults: s3cret":                   "its keys are name, other, tags, wait",
		"defaults: {tags: [s3cret]}":         `f:1: tags must hold "name: value" lines`,
		"parts: s3cret":                      "f:1: parts must be a list",
		"parts:\n  -\n":                      "f:2: an item of parts is empty",
		"count: 1\n\ncount: 2":               `f:3: the key "count" is already given on line 1`,
		"count: 1\n---\ncount: 2":            "f:2: a second YAML document",
		"defaults:\n\tname: s3cret":          "f:2: invalid YAML: indent with spaces",
		"count: 1\nrate: \"s3cret\non: true": "f:2: invalid YAML: a quotation mark is not closed",
		"count: 1\nrate: s3cret: x":          `f:2: invalid YAML: check the indentation`,
		"count:\u00a01\nrate: 2":             "f:1: invalid YAML: a no-break space",
		"count: *s3cret":                     "f:1: invalid YAML: a value that starts with *",
		`defaults: {name: "C:\s3cret"}`:      "f:1: invalid YAML: a backslash",
		"count: !!int s3cret":                "f:1: ",
		"defaults: {name: {{s3cret}}}":       "f:1: a key must be plain text",
		"defaults: {<<: s3cret}":             "f:1: << takes keys and values",
	} {
		_, err := Decode("f", []byte(text), new(sample))
		require.ErrorContains(t, err, want, text)
		assert.NotContains(t, err.Error(), "s3cret")
	}
}

func TestLimits(t *testing.T) {
	bomb := "a0: &a0 [x, x, x, x, x, x, x, x, x, x]\n"
	for i := 1; i < 20; i++ {
		bomb += fmt.Sprintf("a%d: &a%[1]d [%s]\n", i, strings.Repeat(fmt.Sprintf("*a%d, ", i-1), 10))
	}
	for text, want := range map[string]string{
		bomb: "limit of 1000000 values",
		strings.Repeat("[", 40) + strings.Repeat("]", 40): "limit of 32 levels",
		strings.Repeat("[", 100_000):                      "limit of 32 levels",
		"a: &a [*a]":                                      "f:1: ",
	} {
		_, err := Parse("f", []byte(text))
		assert.ErrorContains(t, err, want)
	}
}

func TestInheritMergesKeyByKeyAndKeepsLines(t *testing.T) {
	document, err := Parse("f", []byte(`defaults:
  name: base
  wait: 1s
  tags: {a: "1", b: "2"}
parts:
  - tags: {b: "3"}
  - other: own
    wait: null
    tags: {a: null}
`))
	require.NoError(t, err)
	require.NoError(t, document.Inherit([]any{"parts"}, []any{"defaults"}, [][]string{{"name", "other"}}))
	var got sample
	require.NoError(t, document.Decode(&got))
	assert.Equal(t, []part{
		{Name: "base", Wait: time.Second, Tags: map[string]string{"a": "1", "b": "3"}},
		{Other: "own", Tags: map[string]string{"b": "2"}},
	}, got.Parts)

	assert.EqualError(t, document.Errorf([]any{"parts", 0, "wait"}, "too %s", "short"), "f:3: too short")
	assert.Equal(t, "f:6", document.Position([]any{"parts", 0, "tags", "b"}))
	assert.Equal(t, "f:7", document.Position([]any{"parts", 1, "absent"}))
}

func FuzzDecode(f *testing.F) {
	f.Add("defaults: &a {name: x}\nparts: [*a, {<<: [*a]}]")
	f.Add("? [a]\n: !!binary x")
	f.Fuzz(func(t *testing.T, text string) {
		if _, err := Decode("f", []byte(text), new(sample)); err != nil {
			assert.Regexp(t, `^f[: ][^\n]*$`, err.Error())
		}
	})
}
