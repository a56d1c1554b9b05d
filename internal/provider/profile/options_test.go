package profile

import (
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

func TestAChosenValueReplacesOnlyTheKeysThatItGives(t *testing.T) {
	svix := mustLoad(t, "standard", map[string]string{"headers": "SVIX"})
	assert.Equal(t, Timestamp{Header: "svix-timestamp", Unit: "seconds", Tolerance: 5 * time.Minute}, *svix.Timestamp)
	assert.Equal(t, "svix-signature", svix.Signature.Header)
	assert.Equal(t, "v1,{digest}", svix.Signature.Entry)
	assert.Equal(t, "application/json", svix.ContentType())
	assert.Equal(t, "webhook-timestamp", mustLoad(t, "standard", nil).Timestamp.Header, "the cached profile must not change")

	disabled := mustLoad(t, compatProfile, map[string]string{"retries": "disabled"})
	assert.Empty(t, disabled.Retry.Waits)
	assert.False(t, disabled.Retry.KeepSignature)
	assert.Equal(t, []int{410}, disabled.Retry.StopStatuses)
}

func TestAChosenValueAddsToLevels(t *testing.T) {
	p, err := parseText(minimal+"levels: {timing: must}\noptions:\n  plan: {about: A., default: a, values: {a: {levels: {ordering: must}}}}", nil)
	require.NoError(t, err)
	assert.Equal(t, map[string]string{"timing": "must", "ordering": "must"}, p.Levels)
}

func TestTheAssumptionsOfBuiltInsCanBeChanged(t *testing.T) {
	with := func(provider, option, value string) *Profile {
		return mustLoad(t, provider, map[string]string{option: value})
	}
	assert.Equal(t, ",", with("trevex", "signatures", "joined").Signature.Separator)
	assert.Equal(t, "sha512", with("advanceai", "algorithm", "sha512").Signature.Algorithm)
	assert.Contains(t, with("advanceai", "type_key", "eventIype").Events[0].Body, `"eventIype":`)
	assert.True(t, with("advanceai", "signed_content", "{timestamp}\n{nonce}\n{body}").Signs("nonce"))
	assert.True(t, with("trebol", "retry_signature", "first").Retry.KeepSignature)
	assert.Equal(t, time.Minute, with("trebol", "tolerance", "1m").Timestamp.Tolerance)
	assert.Zero(t, with("truv", "redirects", "0").Delivery.Redirects)
	assert.Equal(t, []time.Duration{time.Second, time.Hour}, with("kyve", "retry_waits", "1s, 1h").Retry.Waits)
	assert.Empty(t, with("kyve", "retry_waits", "").Retry.Waits)
	assert.Contains(t, with("stripe", "api_version", "2025-08-27.basil").Events[0].Body, `"api_version": "2025-08-27.basil"`)
	assert.Contains(t, with("shopify", "shop", "a.myshopify.com").Headers, Header{"X-Shopify-Shop-Domain", "a.myshopify.com"})
	assert.Equal(t, []int{401}, with("shopify", "refusal", "401").Signature.RefusalStatuses)
}

func TestOptionsShowInAssumptionsAndInTheDigest(t *testing.T) {
	plain := mustLoad(t, "trevex", nil)
	joined := mustLoad(t, "trevex", map[string]string{"signatures": "joined"})

	assert.Contains(t, strings.Join(plain.Assumptions, "\n"), `The option signatures has its default, "single".`)
	assert.Contains(t, strings.Join(joined.Assumptions, "\n"), `The option signatures was changed from "single" to "joined".`)
	assert.NotEqual(t, plain.Digest, joined.Digest)
	assert.Equal(t, plain.Digest, mustLoad(t, "trevex", map[string]string{"signatures": "Single"}).Digest)
}

func TestBadOptionsAreExplained(t *testing.T) {
	for _, c := range []struct{ provider, option, value, want string }{
		{"trevex", "signature", "joined", `trevex has no provider option "signature" (it has retry_waits, signatures); did you mean "signatures"?`},
		{"trevex", "signatures", "both", "provider option signatures: the value must be joined or single"},
		{"trevex", "retry_waits", "60, 300", "provider option retry_waits: each item of waits must be a duration with a unit"},
		{"trevex", "retry_waits", "-1s", "provider option retry_waits: a wait cannot be negative"},
		{"truv", "redirects", "500", "provider option redirects: delivery.redirects must be from 0 to 20"},
		{"stripe", "timeout", "-1s", "provider option timeout: delivery.timeout must be longer than zero"},
		{"stripe", "timeout", "0s", "provider option timeout: delivery.timeout must be longer than zero"},
		{"advanceai", "signed_content", "{nonce}", "provider option signed_content: signature.content must hold {body}"},
		{"shopify", "shop", "a\r\nX-Other: 1", "provider option shop: the value goes into payloads and headers"},
		{"stripe", "api_version", `","type":"`, "provider option api_version: the value goes into payloads and headers"},
	} {
		_, err := Load(c.provider, map[string]string{c.option: c.value})
		assert.ErrorContains(t, err, c.want)
	}
	_, err := parseText(minimal, map[string]string{"a": "b"})
	assert.EqualError(t, err, `acme has no provider options, but "a" is given`)
}

func TestTheManualsExampleOfOptionsLoads(t *testing.T) {
	_, example, found := strings.Cut(readFile(t, "../../../docs/profiles.md"), "```yaml\noptions:")
	require.True(t, found)
	example, _, _ = strings.Cut(example, "```")

	p, err := parseText(minimal+"options:"+example, map[string]string{"plan": "premium"})
	require.NoError(t, err)
	assert.Equal(t, 30*time.Second, p.Delivery.Timeout)
	assert.Equal(t, []time.Duration{time.Minute, 10 * time.Minute}, p.Retry.Waits)
}
