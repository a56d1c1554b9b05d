package sender

import (
	"cmp"
	"net/http"
	"strconv"
	"strings"
	"sync"
	"time"

	"github.com/hookconform/hookconform/internal/network/wire"
	"github.com/hookconform/hookconform/internal/provider/payload"
	"github.com/hookconform/hookconform/internal/provider/profile"
)

const (
	nonceFormat = "x32"
	// ownHeaders is the most that a draft adds to those which its profile lists.
	ownHeaders         = 6
	contentBufferBytes = 16 << 10
)

// contentBuffers hold the signed bytes for the moment of signing, which saves an allocation the size of the body.
var contentBuffers = sync.Pool{New: func() any { return new([contentBufferBytes]byte) }}

// Draft holds every input of one request. It is a value: change a field of a copy to plant a defect.
type Draft struct {
	Profile *profile.Profile
	Event   Event
	// Keys sign the request, the current one first.
	Keys      [][]byte
	Algorithm string
	Timestamp string
	Nonce     string
	// Attempt counts from 1.
	Attempt      int
	RetryReason  string
	FirstAttempt time.Time
}

// NewDraft prepares a genuine first attempt, made at the given time.
func NewDraft(p *profile.Profile, event Event, keys [][]byte, now time.Time) Draft {
	d := Draft{Profile: p, Event: event, Keys: keys, Algorithm: p.Signature.Algorithm, Attempt: 1, FirstAttempt: now}
	d.stamp(now)
	return d
}

// Retry prepares the next attempt. It has a new time and nonce, unless the provider keeps the first ones.
func (d Draft) Retry(reason string, now time.Time) Draft {
	d.Attempt++
	d.RetryReason = reason
	if !d.Profile.Retry.KeepSignature {
		d.stamp(now)
	}
	return d
}

func (d *Draft) stamp(now time.Time) {
	if d.Profile.Timestamp != nil {
		d.Timestamp = FormatTime(d.Profile, now)
	}
	if d.Profile.Nonce != nil {
		d.Nonce = payload.NewID(nonceFormat)
	}
}

// FormatTime writes a time as the provider's timestamp.
func FormatTime(p *profile.Profile, t time.Time) string {
	if p.Timestamp != nil && p.Timestamp.Unit == "milliseconds" {
		return strconv.FormatInt(t.UnixMilli(), 10)
	}
	return strconv.FormatInt(t.Unix(), 10)
}

// Content is the bytes that are signed.
func (d Draft) Content() []byte { return d.expand(nil, d.Profile.Signature.Content, "") }

// Sum is the HMAC of the content under a key, by the draft's algorithm.
func (d Draft) Sum(key []byte) []byte { return d.sum(d.Algorithm, key, d.Content()) }

func (d *Draft) sum(algorithm string, key, content []byte) []byte {
	scheme := d.Profile.Signature
	scheme.Algorithm = cmp.Or(algorithm, scheme.Algorithm)
	return scheme.Sum(key, content)
}

// SignatureValue is the signature header's value for digests that are already encoded.
func (d Draft) SignatureValue(digests ...string) string {
	scheme := &d.Profile.Signature
	entries := make([]string, len(digests))
	for i, digest := range digests {
		entries[i] = d.text(scheme.Entry, digest)
	}
	return d.text(scheme.Format, strings.Join(entries, scheme.Separator))
}

// Request signs the draft: with every key if the provider's header can hold several, or else with the first.
// The request shares the event's body; Clone it before changing that in place.
func (d Draft) Request() *wire.Request {
	p := d.Profile
	header := make(wire.Headers, 0, len(p.Headers)+ownHeaders)
	for _, h := range p.Headers {
		header.Add(h.Name, d.text(h.Value, ""))
	}
	if d.Attempt > 1 {
		for _, h := range p.Retry.Headers {
			header.Set(h.Name, d.text(h.Value, ""))
		}
	}
	if p.EventID.Header != "" {
		header.Add(p.EventID.Header, d.Event.ID)
	}
	if p.Timestamp != nil && p.Timestamp.Header != "" {
		header.Add(p.Timestamp.Header, d.Timestamp)
	}
	if p.Nonce != nil {
		header.Add(p.Nonce.Header, d.Nonce)
	}
	if len(d.Keys) > 0 {
		d.addSignatures(&header)
	}
	return &wire.Request{Method: http.MethodPost, Header: header, Body: d.Event.Body}
}

func (d *Draft) addSignatures(header *wire.Headers) {
	scheme := &d.Profile.Signature
	keys := d.Keys
	if scheme.Separator == "" {
		keys = keys[:1]
	}
	buffer := contentBuffers.Get().(*[contentBufferBytes]byte)
	defer contentBuffers.Put(buffer)
	content := d.expand(buffer[:0], scheme.Content, "")
	digests := make([]string, len(keys))
	for i, key := range keys {
		digests[i] = scheme.Encode(d.sum(d.Algorithm, key, content))
	}
	header.Add(scheme.Header, d.SignatureValue(digests...))
	if scheme.AlgorithmHeader != "" {
		algorithm := cmp.Or(d.Algorithm, scheme.Algorithm)
		header.Add(scheme.AlgorithmHeader, cmp.Or(scheme.AlgorithmNames[algorithm], algorithm))
	}
	if legacy := scheme.Legacy; legacy != nil {
		header.Add(legacy.Header, d.text(legacy.Entry, scheme.Encode(d.sum(legacy.Algorithm, keys[0], content))))
	}
}
