package variation

import (
	"bytes"
	"crypto/rand"
	"fmt"
	"slices"
	"strconv"
	"time"
	"unicode"

	"github.com/hookconform/hookconform/internal/network/wire"
	"github.com/hookconform/hookconform/internal/provider/payload"
	"github.com/hookconform/hookconform/internal/provider/profile"
	"github.com/hookconform/hookconform/internal/provider/sender"
)

func forgeries() []Variation {
	forgery := func(name, description string, forms func(*profile.Profile) []Form) Variation {
		return Variation{Name: name, Description: description, Class: BadSignature, Forms: forms}
	}
	oneEvent := func(v Variation) Variation {
		v.OneEvent = true
		return v
	}
	signsTime := func(p *profile.Profile) bool { return p.Signs("timestamp") }
	return []Variation{
		forgery("no-signature", "no signature header", always(Form{Build: unsigned})),
		forgery("no-provider-headers", "none of the provider's headers", always(Form{Build: unsigned.then(
			func(r *wire.Request) {
				r.Header = wire.Headers{{Name: "Content-Type", Value: r.Header.Get("Content-Type")}}
			})})),
		forgery("empty-signature", "an empty signature header", always(Form{Build: withValue(func(sender.Draft) string { return "" })})),
		forgery("wrong-key", "a signature made with another key", always(Form{Build: WrongKey})),
		forgery("several-wrong", "several signatures, all wrong", when(joinsSignatures, Form{Build: SignedWith(randomKey(), randomKey())})),
		forgery("empty-key", "a signature made with the empty key", always(guessedKey(""))),
		oneEvent(forgery("placeholder-key", "a signature made with a placeholder key", placeholderKeys)),
		forgery("changed-body", "a body that differs in one byte from the signed one", always(
			Form{Detail: "in the middle", Build: SignedAs(flipByte(0.5))},
			Form{Detail: "at the start", Build: SignedAs(flipByte(0))},
			Form{Detail: "at the end", Build: SignedAs(flipByte(1))},
			Form{Detail: "at the end of 80 KiB", Build: SignedAs(flipByte(1)).edited(padded(80 << 10))})),
		forgery("added-field", "a field added after signing", always(Form{Build: sentAs(extra("true", "true"))})),
		forgery("changed-whitespace", "whitespace added after signing", always(
			Form{Detail: "inside", Build: sentAs(edits{json: func(b []byte) []byte { return splice(b, 1, 1, " ") }})},
			Form{Detail: "at the end", Build: spaced(
				edits{json: followedBy("\n"), form: followedBy("\n"), xml: followedBy("\n")}, followedBy("&"+ExtraField+"=x"))},
			Form{Detail: "at the start", Build: spaced(
				edits{json: precededBy(" "), form: precededBy(" ")}, precededBy(ExtraField+"=x&"))})),
		oneEvent(forgery("wrong-digest", "a digest that is wrong in one place", wrongInOnePlace)),
		forgery("cancelling-errors", "a digest whose errors cancel out", always(
			Form{Detail: "one bit flipped in two bytes", Build: withSum(func(sum []byte) []byte {
				sum[0], sum[3] = sum[0]^1, sum[3]^1
				return sum
			})},
			Form{Detail: "bytes in reverse order", Build: withSum(func(sum []byte) []byte {
				slices.Reverse(sum)
				return sum
			})})),
		forgery("short-digest", "a digest cut short", always(
			// Whole groups of three bytes, so that the base64 is a prefix of the true one too.
			Form{Detail: "to half", Build: withSum(func(sum []byte) []byte { return sum[:len(sum)/6*3] })},
			Form{Detail: "by one byte", Build: withSum(func(sum []byte) []byte { return sum[:len(sum)-1] })},
			Form{Detail: "to three bytes", Build: withSum(func(sum []byte) []byte { return sum[:3] })})),
		forgery("empty-digest", "a digest that is empty after its prefix", always(
			Form{Build: withValue(func(d sender.Draft) string { return d.SignatureValue("") })},
			Form{Detail: "no entry at all", Build: withValue(func(d sender.Draft) string { return d.SignatureValue() })})),
		forgery("unknown-label", "a wrong digest under an unknown label", unknownLabels),
		forgery("changed-timestamp", "a timestamp changed after signing", when(signsTime,
			Form{Detail: "by an hour", Build: signedFor(func(d *sender.Draft) { shift(d, -time.Hour) })},
			Form{Detail: "by a second", Build: signedFor(func(d *sender.Draft) { shift(d, -time.Second) })})),
		forgery("changed-id", "an event id changed after signing", when(
			func(p *profile.Profile) bool { return p.Signs("event_id") },
			Form{Build: signedFor(func(d *sender.Draft) { d.Event.ID = anotherID(*d) })})),
		forgery("body-only", "a signature of the body alone", when(signsTime,
			Form{Build: BodyOnly},
			Form{Detail: "with the timestamp left out", Build: withoutTimestamp(BodyOnly)})),
		forgery("zero-digest", "a digest of zeros", always(
			Form{Build: withSum(func(sum []byte) []byte { return make([]byte, len(sum)) })})),
		forgery("junk-suffix", "junk after the true digest", always(trueDigestAnd("00"), trueDigestAnd("zz"))),
		forgery("weaker-algorithm", "a weaker algorithm chosen by the caller", weakerAlgorithms),
		forgery("older-version", "an older version label", when(
			func(p *profile.Profile) bool { return versionName().MatchString(wholeHeader(&p.Signature)) },
			Form{Build: Genuine.rewritten(olderVersion)})),
	}
}

