package calibrate

import (
	"bytes"
	"encoding/base64"
	"encoding/hex"
	"encoding/json"
	"fmt"
	"strings"
	"time"

	"github.com/hookconform/hookconform/internal/network/wire"
	"github.com/hookconform/hookconform/internal/provider/payload"
	"github.com/hookconform/hookconform/internal/provider/sender"
	"github.com/hookconform/hookconform/internal/provider/variation"
)

// mistake is a way of signing that integrators get wrong. It completes "It accepts a signature made ...".
type mistake struct {
	description string
	build       variation.Build
}

func (c diagnosis) mistakes() []mistake {
	secret := c.Endpoint.Secret
	bare := secret[strings.LastIndexByte(secret, '_')+1:]
	// A secret that does not decode gives no key, and so no mistake to try.
	fromBase64, _ := base64.StdEncoding.DecodeString(bare)
	fromHex, _ := hex.DecodeString(bare)
	mistakes := []mistake{
		c.keyed("with the secret as text, not decoded", []byte(secret)),
		c.keyed("with the secret's prefix dropped", []byte(bare)),
		c.keyed("with the secret decoded from base64", fromBase64),
		c.keyed("with the secret decoded from hex", fromHex),
		c.keyed("with a newline after the secret", []byte(secret+"\n")),
		c.keyed("with a carriage return after the secret", []byte(secret+"\r")),
		c.keyed("with quotes around the secret", []byte(`"`+secret+`"`)),
		c.keyed("with the previous secret only", c.Keys.Previous),
		{"with the empty key, as anyone can when the variable is unset", variation.SignedWith([]byte{})},
		reserialised("compactly", func(body []byte) []byte { return payload.Reformat(body, payload.Compact) }),
		reserialised("with a space after each comma and colon", spaced),
		reserialised("with sorted keys", sorted),
		digested("in hex", hex.EncodeToString),
		digested("in base64", base64.StdEncoding.EncodeToString),
		digested("in upper-case hex", func(sum []byte) string { return strings.ToUpper(hex.EncodeToString(sum)) }),
	}
	if c.Profile.Timestamp != nil {
		mistakes = append(mistakes, mistake{"with seconds and milliseconds mixed up", variation.WrongUnit})
		// The verifier's clock need not be the one in the Date header.
		for _, offset := range []time.Duration{2 * c.Profile.Timestamp.Tolerance, time.Hour} {
			mistakes = append(mistakes,
				mistake{fmt.Sprintf("by a clock that is %s ahead", offset), variation.Offset(offset)},
				mistake{fmt.Sprintf("by a clock that is %s behind", offset), variation.Offset(-offset)})
		}
	}
	if c.Profile.Signs("timestamp") {
		mistakes = append(mistakes, mistake{"over the body alone, without the timestamp", variation.BodyOnly})
	}
	return mistakes
}

func (c diagnosis) keyed(description string, key []byte) mistake {
	return mistake{description, func(d sender.Draft) *wire.Request {
		if len(key) == 0 || bytes.Equal(key, c.Keys.Current) {
			return nil
		}
		return variation.SignedWith(key)(d)
	}}
}

func reserialised(how string, rewrite func([]byte) []byte) mistake {
	return mistake{"over the body re-serialised " + how, variation.SignedAs(rewrite)}
}

func digested(how string, encode func([]byte) string) mistake {
	return mistake{"with the digest " + how, variation.WithDigest(func(_ sender.Draft, sum []byte) string { return encode(sum) })}
}

// spaced is the layout of Python's json.dumps.
func spaced(body []byte) []byte {
	var indented bytes.Buffer
	if json.Indent(&indented, body, "", "") != nil {
		return body
	}
	return []byte(strings.NewReplacer(",\n", ", ", "\n", "").Replace(indented.String()))
}

// sorted is the layout of Go's json.Marshal of a map.
func sorted(body []byte) []byte {
	var value any
	decoder := json.NewDecoder(bytes.NewReader(body))
	decoder.UseNumber()
	if decoder.Decode(&value) != nil {
		return body
	}
	rewritten, _ := json.Marshal(value) // what was decoded can be encoded
	return rewritten
}
