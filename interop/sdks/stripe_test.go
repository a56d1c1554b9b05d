package sdks

import (
	"fmt"
	"io"
	"net/http"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"github.com/stripe/stripe-go/v85/webhook"

	"github.com/hookconform/hookconform/internal/dev/testkit"
	"github.com/hookconform/hookconform/internal/provider/sender"
	"github.com/hookconform/hookconform/internal/provider/variation"
	"github.com/hookconform/hookconform/mockproviders"
)

func TestStripeGoAgreesWithTheExamplesOfMockproviders(t *testing.T) {
	const secret = "whsec_test"
	stripe := mockproviders.Must(mockproviders.New("stripe", secret))
	construct := func(request *http.Request) (handled string, err error) {
		body, err := io.ReadAll(request.Body)
		require.NoError(t, err)
		event, err := webhook.ConstructEvent(body, request.Header.Get("Stripe-Signature"), secret)
		if err != nil {
			return "", err
		}
		return fmt.Sprintf("%s %s", event.Type, event.Data.Object["id"]), nil
	}

	handled, err := construct(mockproviders.Must(stripe.Request("/webhook", mockproviders.Event{Type: "invoice.paid", Resource: "in_42"})))
	require.NoError(t, err)
	assert.Equal(t, "invoice.paid in_42", handled)
	for _, defect := range []string{"no-signature", "wrong-key", "changed-body"} {
		_, err := construct(mockproviders.Must(stripe.Forge("/webhook", mockproviders.Event{}, defect)))
		assert.Error(t, err, defect)
	}
}

func TestRotationVerifiesUnderEitherSecret(t *testing.T) {
	request, err := mockproviders.Must(mockproviders.New("stripe", "new", mockproviders.WithPreviousSecret("old"))).Request("/", mockproviders.Event{})
	require.NoError(t, err)
	body, err := io.ReadAll(request.Body)
	require.NoError(t, err)
	for secret, valid := range map[string]bool{"new": true, "old": true, "other": false} {
		assert.Equal(t, valid, webhook.ValidatePayload(body, request.Header.Get("Stripe-Signature"), secret) == nil, secret)
	}
}

// The main module's tests cannot import stripe-go, and rely on testkit.SignedByStripe in its place.
func TestTheStandInForStripeGoJudgesAsItDoes(t *testing.T) {
	l := connect(t, stripeGo, nil)
	verdicts := map[bool]int{}
	for _, v := range variation.All() {
		for _, form := range v.Forms(l.profile) {
			request := form.Build(l.draft(sender.EventSpec{State: form.State}))
			if request == nil {
				continue
			}
			header, secret := request.Header.Get("Stripe-Signature"), string(l.key)
			valid := webhook.ValidatePayload(request.Body, header, secret) == nil
			assert.Equal(t, valid, testkit.SignedByStripe(request.Body, header, secret), "%s: %.200s", v.Name, header)
			verdicts[valid]++
		}
	}
	assert.Greater(t, verdicts[true], 10)
	assert.Greater(t, verdicts[false], 50)
}
