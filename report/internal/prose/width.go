package prose

import (
	"strings"
	"unicode"
	"unicode/utf8"

	"golang.org/x/text/width"
)

// Clip cuts text to at most limit bytes, between characters, and marks the cut.
func Clip(text string, limit int) string {
	if len(text) <= limit {
		return text
	}
	end := limit
	for end > 0 && end > limit-utf8.UTFMax && !utf8.RuneStart(text[end]) {
		end--
	}
	return text[:end] + "…"
}

// Columns is how many terminal cells the text takes.
func Columns(text string) int {
	columns := 0
	for _, r := range text {
		switch kind := width.LookupRune(r).Kind(); {
		case kind == width.EastAsianWide, kind == width.EastAsianFullwidth:
			columns += 2
		case !unicode.In(r, unicode.Mn, unicode.Cf):
			columns++
		}
	}
	return columns
}

// Pad fills the text with spaces up to a number of columns.
func Pad(text string, columns int) string {
	return text + strings.Repeat(" ", max(0, columns-Columns(text)))
}

// Fit shortens the text to a number of columns, and marks the cut.
func Fit(text string, columns int) string {
	if Columns(text) <= columns {
		return text
	}
	return text[:prefix(text, columns-1, Columns)] + "…"
}

// Wrap breaks text into lines no wider than limit, by the given measure.
// It keeps line breaks and indentation, and splits only a word that fits no line.
func Wrap[W int | float64](text string, limit W, measure func(string) W) []string {
	var lines []string
	for line := range strings.SplitSeq(strings.ReplaceAll(text, "\t", "    "), "\n") {
		line = strings.TrimRight(line, " ")
		for end := prefix(line, limit, measure); end < len(line); end = prefix(line, limit, measure) {
			space := strings.LastIndexByte(line[:end+1], ' ')
			if space > 0 && strings.TrimSpace(line[:space]) != "" {
				end = space
			}
			lines = append(lines, strings.TrimRight(line[:end], " "))
			line = strings.TrimLeft(line[end:], " ")
		}
		lines = append(lines, line)
	}
	return lines
}

// prefix is the length in bytes of what fits the limit, and at least one character.
func prefix[W int | float64](text string, limit W, measure func(string) W) int {
	var used W
	for i, r := range text {
		if used += measure(string(r)); used > limit && i > 0 {
			return i
		}
	}
	return len(text)
}
