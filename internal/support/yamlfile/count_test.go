package yamlfile

import (
	"errors"
	"fmt"
	"io"
	"runtime"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"go.yaml.in/yaml/v4"
)

// spellings have marks of values in every place where they are only text.
var spellings = []string{
	"a: 1\nb: [x, y, ]\nc: {d: e, f}\n",
	"- a\n- - b\n  - c: d\n    e:\n-\n",
	"a:\n- b\n-  c: [d: e, [f], {}]\n",
	`{"a": ["b,c", "d\", e"], "f":{"g":'h'', i'}}`,
	"a: b, c - d [e, f] # g: [h, i]\nj: it's\nk: [l]\n",
	"a: |\n  - b\n\n  c: [d, e]\n  \"\nf: [g]\n",
	"- a: >-\n    b: c\n  d: e\n- f\n  - g\n  [h, i]\n  'j\n- k\n",
	"a:\n  b\n  - c\nd: \"e\n  - f: g\"\n",
	"&x a: &y [b, c] \nd: *y\ne: !!str f\n!!str g: |\n [h]\n",
	"? a\n: b\n? [c, d]\n",
	"a: [b # c, d\n  , http://e:1/f#g, h\n  i]\n",
	"a: b\r\nc:\r- d\r- e\u2028- f\n",
}

// parsedValues is how many values the library finds within the documents of a text.
func parsedValues(text string) (values, documents int, err error) {
	var within func(*yaml.Node) int
	within = func(node *yaml.Node) (total int) {
		for _, child := range node.Content {
			total += 1 + within(child)
		}
		return total
	}
	loader, err := yaml.NewLoader(strings.NewReader(text))
	for err == nil {
		var document yaml.Node
		if err = loader.Load(&document); err == nil {
			values, documents = values+within(&document)-1, documents+1
		}
	}
	if errors.Is(err, io.EOF) {
		err = nil
	}
	return values, documents, err
}

func TestValuesAreCountedAsTheParserFindsThem(t *testing.T) {
	for _, text := range spellings {
		want, _, err := parsedValues(text)
		require.NoError(t, err, text)
		assert.Equal(t, want, count([]byte(text)).values, text)
	}
}

func FuzzNoValueIsCountedThatIsNotThere(f *testing.F) {
	for _, text := range spellings {
		f.Add(text)
	}
	f.Fuzz(func(t *testing.T, text string) {
		got := count([]byte(text)).values
		if _, err := Parse("f", []byte(text)); err != nil {
			return
		}
		if values, documents, err := parsedValues(text); err == nil && !strings.Contains(text, "\x00") {
			assert.LessOrEqual(t, got, values+documents)
		}
	})
}

func TestAFloodOfValuesIsRefusedBeforeItIsParsed(t *testing.T) {
	for name, text := range map[string]string{
		"in brackets":     "a: [" + strings.Repeat("1,", 4_000_000) + "]",
		"never closed":    "[" + strings.Repeat("1,", 4_000_000),
		"of keys":         "{" + strings.Repeat("a,", 600_000) + "}",
		"of empty lists":  "- [" + strings.Repeat("[],", 2_000_000) + "]",
		"of dashes":       "a: |\n  \"\nb: it's\nc:\n" + strings.Repeat("-\n", 4_000_000),
		"of entries":      strings.Repeat("a:\r", 2_000_000),
		"of whole files":  strings.Repeat("---\n", 2_000_000),
		"of JSON strings": `{"a":[` + strings.Repeat(`"",`, 2_000_000) + "]}",
	} {
		var before, after runtime.MemStats
		runtime.ReadMemStats(&before)
		_, err := Parse("f", []byte(text))
		runtime.ReadMemStats(&after)
		assert.ErrorContains(t, err, "limit of 1000000 values", name)
		assert.Less(t, after.TotalAlloc-before.TotalAlloc, uint64(10*len(text)), name)
	}
}

func TestALongValueInBracketsCostsTheSameOnALineOfItsOwn(t *testing.T) {
	const items = 50_000
	list := "[" + strings.Repeat("{},", items) + "\r\n{name: last}]"
	allocated := func(text string, lastLine int) uint64 {
		var before, after runtime.MemStats
		runtime.ReadMemStats(&before)
		document, err := Parse("f", []byte(text))
		runtime.ReadMemStats(&after)
		require.NoError(t, err)
		assert.Equal(t, "last", document.Text([]any{"parts", items, "name"}))
		assert.Equal(t, fmt.Sprint("f:", lastLine), document.Position([]any{"parts", items}))
		return after.TotalAlloc - before.TotalAlloc
	}
	usual := allocated("parts: "+list, 2)
	for text, lastLine := range map[string]int{
		`{"parts": ` + list + "}":                     2,
		"# JSON\r\n  {parts: " + list + "}":           3,
		"---\n{parts: " + list + "}":                  3,
		"count: 1\r\nparts: # all\r\n  " + list:       4,
		"defaults:\n  " + list + "\nparts:\n " + list: 6,
	} {
		assert.Less(t, allocated(text, lastLine), 3*usual, "%.20q", text)
	}
}

func TestAFloodOfNestingIsRefusedForItsDepth(t *testing.T) {
	for _, level := range []string{"[", "{a: ", "- "} {
		_, err := Parse("f", []byte(strings.Repeat(level, 2_000_000)))
		assert.ErrorContains(t, err, "limit of 32 levels", level)
	}
	_, err := Parse("f", []byte(strings.Repeat("[", MaxDepth+1)+strings.Repeat("]", MaxDepth+1)))
	assert.NoError(t, err)
}

func TestALongTextCannotBeMultiplied(t *testing.T) {
	long := strings.Repeat("x", 1<<20)
	_, err := Parse("f", []byte("a: &a "+long+"\nb: ["+strings.Repeat("*a, ", 64)+"]"))
	assert.ErrorContains(t, err, "limit of 64 MiB of text")

	for items, refused := range map[int]bool{60: false, 64: true} {
		document, err := Parse("f", []byte("defaults: {name: "+long+"}\nparts: ["+strings.Repeat("{}, ", items)+"]"))
		require.NoError(t, err)
		if err = document.Inherit([]any{"parts"}, []any{"defaults"}, nil); refused {
			assert.EqualError(t, err, "f:2: the file expands to more than the limit of 64 MiB of text")
		} else {
			assert.NoError(t, err)
		}
	}
}
