package excerpt

import (
	"strings"
	"testing"
	"unicode/utf8"

	"github.com/stretchr/testify/assert"
)

func TestShortTextBecomesOneLine(t *testing.T) {
	assert.Equal(t, "no such table", Start(" no such\r\n\ttable\n"))
	assert.Equal(t, "bad ? byte", End("bad \xff byte"))
}

func TestACutLeavesNoPartOfAWord(t *testing.T) {
	const word = "whsec_ÄBC+def/123="
	for padding := range 2 * len(word) {
		text := strings.Repeat(".", padding) + strings.Repeat(" "+word, 50) + " " + strings.Repeat(".", padding)
		for _, cut := range []string{Start(text), End(text)} {
			assert.True(t, utf8.ValidString(cut))
			assert.LessOrEqual(t, len(cut), limit+len("…"))
			assert.Contains(t, cut, word)
			assert.Empty(t, strings.Trim(strings.ReplaceAll(cut, word, ""), " .…"))
		}
	}
}