// WrongKey builds a request that is right in every way but its key.
var WrongKey Build = func(d sender.Draft) *wire.Request { return SignedWith(randomKey())(d) }

var unsigned Build = func(d sender.Draft) *wire.Request {
	request := d.Request()
	request.Header.Del(d.Profile.Signature.Header)
	if legacy := d.Profile.Signature.Legacy; legacy != nil {
		request.Header.Del(legacy.Header)
	}
	return request
}

// BodyOnly signs the body without the rest of the signed content.
var BodyOnly = WithDigest(func(d sender.Draft, _ []byte) string {
	return d.Profile.Signature.Encode(d.Profile.Signature.Sum(d.Keys[0], d.Event.Body))
})

func randomKey() []byte { return []byte(rand.Text()) }

func anotherID(d sender.Draft) string { return payload.NewID(d.Profile.EventID.Format) }

// SignedWith signs with the given keys in place of the true ones.
func SignedWith(keys ...[]byte) Build {
	return func(d sender.Draft) *wire.Request {
		d.Keys = keys
		return d.Request()
	}
}

func guessedKey(key string) Form {
	return Form{Detail: fmt.Sprintf("%q", key), Key: []byte(key), Build: SignedWith([]byte(key))}
}

// placeholderKeys are what an unset variable or a copied sample leaves behind.
func placeholderKeys(*profile.Profile) (forms []Form) {
	for _, key := range []string{
		"changeme", "undefined", "null", "None", "secret", "test", "default",
		"whsec_", "whsec_test", "webhook_secret", "your_webhook_signing_secret",
	} {
		forms = append(forms, guessedKey(key))
	}
	return forms
}

// withValue sets the signature header. It starts from a wrong key, so that a legacy signature is wrong too.
func withValue(value func(sender.Draft) string) Build {
	return func(d sender.Draft) *wire.Request {
		return WrongKey.withHeader(d.Profile.Signature.Header, value(d))(d)
	}
}

// WithDigest sends a digest that is derived from the true sum.
func WithDigest(digest func(d sender.Draft, sum []byte) string) Build {
	return withValue(func(d sender.Draft) string { return d.SignatureValue(digest(d, d.Sum(d.Keys[0]))) })
}

// withSum changes the digest's bytes, not its text, since two spellings can decode alike.
func withSum(change func(sum []byte) []byte) Build {
	return WithDigest(func(d sender.Draft, sum []byte) string { return d.Profile.Signature.Encode(change(sum)) })
}

func trueDigestAnd(junk string) Form {
	return Form{Detail: fmt.Sprintf("%q", junk), Build: WithDigest(func(d sender.Draft, sum []byte) string {
		return d.Profile.Signature.Encode(sum) + junk
	})}
}

