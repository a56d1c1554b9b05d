package variation

import (
	"slices"
	"strings"
	"unicode/utf8"

	"github.com/hookconform/hookconform/internal/network/wire"
	"github.com/hookconform/hookconform/internal/provider/profile"
	"github.com/hookconform/hookconform/internal/provider/sender"
)

// framingVariations leave the event alone and change how it travels.
func framingVariations() []Variation {
	return []Variation{
		{Name: "split-character", Description: "a body split inside UTF-8 characters", Forms: always(
			Form{Build: oddText("é€😀€é€😀€é", "").then(splitInsideCharacters)})},
		{Name: "lower-case-headers", Description: "header names in lower case", Forms: always(
			Form{Build: Genuine.then(renameHeaders(strings.ToLower))})},
		{Name: "upper-case-headers", Description: "header names in upper case", Forms: always(
			Form{Build: Genuine.then(renameHeaders(strings.ToUpper))})},
		{Name: "chunked", Description: "a chunked body", Forms: always(Form{Build: Genuine.then(chunk)})},
		{Name: "charset", Description: "a charset in the content type", Forms: always(Form{Build: addCharset})},
		{Name: "unknown-signature", Description: "a further signature of an unknown version", Forms: when(
			func(p *profile.Profile) bool {
				return joinsSignatures(p) && labelOf(p.Signature.Entry, "{digest}").name != ""
			}, Form{Build: Genuine.withScheme(addUnknownSignature)})},
		{Name: "several-signatures", Description: "the true signature among others", Forms: when(joinsSignatures,
			Form{Detail: "first", Build: amongOthers(0)},
			Form{Detail: "in the middle", Build: amongOthers(1)},
			Form{Detail: "last", Build: amongOthers(2)})},
	}
}

// disguises make a replay look new without the secret.
func disguises() []Variation {
	return []Variation{
		{Name: "other-id-header", Description: "another value in the unsigned id header", Class: Disguise, Forms: when(
			func(p *profile.Profile) bool { return p.EventID.Header != "" && !p.Signs("event_id") },
			Form{Build: func(d sender.Draft) *wire.Request {
				d.Event.ID = anotherID(d)
				return d.Request()
			}})},
		{Name: "respelt-digest", Description: "the digest spelt differently", Class: Disguise, Forms: always(
			Form{Build: WithDigest(func(d sender.Draft, sum []byte) string {
				digest := d.Profile.Signature.Encode(sum)
				if d.Profile.Signature.Encoding == "hex" {
					return strings.ToUpper(digest)
				}
				return strings.TrimRight(digest, "=")
			})})},
	}
}

func addCharset(d sender.Draft) *wire.Request {
	request := d.Request()
	contentType := request.Header.Get("Content-Type")
	if hasContentType(d, "charset") {
		return nil
	}
	request.Header.Set("Content-Type", contentType+"; charset=utf-8")
	return request
}

func joinsSignatures(p *profile.Profile) bool { return p.Signature.Separator != "" }

func amongOthers(position int) Build {
	return func(d sender.Draft) *wire.Request {
		// Only this header changes: a legacy signature beside it must stay true.
		header := d.Profile.Signature.Header
		several := SignedWith(slices.Insert([][]byte{randomKey(), randomKey()}, position, d.Keys[0])...)(d)
		return Genuine.withHeader(header, several.Header.Get(header))(d)
	}
}

func addUnknownSignature(s *profile.Signature, d sender.Draft) {
	withEntry(s, d, relabel(s.Entry, "{digest}", "v0", "v9"), false)
}

// splitInsideCharacters splits more than once, since a busy receiver may read two writes as one.
func splitInsideCharacters(r *wire.Request) {
	const splits = 3
	for i := 1; i < len(r.Body) && len(r.SplitAt) < splits; i++ {
		if r.Body[i-1] >= utf8.RuneSelf && utf8.RuneStart(r.Body[i-1]) {
			r.SplitAt = append(r.SplitAt, i)
		}
	}
}

func renameHeaders(rename func(string) string) func(*wire.Request) {
	return func(r *wire.Request) {
		for i := range r.Header {
			r.Header[i].Name = rename(r.Header[i].Name)
		}
	}
}

func chunk(r *wire.Request) { r.Chunked = true }
