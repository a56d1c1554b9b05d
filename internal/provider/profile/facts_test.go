package profile

import (
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"github.com/tidwall/gjson"

	"github.com/hookconform/hookconform/internal/provider/payload"
)

func TestProfilesDemandWhatTheirProvidersDocument(t *testing.T) {
	assert.Equal(t, 10*time.Second, mustLoad(t, "onfido", nil).Delivery.Timeout)
	assert.Equal(t, []int{200}, mustLoad(t, "veriff", nil).Delivery.Success)
	for _, name := range []string{"advanceai", "trebol", "stripe", "sumsub", "onfido"} {
		p := mustLoad(t, name, nil)
		assert.True(t, p.Delivery.HTTPSOnly, name)
		assert.Equal(t, "must", p.Level("transport.https"), name)
	}
}

func TestPayloadsHoldThePublishedValues(t *testing.T) {
	for _, test := range []struct{ provider, event, path, want string }{
		{"veriff", "abandoned", "verification.code", "9104"},
		{"veriff", "review", "verification.code", "9121"},
		{"veriff", "declined", "verification.[reasonCode,reason]", `[102,"Suspected document tampering"]`},
		{"veriff", "resubmission_requested", "verification.[reasonCode,reason]", `[204,"Poor image quality"]`},
		{"trebol", "verification_item.v2.internal_status_changed", "data.internal_status", "pending_validation"},
		{"advanceai", "COMPLETED", "data.type", "COMPLETED"},
		{"advanceai", "SUBMIT_COMPLETED", "data.type", "SUBMIT_COMPLETED"},
		{"advanceai", "KYB_COMPANY_CHECK_STATUS", "data.type", "KYB_COMPANY_CHECK_STATUS"},
		{"advanceai", "AML_OGS_UPDATE", "data.type", "AML_OGS_UPDATE"},
	} {
		event, err := mustLoad(t, test.provider, nil).Event(test.event)
		require.NoError(t, err)
		body, err := payload.Render(event.Body, payload.Values{ResourceID: "1", EventType: event.Type, State: event.State})
		require.NoError(t, err)
		assert.Equal(t, test.want, gjson.GetBytes(body, test.path).String(), test)
	}
}

func TestSvixIsAnotherNameOfStandardWebhooks(t *testing.T) {
	assert.Equal(t, "standard", mustLoad(t, "Svix", nil).Name)
	assert.Equal(t, "svix-id", mustLoad(t, "svix", map[string]string{"headers": "svix"}).EventID.Header)
}

func TestAnOptionMayRepeatAWait(t *testing.T) {
	p := mustLoad(t, "veriff", map[string]string{"retry_waits": "1s, 2x1m, 1h"})
	assert.Equal(t, []time.Duration{time.Second, time.Minute, time.Minute, time.Hour}, p.Retry.Waits)

	for waits, want := range map[string]string{
		"201x1s": "limit of 200 retries", "9000000000000000000x1s, 200x1s": "limit of 200 retries", "0x1s": "must be a duration", "2xsoon": "must be a duration",
	} {
		_, err := Load("veriff", map[string]string{"retry_waits": waits})
		assert.ErrorContains(t, err, want, waits)
	}
}

func TestDisablingNeedsAnAnswerThatStopsTheRetries(t *testing.T) {
	_, err := parseText(minimal+"retry: {stop_disables: true}\n", nil)
	assert.ErrorContains(t, err, "stop_disables needs retry.stop_statuses or retry.stop_header")
}

func TestAVersion1ProfileKeepsItsDigest(t *testing.T) {
	assert.Equal(t, "sha256:e35ab5cc8c6009856e15d665f10ff900bbd2f6371f584dc9ee7407af2739627a", mustLoad(t, compatProfile, nil).Digest)
}
