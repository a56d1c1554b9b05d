// Package printable keeps text from users and endpoints from acting on whatever displays it.
package printable

import (
	"fmt"
	"strings"
	"unicode"
	"unicode/utf8"
)

// Text spells out control, escape and bidirectional characters, bytes that are not UTF-8, and
// a character of each CI command. It keeps tabs and line breaks, and turns CRLF into LF.
func Text(s string) string {
	return spell(strings.ReplaceAll(s, "\r\n", "\n"), func(r rune) bool {
		return r != '\n' && r != '\t' && Hidden(r)
	})
}

// Line is like Text, but also spells out tabs and line breaks.
func Line(s string) string {
	return spell(s, Hidden)
}

// Hidden reports whether r moves the cursor, reorders text or is illegal in XML.
func Hidden(r rune) bool {
	if r < utf8.RuneSelf {
		return r < ' ' || r == unicode.MaxASCII
	}
	return unicode.In(r, unicode.Cc, unicode.Bidi_Control, unicode.Zl, unicode.Zp, unicode.Noncharacter_Code_Point)
}

func spell(s string, hidden func(rune) bool) string {
	if utf8.ValidString(s) && !strings.ContainsFunc(s, hidden) {
		return disarm(s)
	}
	var out strings.Builder
	for len(s) > 0 {
		r, size := utf8.DecodeRuneInString(s)
		switch {
		case r == utf8.RuneError && size == 1:
			fmt.Fprintf(&out, `\x%02x`, s[0])
		case hidden(r):
			out.WriteString(Escape(r))
		default:
			out.WriteString(s[:size])
		}
		s = s[size:]
	}
	return disarm(out.String())
}

// Escape is the visible spelling of r, such as \n, \x1b or \u202e.
func Escape(r rune) string {
	switch {
	case r == '\n':
		return `\n`
	case r == '\r':
		return `\r`
	case r == '\t':
		return `\t`
	case r < utf8.RuneSelf:
		return fmt.Sprintf(`\x%02x`, r)
	case r <= 0xffff:
		return fmt.Sprintf(`\u%04x`, r)
	}
	return fmt.Sprintf(`\U%08x`, r)
}
