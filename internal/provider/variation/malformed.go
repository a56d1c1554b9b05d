package variation

import (
	"strings"

	"github.com/hookconform/hookconform/internal/network/wire"
	"github.com/hookconform/hookconform/internal/provider/sender"
)

// malformedSignatures make a careless parser throw. None holds the true digest.
func malformedSignatures() []Variation {
	malformed := func(name, description string, forms ...Form) Variation {
		return Variation{Name: name, Description: description, Class: BadSignature, Forms: always(forms...)}
	}
	return []Variation{
		malformed("wrong-length", "a digest of the wrong length",
			mangled("too short", func(digest string) string { return digest[:8] }),
			mangled("too long", func(digest string) string { return digest[:16] + digest })),
		malformed("odd-length", "a digest of odd length", mangled("", func(digest string) string { return digest[1:] })),
		malformed("wrong-alphabet", "a digest outside its alphabet",
			mangled("", func(digest string) string { return strings.Repeat("!", len(digest)) })),
		malformed("high-byte", "a byte above 127 in the digest",
			mangled("Latin-1", func(digest string) string { return "\xe9" + digest[1:] }),
			mangled("UTF-8", func(digest string) string { return "é" + digest[2:] })),
		malformed("no-separator", "a signature header with no separator", fixedValue("garbage"), fixedValue(",=,=")),
		malformed("repeated-header", "two signature headers, both wrong", Form{Build: func(d sender.Draft) *wire.Request {
			request, header := WrongKey(d), d.Profile.Signature.Header
			request.Header.Add(header, WrongKey(d).Header.Get(header))
			return request
		}}),
	}
}

func mangled(detail string, change func(digest string) string) Form {
	return Form{Detail: detail, Build: withValue(func(d sender.Draft) string {
		return d.SignatureValue(change(d.Profile.Signature.Encode(d.Sum(randomKey()))))
	})}
}

func fixedValue(value string) Form {
	return Form{Detail: value, Build: withValue(func(sender.Draft) string { return value })}
}