// signedFor sends the draft as it is, with the true signature of a changed one.
// The event stays whole, so an endpoint that is fooled shows it by acting.
func signedFor(change func(*sender.Draft)) Build {
	return WithDigest(func(d sender.Draft, _ []byte) string {
		change(&d)
		return d.Profile.Signature.Encode(d.Sum(d.Keys[0]))
	})
}

// SignedAs sends the body as it is, with the true signature of a changed one.
func SignedAs(change func([]byte) []byte) Build {
	return signedFor(func(d *sender.Draft) { d.Event.Body = change(d.Event.Body) })
}

func sentAs(change edits) Build {
	return func(d sender.Draft) *wire.Request {
		request := d.Request()
		if request.Body = change.apply(d); request.Body == nil {
			return nil
		}
		return request
	}
}

// spaced adds whitespace after signing. In a form it joins the field beside it, so a spare one is signed there first.
func spaced(change edits, addSpare edit) Build {
	return func(d sender.Draft) *wire.Request {
		if body := (edits{form: addSpare}).apply(d); body != nil {
			d.Event.Body = body
		}
		return sentAs(change)(d)
	}
}

func flipByte(fraction float64) func([]byte) []byte {
	return func(body []byte) []byte {
		changed := bytes.Clone(body)
		changed[int(fraction*float64(len(body)-1))] ^= 1
		return changed
	}
}

func wrongInOnePlace(p *profile.Profile) (forms []Form) {
	for i := range p.Signature.Sum(nil, nil) {
		forms = append(forms, Form{Detail: fmt.Sprintf("byte %d", i+1), Build: withSum(func(sum []byte) []byte {
			sum[i] ^= 1 << (i % 8)
			return sum
		})})
	}
	if p.Signature.Encoding == "base64" {
		forms = append(forms, Form{Detail: "a letter's case", Build: WithDigest(func(_ sender.Draft, sum []byte) string {
			digest := []byte(p.Signature.Encode(sum))
			digest[bytes.IndexFunc(digest, unicode.IsLetter)] ^= 'a' - 'A'
			return string(digest)
		})})
	}
	return forms
}

func olderVersion(template string) string {
	return versionName().ReplaceAllStringFunc(template, func(name string) string {
		number, _ := strconv.Atoi(name[1:]) // the pattern allows only digits
		return name[:1] + strconv.Itoa(number-1)
	})
}

// unknownLabels catch a loop that passes when it finds nothing to compare.
func unknownLabels(p *profile.Profile) (forms []Form) {
	if labelOf(wholeHeader(&p.Signature), "{digest}").name != "" {
		forms = append(forms, Form{Build: WrongKey.withScheme(func(s *profile.Signature, _ sender.Draft) {
			s.Format, s.Entry = "{signatures}", relabel(wholeHeader(s), "{digest}", "v9", "v0")
		})})
	}
	if header := p.Signature.AlgorithmHeader; header != "" {
		forms = append(forms, Form{Detail: header + ": none", Build: WrongKey.withHeader(header, "none")})
	}
	return forms
}

func weakerAlgorithms(p *profile.Profile) (forms []Form) {
	if p.Signature.Algorithm == "sha1" {
		return nil
	}
	var sha1 Build = func(d sender.Draft) *wire.Request {
		d.Algorithm = "sha1"
		request := d.Request()
		if legacy := p.Signature.Legacy; legacy != nil {
			request.Header.Del(legacy.Header)
		}
		return request
	}
	sha1 = sha1.rewritten(func(template string) string { return strongHash().ReplaceAllString(template, "${1}1") })
	forms = append(forms, Form{Detail: "SHA-1", Build: sha1})
	// The names sort by strength.
	if legacy := p.Signature.Legacy; legacy != nil && legacy.Algorithm < p.Signature.Algorithm {
		forms = append(forms, Form{
			Detail: "only " + p.Signature.Legacy.Header,
			Build:  Genuine.then(func(r *wire.Request) { r.Header.Del(p.Signature.Header) }),
		})
	}
	return forms
}
