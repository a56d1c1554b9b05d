package redact

import (
	"net/url"
	"strings"
	"unicode"
)

// shortestToken is the length of the shortest that a service is known to put in a URL's path.
const shortestToken = 6

var (
	// readableWord is a small number, an abbreviation, a version, or words in camel case with a number between or after them.
	readableWord = lazyPattern(`^(?:\d{1,6}|\w{1,3}|\p{Lu}{1,7}|\pL\d{1,4}|v\d+(?:alpha|beta)\d*|\p{Lo}+|\p{Ll}{4,8}\d\p{Ll}{4,8}|` +
		`(?:\p{Lu}{0,4}\p{Ll}{3,}|\p{Lu}?\p{Ll}{2})(?:\p{Lu}\p{Ll}{3,}|Id|To|In|Up|On|Api|Out)*(?:\p{Lu}{1,3}|V?\d{1,4})?)$`)
	unpronounceable = lazyPattern(`[b-df-hj-np-tv-xz]{6}|\p{Ll}{25}|\p{Ll}{16}\d`)
	hexadecimal     = lazyPattern(`^(?i)[0-9a-f][0-9a-f-]{15,}$`)
)

// isToken tells text that a machine has drawn, such as a UUID, from a name that a person has chosen.
func isToken(text string) bool {
	if len(text) < shortestToken {
		return false
	}
	for word := range strings.FieldsFuncSeq(text, func(r rune) bool { return !unicode.IsLetter(r) && !unicode.IsDigit(r) }) {
		if !readableWord().MatchString(word) || unpronounceable().MatchString(word) {
			return true
		}
	}
	return hexadecimal().MatchString(text)
}

// pathTokens returns the segments of a path that are tokens.
func pathTokens(path string) (tokens []string) {
	for _, segment := range strings.FieldsFunc(reference().ReplaceAllString(path, "/"), func(r rune) bool { return r == '/' || r == '\\' }) {
		if segment = unescape(segment); isToken(segment) {
			tokens = append(tokens, segment)
		}
	}
	return tokens
}

// unescape leaves text alone that is not percent-encoded correctly.
func unescape(text string) string {
	if unescaped, err := url.PathUnescape(text); err == nil {
		return unescaped
	}
	return text
}
