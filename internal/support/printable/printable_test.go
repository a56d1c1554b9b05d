package printable_test

import (
	"strings"
	"testing"
	"unicode"
	"unicode/utf8"

	"github.com/stretchr/testify/assert"

	"github.com/hookconform/hookconform/internal/support/printable"
)

func TestHiddenCharactersAreSpeltOut(t *testing.T) {
	for _, tc := range []struct{ in, text, line string }{
		{"Trébol 日本 👩\u200d💻", "Trébol 日本 👩\u200d💻", "Trébol 日本 👩\u200d💻"},
		{"a\tb\r\nc\n", "a\tb\nc\n", `a\tb\r\nc\n`},
		{"fail\rpass", `fail\rpass`, `fail\rpass`},
		{"\x1b[2J\x00\x7f", `\x1b[2J\x00\x7f`, `\x1b[2J\x00\x7f`},
		{"\u009b\u202e\u2066\u2028", `\u009b\u202e\u2066\u2028`, `\u009b\u202e\u2066\u2028`},
		{"\uffff\U0001fffe", `\uffff\U0001fffe`, `\uffff\U0001fffe`},
		{"caf\xe9 \ufffd", "caf\\xe9 \ufffd", "caf\\xe9 \ufffd"},
	} {
		assert.Equal(t, tc.text, printable.Text(tc.in))
		assert.Equal(t, tc.line, printable.Line(tc.in))
	}
}

func FuzzLine(f *testing.F) {
	f.Add("a\x1b]0;title\a\xff\u202e\n")
	f.Fuzz(func(t *testing.T, text string) {
		line := printable.Line(text)
		assert.True(t, utf8.ValidString(line))
		assert.False(t, strings.ContainsFunc(line, unicode.IsControl))
		assert.Equal(t, line, printable.Line(line))
	})
}
