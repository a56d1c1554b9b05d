package variation

import (
	"bytes"
	"encoding/json"
	"net/url"
	"slices"
	"strings"
	"sync"

	"github.com/hookconform/hookconform/internal/network/wire"
	"github.com/hookconform/hookconform/internal/provider/payload"
	"github.com/hookconform/hookconform/internal/provider/profile"
	"github.com/hookconform/hookconform/internal/provider/sender"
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

// UnknownField is the name of the variation that adds ExtraField, with nothing odd in it.
const UnknownField = "unknown-field"

func bodyVariations() []Variation {
	harmless := func(name, description string, build Build) Variation {
		return Variation{Name: name, Description: description, Forms: always(Form{Build: build})}
	}
	inJSON := func(change edit) Build { return Genuine.edited(edits{json: change}) }
	literal := func(detail, body string) Form {
		return Form{Detail: detail, Build: Genuine.withBody(func([]byte) []byte { return []byte(body) })}
	}
	return []Variation{
		harmless("compact", "no whitespace", inJSON(restyled(payload.Compact))),
		harmless("indented", "indentation", inJSON(restyled(payload.Indented))),
		harmless("crlf", "lines that end in CR LF", inJSON(indentedWithCRLF)),
		harmless("key-order", "keys in another order", Genuine.edited(edits{json: restyled(payload.ReversedKeys), form: reverseFields})),
		harmless("final-newline", "a final newline", Genuine.edited(edits{json: followedBy("\n"), xml: followedBy("\n")})),
		harmless("escaped-letter", "a plain letter written as an escape", Genuine.edited(edits{json: escapeFirstKey, form: escapeFirstName})),
		harmless("escaped-slash", "an escaped slash", oddText(`a\/b`, "a%2fb")),
		harmless("escaped-accent", "an escaped accent", oddText(`caf\u00e9 \ud83d\ude00`, "caf%c3%a9%20%f0%9f%98%80")),
		harmless("raw-emoji", "raw accents and emoji", oddText("café 😀 e\u0301 \u2028", "")),
		harmless("markup", "markup and form characters", oddText("<b> &amp; a+b %41", "%3Cb%3E+%26amp%3B+a%2Bb+%2541")),
		harmless("replacement-pattern", "dollar patterns", oddText("$& $$ $1 $' {0} %s", "$%26+$$+$1+$'+%7B0%7D+%25s")),
		harmless("null-character", "an escaped null character", oddText(`a\u0000b`, "a%00b")),
		harmless("decimal", "the number 1.0", inJSON(withMember("1.0"))),
		harmless("big-integer", "an integer above 2^53", inJSON(withMember("9007199254740993"))),
		harmless("large-event", "a body of 256 KiB", Genuine.edited(padded(largeEventBytes))),
		harmless(UnknownField, "an unknown field", Genuine.edited(extra(`"plain"`, "plain"))),
		{Name: "unknown-type", Description: "an unknown event type", Forms: when(namesType, Form{Build: unknownType})},
		{Name: "unknown-status", Description: "an unknown status value", Forms: when(hasState, Form{Build: ifStateShows, State: "not_yet_invented"})},
		{Name: "alternate-type-key", Description: "the other spelling of the type key", Forms: when(
			func(p *profile.Profile) bool { return p.AlternateTypeKey != "" }, Form{Build: alternateTypeKey})},
		{Name: "broken-json", Description: "a signed body that is not JSON", Class: BadBody, Forms: always(
			literal("cut short", `{"id":`), literal("not UTF-8", "{\"a\":\"\xff\xfe"))},
		{Name: "wrong-shape", Description: "a signed body of the wrong shape", Class: BadBody, Forms: always(
			literal("null", "null"), literal("an array", "[]"), literal("an empty object", "{}"))},
		{Name: "empty-body", Description: "a signed empty body", Class: BadBody, Forms: always(literal("", ""))},
		{Name: "unsigned-broken-json", Description: "a wrong signature on broken JSON", Class: BadSignature, Forms: always(
			Form{Build: brokenForgery})},
		{Name: "oversized", Description: "an unsigned body of 4 MiB", Class: Detour, Forms: always(
			Form{Build: unsigned.then(func(r *wire.Request) { r.Body = oversizedBody() })})},
	}
}

func brokenForgery(d sender.Draft) *wire.Request {
	if d.Profile.IsForm(string(d.Event.Body)) {
		return WrongKey.withBody(followedBy("&%"))(d) // half a form would still be a form
	}
	return WrongKey.withBody(func(body []byte) []byte { return body[:len(body)/2] })(d)
}

// oddText adds text that is given as JSON string content and, if a form can hold it, as in a form.
func oddText(inJSON, inForm string) Build {
	return Genuine.editedFor(func(e sender.Event) edits {
		change := edits{json: withText(inJSON, e.Type, e.State, e.ID, e.Resource)}
		if inForm != "" {
			change.form = extra("", inForm).form
		}
		return change
	})
}

func hasState(p *profile.Profile) bool { return slices.ContainsFunc(p.Events, profile.Event.HasState) }

// ifStateShows leaves out an event that has no status, or whose status is a bare number, which words would spoil.
func ifStateShows(d sender.Draft) *wire.Request {
	kind, err := d.Profile.Event(d.Event.Type)
	if err != nil || !kind.HasState() || hasContentType(d, "json") && !json.Valid(d.Event.Body) {
		return nil
	}
	return d.Request()
}

func namesType(p *profile.Profile) bool {
	return p.TypeField != "" || slices.ContainsFunc(p.Headers, func(h profile.Header) bool { return strings.Contains(h.Value, "{event_type}") })
}

func unknownType(d sender.Draft) *wire.Request {
	const invented = "hookconform.not_yet_invented"
	d.Event.Type = invented
	path := d.Profile.TypeField
	if path == "" {
		return d.Request()
	}
	return Genuine.edited(edits{
		json: withValueAt(path, invented, "987654321"),
		form: withField(path, func(name, _ string) string { return name + "=" + invented }),
	})(d)
}

func alternateTypeKey(d sender.Draft) *wire.Request {
	path, other := d.Profile.TypeField, d.Profile.AlternateTypeKey
	return Genuine.edited(edits{
		json: withKeyRenamed(path, other),
		form: withField(path, func(_, value string) string { return url.QueryEscape(other) + "=" + value }),
	})(d)
}
