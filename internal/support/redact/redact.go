// Package redact keeps secrets out of text, however they are spelt there.
package redact

import (
	"cmp"
	"slices"
	"strings"
)

// Mark stands where something was hidden.
const Mark = "[redacted]"

// A spelling shorter than shortSpelling turns up inside ordinary words, so it counts only where it stands alone.
const shortSpelling = 8

// escapeDepth is how many layers of escaping are seen through, as in a URL inside JSON inside a log line.
const escapeDepth = 3

// Redactor hides a fixed set of secrets. It is safe for concurrent use, and a nil one knows no secret.
type Redactor struct {
	spellings []string
}

// New returns a Redactor for the secrets, of which empty ones are ignored.
func New(secrets ...string) *Redactor {
	var all []string
	for _, secret := range secrets {
		all = append(all, spellings(secret)...)
	}
	slices.Sort(all)
	return &Redactor{spellings: slices.Compact(all)}
}

// Text returns text with Mark in place of each secret. Redact before cutting text short:
// half a secret is not recognised.
func (r *Redactor) Text(text string) string {
	return hideSpans(text, r.find(text))
}

func hideSpans(text string, spans []span) string {
	if len(spans) == 0 {
		return text
	}
	slices.SortFunc(spans, func(a, b span) int { return cmp.Compare(a.start, b.start) })
	var out strings.Builder
	done := 0
	for _, found := range spans {
		if found.start >= done {
			out.WriteString(text[done:found.start])
			out.WriteString(Mark)
		}
		done = max(done, found.end)
	}
	out.WriteString(text[done:])
	return out.String()
}

// Contains reports whether text holds a secret.
func (r *Redactor) Contains(text string) bool {
	return len(r.find(text)) > 0
}

// Header returns a header's value as it may be shown. A credential is hidden even if it is not a known secret.
func (r *Redactor) Header(name, value string) string {
	if namesCredential(name) {
		return Mark
	}
	return r.Text(value)
}

// namesCredential reports whether a name is one that credentials go by.
func namesCredential(name string) bool {
	name = strings.ReplaceAll(strings.ReplaceAll(strings.ToLower(name), "-", ""), "_", "")
	return name == "key" || name == "auth" || slices.ContainsFunc(
		[]string{"authorization", "cookie", "token", "secret", "passw", "credential", "apikey", "accesskey"},
		func(word string) bool { return strings.Contains(name, word) })
}

// span is a range of bytes in the original text.
type span struct{ start, end int }

func (r *Redactor) find(text string) []span {
	if r == nil || len(r.spellings) == 0 {
		return nil
	}
	var spans []span
	for _, layer := range layers(text) {
		for _, spelling := range r.spellings {
			spans = layer.appendMatches(spans, spelling)
		}
	}
	return spans
}

func (l layer) appendMatches(spans []span, spelling string) []span {
	for from := 0; ; {
		at := strings.Index(l.text[from:], spelling)
		if at < 0 {
			return spans
		}
		start, end := from+at, from+at+len(spelling)
		if len(spelling) < shortSpelling && (insideWord(l.text, start) || insideWord(l.text, end)) {
			from = start + 1
			continue
		}
		spans = append(spans, span{l.origin(start), l.origin(end)})
		from = end
	}
}

// insideWord reports whether the gap before text[at] has a letter or digit on both sides.
func insideWord(text string, at int) bool {
	return at > 0 && at < len(text) && isAlphanumeric(text[at-1]) && isAlphanumeric(text[at])
}

func isAlphanumeric(c byte) bool {
	return '0' <= c && c <= '9' || 'a' <= c && c <= 'z' || 'A' <= c && c <= 'Z'
}
