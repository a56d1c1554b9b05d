package sender

import (
	"crypto/hmac"
	"crypto/sha256"
	"encoding/base64"
	"encoding/hex"
	"maps"
	"math/rand/v2"
	"slices"
	"strconv"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/hookconform/hookconform/internal/network/wire"
	"github.com/hookconform/hookconform/internal/provider/profile"
)

var vectorTime = time.Unix(1700000000, 0)

func load(t *testing.T, name string, options map[string]string) *profile.Profile {
	t.Helper()
	p, err := profile.Load(name, options)
	require.NoError(t, err)
	return p
}

func vectorDraft(t *testing.T, p *profile.Profile, body string, secrets ...string) Draft {
	t.Helper()
	var keys [][]byte
	for _, secret := range secrets {
		key, err := p.Key(secret)
		require.NoError(t, err)
		keys = append(keys, key)
	}
	return NewDraft(p, Event{Type: "ping", ID: "msg_1", Time: vectorTime, Body: []byte(body)}, keys, vectorTime)
}

func TestHeadersMatchTheVectors(t *testing.T) {
	const (
		secret, body = "whsec_test", `{"a":1}`
		timed        = "38877139021993b830af32feea6e18a8da83eb2f6e49ee50bd9e4cf4ca4d3789"
		bodyOnly     = "51426af50a41dd7ff2cd3f116594734766d4018d15d6fb07169aee5d2959adf5"
	)
	type headers = map[string]string
	vectors := map[string]struct {
		secret, body string
		want         headers
	}{
		"trevex":    {secret, body, headers{"X-Trevex-Timestamp": "1700000000", "X-Trevex-Signature": timed, "Content-Type": "application/json"}},
		"advanceai": {secret, body, headers{"aai-timestamp": "1700000000000", "aai-signature": "UUJq9QpB3X/yzT8RZZRzR2bUAY0V1vsHFpruXSlZrfU="}},
		"trebol":    {secret, body, headers{"Trebol-Signature": "t=1700000000,v1=" + timed}},
		"truv":      {secret, body, headers{"X-WEBHOOK-SIGN": "v1=" + bodyOnly, "User-Agent": "Truv-Webhook-Service/2.0"}},
		"kyve":      {secret, body, headers{"KYC-Signature": "t=1700000000,v1=" + timed, "KYC-Event-Id": "msg_1", "User-Agent": "KYC-Webhooks/1.0"}},
		"stripe":    {secret, body, headers{"Stripe-Signature": "t=1700000000,v1=" + timed}},
		"persona":   {secret, body, headers{"Persona-Signature": "t=1700000000,v1=" + timed}},
		"onfido":    {secret, body, headers{"X-SHA2-Signature": bodyOnly}},
		"veriff":    {secret, body, headers{"x-hmac-signature": bodyOnly}},
		"sumsub":    {secret, body, headers{"x-payload-digest": bodyOnly, "x-payload-digest-alg": "HMAC_SHA256_HEX"}},
		"slack": {secret, body, headers{
			"X-Slack-Request-Timestamp": "1700000000",
			"X-Slack-Signature":         "v0=f04bd9e0c5d03edbe596ab3f50a86f81064aec89f1902e9938b740e7a60acfeb",
		}},
		"standard": {"whsec_aG9va2NvbmZvcm0tdmVjdG9yLWtleS0x", body, headers{
			"webhook-id":        "msg_1",
			"webhook-timestamp": "1700000000",
			"webhook-signature": "v1,SGqlqeFDlUHSz8U4FpbuBKmM9fYDmclwJzk2NfCuMNo=",
		}},
		// The SHA-256 vector is the one in GitHub's documentation.
		"github": {"It's a Secret to Everybody", "Hello, World!", headers{
			"X-Hub-Signature-256": "sha256=757107ea0eb2509fc211221cce984b8a37570b6d7586c22c46f4379c8b043e17",
			"X-Hub-Signature":     "sha1=01dc10d0c83e72ed246219cdd91669667fe2ca59",
			"X-GitHub-Event":      "ping",
			"X-GitHub-Delivery":   "msg_1",
		}},
		"shopify": {"hush", `"my secret message"`, headers{
			"X-Shopify-Hmac-Sha256":  "hMTq0K2x7oyOjoBwGYeTj5oxfnaVYXzbanUG9aajpKI=",
			"X-Shopify-Triggered-At": "2023-11-14T22:13:20.000000000Z",
		}},
	}
	require.ElementsMatch(t, profile.Names(), slices.Collect(maps.Keys(vectors)))
	for name, vector := range vectors {
		t.Run(name, func(t *testing.T) {
			request := vectorDraft(t, load(t, name, nil), vector.body, vector.secret).Request()
			assert.Equal(t, vector.body, string(request.Body))
			for header, value := range vector.want {
				assert.Contains(t, request.Header, wire.Header{Name: header, Value: value})
			}
		})
	}
}

