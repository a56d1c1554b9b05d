package redact

import (
	"html"
	"strconv"
	"strings"
	"unicode/utf16"
)

// layer is a text with some of its escaping undone.
type layer struct {
	text string
	// origins maps each offset in text, and its end, to the original. It is nil for the original itself.
	origins []int32
}

func (l layer) origin(offset int) int {
	if l.origins == nil {
		return offset
	}
	return int(l.origins[offset])
}

// layers returns the text, then the text with one more layer of escaping undone each time.
func layers(text string) []layer {
	all := []layer{{text: text}}
	for range escapeDepth {
		next, changed := all[len(all)-1].unescaped()
		if !changed {
			break
		}
		all = append(all, next)
	}
	return all
}

func (l layer) unescaped() (next layer, changed bool) {
	if !strings.ContainsAny(l.text, `%\&`) {
		return l, false
	}
	text := make([]byte, 0, len(l.text))
	origins := make([]int32, 0, len(l.text)+1)
	for at := 0; at < len(l.text); {
		meaning, size := escapeAt(l.text[at:])
		if size == 0 {
			meaning, size = l.text[at:at+1], 1
		} else {
			changed = true
		}
		text = append(text, meaning...)
		for range len(meaning) {
			origins = append(origins, int32(l.origin(at)))
		}
		at += size
	}
	return layer{string(text), append(origins, int32(l.origin(len(l.text))))}, changed
}

// escapeAt reads the URL, string-literal or HTML escape that starts text. Its size is 0 if there is none.
func escapeAt(text string) (meaning string, size int) {
	switch text[0] {
	case '%':
		if value, ok := hexAt(text, 1, 2); ok {
			return string([]byte{byte(value)}), 3
		}
	case '\\':
		return backslashEscape(text)
	case '&':
		const longestEntity = 12
		entity := text[:strings.IndexByte(text[:min(len(text), longestEntity)], ';')+1]
		if meaning := html.UnescapeString(entity); meaning != entity && strings.Count(entity, "&") == 1 {
			return meaning, len(entity)
		}
	}
	return "", 0
}

func backslashEscape(text string) (meaning string, size int) {
	if len(text) < 2 {
		return "", 0
	}
	if !isAlphanumeric(text[1]) {
		return text[1:2], 2
	}
	// JSON writes a character beyond the first 65,536 as a pair, which Go's syntax refuses.
	high, _ := hexAt(text, 2, 4)
	if low, ok := hexAt(text, 8, 4); ok && text[1] == 'u' && utf16.IsSurrogate(high) && text[6:8] == `\u` {
		return string(utf16.DecodeRune(high, low)), 12
	}
	value, multibyte, rest, err := strconv.UnquoteChar(text, 0)
	switch {
	case err != nil:
		return "", 0
	case multibyte:
		return string(value), len(text) - len(rest)
	}
	return string([]byte{byte(value)}), len(text) - len(rest)
}

func hexAt(text string, start, digits int) (rune, bool) {
	if len(text) < start+digits {
		return 0, false
	}
	value, err := strconv.ParseUint(text[start:start+digits], 16, 16)
	return rune(value), err == nil
}
