package prose_test

import (
	"testing"

	"github.com/stretchr/testify/assert"

	"github.com/hookconform/hookconform/report/internal/prose"
)

func TestSpansUseTheUnitThatSuitsThem(t *testing.T) {
	for ns, want := range map[float64]string{0: "0 ns", -0.2: "0 ns", 321: "321 ns", 999.7: "1 µs", -2906: "-2.91 µs", 15e3: "15 µs", 1.25e9: "1.25 s"} {
		assert.Equal(t, want, prose.Nanoseconds(ns))
	}
	for seconds, want := range map[float64]string{0.5: "0.5 s", 300: "5 min", 301: "5 min 1 s", 9000: "2 h 30 min", 86400: "1 d", -90: "-1 min 30 s"} {
		assert.Equal(t, want, prose.Seconds(seconds))
	}
}

func TestWrap(t *testing.T) {
	for text, want := range map[string][]string{
		"":                   {""},
		"one two three four": {"one two", "three four"},
		"exactly 10 and on":  {"exactly 10", "and on"},
		"exactly 10  ":       {"exactly 10"},
		"a\n  indented":      {"a", "  indented"},
		"abcdefghijklm n":    {"abcdefghij", "klm n"},
		"日本語日本語":             {"日本語日本", "語"},
	} {
		assert.Equal(t, want, prose.Wrap(text, 10, prose.Columns), text)
	}
}

func TestShorteningKeepsCharactersWhole(t *testing.T) {
	assert.Equal(t, "a…", prose.Clip("a😀b", 3))
	assert.Equal(t, "a😀b", prose.Clip("a😀b", 6))
	assert.Equal(t, "日本…", prose.Fit("日本語です", 6))
	assert.Equal(t, "e\u0301日 ", prose.Pad("e\u0301日", 4))
	assert.Equal(t, "a, b and 2 more", prose.List([]string{"a", "b", "c", "d"}, 2))
}
