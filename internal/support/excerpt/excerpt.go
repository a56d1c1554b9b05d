// Package excerpt shortens outside text to fit a one-line message. It cuts only
// between words, because the part of a secret that a cut left would escape redaction.
package excerpt

import (
	"strings"
	"unicode"
)

const limit = 240

// Start returns the beginning of text.
func Start(text string) string {
	text = oneLine(text)
	if len(text) <= limit {
		return text
	}
	return strings.TrimRightFunc(text[:limit], inWord) + "…"
}

// End returns the end of text, where programs say why they failed.
func End(text string) string {
	text = oneLine(text)
	if len(text) <= limit {
		return text
	}
	return "…" + strings.TrimLeftFunc(text[len(text)-limit:], inWord)
}

func oneLine(text string) string {
	return strings.Join(strings.Fields(strings.ToValidUTF8(text, "?")), " ")
}

func inWord(r rune) bool {
	return !unicode.IsSpace(r) && !strings.ContainsRune(`"<>{},`, r)
}
