package variation

import (
	"bytes"
	"fmt"
	"slices"
	"strings"
	"sync"

	"github.com/tidwall/gjson"

	"github.com/hookconform/hookconform/internal/payload"
	"github.com/hookconform/hookconform/internal/profile"
	"github.com/hookconform/hookconform/internal/sender"
	"github.com/hookconform/hookconform/internal/wire"
)

// ExtraField is the member that is added to a body which has no free text to vary.
const ExtraField = "hookconform_note"

const (
	largeEventBytes = 256 << 10
	// oversizedBytes is far above any event, yet small enough to send to a staging host.
	oversizedBytes = 4 << 20
)

// oversizedBody is shared by every endpoint of a fleet.
var oversizedBody = sync.OnceValue(func() []byte { return bytes.Repeat([]byte(" "), oversizedBytes) })

func bodyVariations() []Variation {
	signed := func(change func([]byte) []byte) Form { return Form{Build: Genuine.withBody(change)} }
	harmless := func(name, description string, change func([]byte) []byte) Variation {
		return Variation{Name: name, Description: description, Forms: always(signed(change))}
	}
	literal := func(detail, body string) Form {
		return Form{Detail: detail, Build: Genuine.withBody(func([]byte) []byte { return []byte(body) })}
	}
	return []Variation{
		harmless("compact", "no whitespace", restyled(payload.Compact)),
		harmless("indented", "indentation", restyled(payload.Indented)),
		harmless("crlf", "lines that end in CR LF", func(body []byte) []byte {
			return bytes.ReplaceAll(payload.Reformat(body, payload.Indented), []byte("\n"), []byte("\r\n"))
		}),
		harmless("key-order", "keys in another order", restyled(payload.ReversedKeys)),
		harmless("final-newline", "a final newline", followedBy("\n")),
		harmless("escaped-letter", "a plain letter written as an escape", escapeFirstLetter),
		harmless("escaped-slash", "an escaped slash", withText(`a\/b`)),
		harmless("escaped-accent", "an escaped accent", withText(`caf\u00e9 \ud83d\ude00`)),
		harmless("raw-emoji", "raw accents and emoji", withText("café 😀 e\u0301 \u2028")),
		harmless("markup", "markup and form characters", withText("<b> &amp; a+b %41")),
		harmless("replacement-pattern", "dollar patterns", withText("$& $$ $1 $' {0} %s")),
		harmless("null-character", "an escaped null character", withText(`a\u0000b`)),
		harmless("decimal", "the number 1.0", withMember("1.0")),
		harmless("big-integer", "an integer above 2^53", withMember("9007199254740993")),
		harmless("large-event", "a body of 256 KiB", padded(largeEventBytes)),
		harmless("unknown-field", "an unknown field", withMember(`"plain"`)),
		{Name: "unknown-type", Description: "an unknown event type", Forms: when(namesType, Form{Build: unknownType})},
		{Name: "unknown-status", Description: "an unknown status value", Forms: when(hasState, Form{Build: Genuine, State: "not_yet_invented"})},
		{Name: "alternate-type-key", Description: "the other spelling of the type key", Forms: when(
			func(p *profile.Profile) bool { return p.AlternateTypeKey != "" }, Form{Build: alternateTypeKey})},
		{Name: "broken-json", Description: "a signed body that is not JSON", Class: BadBody, Forms: always(
			literal("cut short", `{"id":`), literal("not UTF-8", "{\"a\":\"\xff\xfe"))},
		{Name: "wrong-shape", Description: "a signed body of the wrong shape", Class: BadBody, Forms: always(
			literal("null", "null"), literal("an array", "[]"), literal("an empty object", "{}"))},
		{Name: "empty-body", Description: "a signed empty body", Class: BadBody, Forms: always(literal("", ""))},
		{Name: "unsigned-broken-json", Description: "a wrong signature on broken JSON", Class: BadSignature, Forms: always(
			Form{Build: WrongKey.withBody(func(body []byte) []byte { return body[:len(body)/2] })})},
		{Name: "oversized", Description: "an unsigned body of 4 MiB", Class: Detour, Forms: always(
			Form{Build: unsigned.then(func(r *wire.Request) { r.Body = oversizedBody() })})},
	}
}

func hasState(p *profile.Profile) bool { return strings.Contains(p.Events[0].Body, "{{state}}") }

func namesType(p *profile.Profile) bool {
	return p.TypeField != "" || slices.ContainsFunc(p.Headers, func(h profile.Header) bool { return strings.Contains(h.Value, "{event_type}") })
}

func restyled(style payload.Style) func([]byte) []byte {
	return func(body []byte) []byte { return payload.Reformat(body, style) }
}

func followedBy(text string) func([]byte) []byte {
	return func(body []byte) []byte { return slices.Concat(body, []byte(text)) }
}

func splice(body []byte, from, to int, text string) []byte {
	return slices.Concat(body[:from], []byte(text), body[to:])
}

// withMember adds ExtraField, with the given JSON as its value, at the end of the top-level object.
func withMember(value string) func([]byte) []byte {
	return func(body []byte) []byte {
		end := bytes.LastIndexByte(body, '}')
		if end < 0 || !gjson.ParseBytes(body).IsObject() {
			return nil
		}
		return splice(body, end, end, `,"`+ExtraField+`":`+value)
	}
}

func padded(size int) func([]byte) []byte {
	return func(body []byte) []byte { return withMember(`"` + strings.Repeat("x", size) + `"`)(body) }
}

// withText puts JSON string content into the body. It prefers free text that is
// already there, since a strict endpoint may refuse a field that it does not know.
func withText(text string) func([]byte) []byte {
	return func(body []byte) []byte {
		if end := endOfFreeText(gjson.ParseBytes(body), body); end > 0 {
			return splice(body, end, end, " "+text)
		}
		return withMember(`"` + text + `"`)(body)
	}
}

// endOfFreeText finds the closing quote of the first string that reads as words, or returns 0.
func endOfFreeText(value gjson.Result, body []byte) (end int) {
	if value.Type == gjson.String {
		if strings.Contains(value.Str, " ") && !strings.ContainsAny(value.Str, "0123456789") {
			return bytes.Index(body, []byte(value.Raw)) + len(value.Raw) - 1
		}
		return 0
	}
	if value.Type == gjson.JSON {
		value.ForEach(func(_, member gjson.Result) bool {
			end = endOfFreeText(member, body)
			return end == 0
		})
	}
	return end
}

// escapeFirstLetter changes the spelling of the first key, not its meaning.
func escapeFirstLetter(body []byte) []byte {
	at := bytes.IndexByte(body, '"') + 1
	if at == 0 || at == len(body) || body[at] < 'a' || body[at] > 'z' {
		return nil
	}
	return splice(body, at, at+1, fmt.Sprintf(`\u%04x`, body[at]))
}

func unknownType(d sender.Draft) *wire.Request {
	const invented = "hookconform.not_yet_invented"
	d.Event.Type = invented
	if field := gjson.GetBytes(d.Event.Body, d.Profile.TypeField); field.Index > 0 {
		d.Event.Body = splice(d.Event.Body, field.Index, field.Index+len(field.Raw), `"`+invented+`"`)
	}
	return d.Request()
}

func alternateTypeKey(d sender.Draft) *wire.Request {
	path := d.Profile.TypeField
	key := path[strings.LastIndexByte(path, '.')+1:]
	d.Event.Body = bytes.Replace(d.Event.Body, []byte(`"`+key+`"`), []byte(`"`+d.Profile.AlternateTypeKey+`"`), 1)
	return d.Request()
}