func TestRotationSignsWithEveryKeyThatTheHeaderCanHold(t *testing.T) {
	for name, want := range map[string]string{
		"stripe":  "t=1700000000,v1=NEW,v1=OLD",
		"persona": "t=1700000000,v1=NEW t=1700000000,v1=OLD",
		"kyve":    "t=1700000000,v1=NEW",
	} {
		p := load(t, name, nil)
		draft := vectorDraft(t, p, "{}", "new", "old")
		digests := strings.NewReplacer("NEW", hex.EncodeToString(draft.Sum([]byte("new"))), "OLD", hex.EncodeToString(draft.Sum([]byte("old"))))
		assert.Equal(t, digests.Replace(want), draft.Request().Header.Get(p.Signature.Header))
	}
}

func TestDraftChoosesTheAlgorithm(t *testing.T) {
	draft := vectorDraft(t, load(t, "sumsub", nil), `{"a":1}`, "whsec_test")
	draft.Algorithm = "sha1"
	header := draft.Request().Header
	assert.Equal(t, "HMAC_SHA1_HEX", header.Get("x-payload-digest-alg"))
	assert.Equal(t, "32b8b8c441e2992bd58ffb98f654ce2949ef937b", header.Get("x-payload-digest"))
}

// The oracle is each scheme's formula written out, over bodies and ids that look like templates.
func TestSignaturesFollowTheFormulaForAnyInput(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	pieces := []string{"{body}", "{timestamp}", "{digest}", "{{event_id}}", "{", "}", ".", "$&", "%s", "\x00", "\xff", "é", "\r\n", "a"}
	text := func(most int) (joined string) {
		for range random.IntN(most) {
			joined += pieces[random.IntN(len(pieces))]
		}
		return joined
	}
	asHex, asBase64 := hex.EncodeToString, base64.StdEncoding.EncodeToString
	for range 300 {
		key, id, body, now := text(40), text(4), text(100), time.Unix(random.Int64N(1<<33), 0)
		ts := strconv.FormatInt(now.Unix(), 10)
		sum := func(content string) []byte {
			mac := hmac.New(sha256.New, []byte(key))
			mac.Write([]byte(content))
			return mac.Sum(nil)
		}
		for name, want := range map[string]string{
			"trevex":    asHex(sum(ts + "." + body)),
			"advanceai": asBase64(sum(body)),
			"truv":      "v1=" + asHex(sum(body)),
			"kyve":      "t=" + ts + ",v1=" + asHex(sum(ts+"."+body)),
			"slack":     "v0=" + asHex(sum("v0:"+ts+":"+body)),
			"standard":  "v1," + asBase64(sum(id+"."+ts+"."+body)),
		} {
			p := load(t, name, nil)
			request := NewDraft(p, Event{ID: id, Body: []byte(body)}, [][]byte{[]byte(key)}, now).Request()
			require.Equal(t, want, request.Header.Get(p.Signature.Header), "%s: key %q, id %q, body %q", name, key, id, body)
		}
	}
}

func FuzzHeaderTemplate(f *testing.F) {
	f.Add("t={timestamp},{{event_id}}{event_time:unix}{event_time:x}{")
	f.Fuzz(func(t *testing.T, template string) {
		draft := Draft{Profile: &profile.Profile{}, Nonce: template}
		// The line break keeps the template from joining the placeholder.
		require.Equal(t, draft.text(template, "")+"\n"+template, draft.text(template+"\n{nonce}", ""))
	})
}
