package variation

import (
	"bytes"
	"fmt"
	"slices"
	"strings"
	"sync"
	"unicode"
	"unicode/utf8"

	"github.com/tidwall/gjson"

	"github.com/hookconform/hookconform/internal/network/wire"
	"github.com/hookconform/hookconform/internal/provider/sender"
)

// edit returns a changed copy of a body, or nil if it finds nothing to change.
type edit = func([]byte) []byte

// edits holds one change, spelt for each syntax in which it exists. Any other body is left alone,
// since nothing says which of its bytes carry meaning.
type edits struct{ json, form, xml edit }

func (e edits) apply(d sender.Draft) []byte {
	var change edit
	switch {
	case isJSON(d):
		change = e.json
	case d.Profile.IsForm(string(d.Event.Body)):
		change = e.form
	case hasContentType(d, "xml"):
		change = e.xml
	}
	if change == nil {
		return nil
	}
	return change(d.Event.Body)
}

// isJSON goes by the body, as some providers send JSON as text/plain. In the types that hold a record a line, layout has meaning.
func isJSON(d sender.Draft) bool {
	return gjson.ValidBytes(d.Event.Body) && bytes.IndexAny(bytes.TrimSpace(d.Event.Body), "{[") == 0 && !hasContentType(d, "ndjson", "jsonl")
}

func hasContentType(d sender.Draft, words ...string) bool {
	contentType := strings.ToLower(d.Profile.ContentType())
	return slices.ContainsFunc(words, func(word string) bool { return strings.Contains(contentType, word) })
}

// edited changes the body before it is signed, in the way that its syntax allows.
func (b Build) edited(e edits) Build {
	return b.editedFor(func(sender.Event) edits { return e })
}

// editedFor is edited for a change that has to know the event.
func (b Build) editedFor(choose func(sender.Event) edits) Build {
	return func(d sender.Draft) *wire.Request {
		return b.withBody(func([]byte) []byte { return choose(d.Event).apply(d) })(d)
	}
}

// extra adds ExtraField, with a value that is given as JSON and as in a form.
func extra(inJSON, inForm string) edits {
	return edits{json: withMember(inJSON), form: followedBy("&" + ExtraField + "=" + inForm)}
}

func padded(size int) edits {
	filler := sync.OnceValue(func() string { return strings.Repeat("x", size) })
	return edits{
		// The filler goes in last, so that it is copied only once.
		json: func(body []byte) []byte {
			if body = withMember(`""`)(body); body == nil {
				return nil
			}
			closingQuote := bytes.LastIndexByte(body, '"')
			return splice(body, closingQuote, closingQuote, filler())
		},
		form: func(body []byte) []byte { return extra("", filler()).form(body) },
	}
}

func followedBy(text string) edit {
	return func(body []byte) []byte { return slices.Concat(body, []byte(text)) }
}

func precededBy(text string) edit {
	return func(body []byte) []byte { return slices.Concat([]byte(text), body) }
}

func splice(body []byte, from, to int, text string) []byte {
	spliced := make([]byte, 0, len(body)+len(text)-(to-from))
	return append(append(append(spliced, body[:from]...), text...), body[to:]...)
}

// escapeLetter changes the spelling of the letter at an offset, not its meaning.
func escapeLetter(body []byte, at int, format string) []byte {
	if at >= len(body) || body[at] >= utf8.RuneSelf || !unicode.IsLetter(rune(body[at])) {
		return nil
	}
	return splice(body, at, at+1, fmt.Sprintf(format, body[at]))
}
