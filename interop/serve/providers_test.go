package serve

import (
	"net/http"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/hookconform/hookconform/fixtures/receiver"
	"github.com/hookconform/hookconform/internal/mockserver"
	"github.com/hookconform/hookconform/internal/provider/profile"
	"github.com/hookconform/hookconform/interop/internal/servertest"
)

// reference registers the reference receiver, which verifies with code of its own.
func (r rig) reference(provider, signingSecret string) *receiver.Receiver {
	endpoint, err := receiver.New(receiver.Options{Provider: provider, Secret: secret})
	require.NoError(r.T, err)
	r.T.Cleanup(func() { assert.NoError(r.T, endpoint.Close()) })
	r.Register(object{"provider": provider, "secret": signingSecret, "url": servertest.NewReceiver(r.T, endpoint).URL + "/webhook"})
	return endpoint
}

// Some of these providers wait only seconds, so a late answer on a busy machine is given further tries.
const tries = 10

func TestTheReferenceReceiverTakesEveryEventOfEveryProvider(t *testing.T) {
	for _, provider := range profile.Names() {
		t.Run(provider, func(t *testing.T) {
			t.Parallel()
			mock := start(t, mockserver.Options{})
			endpoint := mock.reference(provider, secret)
			mock.reference(provider, "whsec_YW5vdGhlci1zaWduaW5nLXNlY3JldA==")
			types := mock.Get("/api/providers").Get(`providers.#(name=="` + provider + `").events`).Array()
			require.NotEmpty(t, types)

			for _, eventType := range types {
				var resource, status string
				for i := 0; i < tries && status != "delivered"; i++ {
					fired := mock.Fire(object{"provider": provider, "type": eventType.Str})
					resource = fired.Get("resource_id").Str
					status = mock.Get("/api/deliveries/" + fired.Get("delivery_ids.0").Raw).Get("status").Str
				}
				require.Equal(t, "delivered", status, eventType.Str)
				count, _, err := endpoint.Effect(resource)
				require.NoError(t, err)
				assert.Equal(t, 1, count, eventType.Str)
			}
			assert.Equal(t, "[]", mock.Get("/api/deliveries?endpoint_id=2&status=delivered").Get("deliveries").Raw, "under another secret")
		})
	}
}

func TestTheReferenceReceiverAnswersSlacksHandshake(t *testing.T) {
	mock := start(t, mockserver.Options{})
	mock.reference("slack", secret)
	var outcome string
	for i := 0; i < tries && outcome != `["url_verification","delivered"]`; i++ {
		outcome = mock.Call("POST /api/endpoints/1/handshake", nil, http.StatusOK).Get("[attempts.0.request.body.@fromstr.type,status]").Raw
	}
	assert.Equal(t, `["url_verification","delivered"]`, outcome)
}
