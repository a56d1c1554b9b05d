package session

import (
	"bytes"
	"context"
	"encoding/base64"
	"encoding/hex"
	"encoding/json"
	"fmt"
	"net/http"
	"strings"

	"github.com/hookconform/hookconform/internal/payload"
	"github.com/hookconform/hookconform/internal/redact"
	"github.com/hookconform/hookconform/internal/sender"
	"github.com/hookconform/hookconform/internal/variation"
	"github.com/hookconform/hookconform/internal/wire"
)

// mistake is a way of signing that integrators get wrong. It completes "It accepts a signature made ...".
type mistake struct {
	description string
	build       variation.Build
}

// diagnose says why the first genuine delivery was refused, as far as trying the usual mistakes can tell.
func (c *Case) diagnose(ctx context.Context, first *answer) string {
	opening := fmt.Sprintf("The endpoint %s to a genuine %s event.", first.result(), first.event.Type)
	switch status := first.status(); {
	case isRedirect(first):
		location, _ := clip(c.Redactor.Text(redact.URL(first.response.Header.Get("Location"))), maxHeaderBytes)
		return fmt.Sprintf("%s It redirects to %q, which is not followed for %s.", opening, location, c.Profile.Title)
	case status == http.StatusNotFound || status == http.StatusMethodNotAllowed:
		return opening + " Check the URL's path. If the endpoint only knows resources that it created, add --prepare-url or --prepare-cmd."
	case status/100 == 2:
		return fmt.Sprintf("%s %s counts only %v as success.", opening, c.Profile.Title, c.Profile.Delivery.Success)
	}
	if accepted, _ := c.acceptsInARow(ctx, mistake{"in the provider's way", variation.Genuine}, 1); accepted {
		return opening + " It accepted the next one, so it fails now and then, or on some characters of the signature or the ids."
	}
	for _, m := range c.mistakes() {
		// More than one, since an endpoint that fails now and then could accept any variant by chance.
		accepted, heard := c.acceptsInARow(ctx, m, 4)
		if accepted {
			return fmt.Sprintf("%s It accepts a signature made %s, which is not how %s signs.", opening, m.description, c.Profile.Title)
		}
		if !heard {
			break
		}
	}
	return opening + " It accepts none of the usual signing mistakes either, so the secret is probably wrong, " +
		"or it refuses everything, or it wants another provider, event type (--events) or payload."
}

func (c *Case) acceptsInARow(ctx context.Context, m mistake, times int) (accepted, heard bool) {
	for range times {
		e, err := c.newEvent(ctx, sender.EventSpec{})
		if err != nil {
			return false, false
		}
		a, err := c.send(ctx, delivery{label: m.description, event: e, build: m.build, class: variation.BadSignature})
		if err != nil || a == nil || !a.acknowledged() {
			return false, err == nil && (a == nil || !a.unheard())
		}
	}
	return true, true
}

func (c *Case) mistakes() []mistake {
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
		reserialised("compactly", func(body []byte) []byte { return payload.Reformat(body, payload.Compact) }),
		reserialised("with a space after each comma and colon", spaced),
		reserialised("with sorted keys", sorted),
		digested("in hex", hex.EncodeToString),
		digested("in base64", base64.StdEncoding.EncodeToString),
		digested("in upper-case hex", func(sum []byte) string { return strings.ToUpper(hex.EncodeToString(sum)) }),
	}
	if c.Profile.Timestamp != nil {
		mistakes = append(mistakes, mistake{"with seconds and milliseconds mixed up", variation.WrongUnit})
	}
	if c.Profile.Signs("timestamp") {
		mistakes = append(mistakes, mistake{"over the body alone, without the timestamp", variation.BodyOnly})
	}
	return mistakes
}

func (c *Case) keyed(description string, key []byte) mistake {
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
