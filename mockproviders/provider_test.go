package mockproviders_test

import (
	"net/http"
	"net/http/httptest"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/hookconform/hookconform/mockproviders"
)

// anySecret is valid base64 after its prefix, which Standard Webhooks demands.
const anySecret = "whsec_dGVzdA=="

func newProvider(t *testing.T, name, secret string, options ...mockproviders.Option) *mockproviders.Provider {
	t.Helper()
	provider, err := mockproviders.New(name, secret, options...)
	require.NoError(t, err)
	return provider
}

func TestOwnBodyAndClockGiveAKnownSignature(t *testing.T) {
	trevex := newProvider(t, "TREVEX", "whsec_test", mockproviders.WithClock(func() time.Time { return time.Unix(1700000000, 0) }))
	request, err := trevex.Request("/", mockproviders.Event{Body: []byte(`{"a":1}`)})
	require.NoError(t, err)
	assert.Equal(t, "38877139021993b830af32feea6e18a8da83eb2f6e49ee50bd9e4cf4ca4d3789", request.Header.Get("X-Trevex-Signature"))
}

func TestOptionsReachTheProfile(t *testing.T) {
	request, err := newProvider(t, "standard", anySecret, mockproviders.WithOption("headers", "svix")).Request("/", mockproviders.Event{ID: "msg_1"})
	require.NoError(t, err)
	assert.Equal(t, "msg_1", request.Header.Get("svix-id"))
}

func TestEveryListedTypeAndDefectCanBeBuilt(t *testing.T) {
	for _, name := range mockproviders.Names() {
		provider := newProvider(t, name, anySecret)
		for _, eventType := range provider.EventTypes() {
			_, err := provider.Request("/", mockproviders.Event{Type: eventType})
			assert.NoError(t, err, "%s %s", name, eventType)
		}
		require.Contains(t, provider.Defects(), "wrong-key")
		for _, defect := range provider.Defects() {
			_, err := provider.Forge("/", mockproviders.Event{}, defect)
			assert.NoError(t, err, "%s %s", name, defect)
		}
	}
}

func TestForgeKeepsWhatLiesOutsideHeadersAndBody(t *testing.T) {
	truv := newProvider(t, "truv", anySecret)
	assert.Regexp(t, `^tenant=1&.*test=true`, mockproviders.Must(truv.Forge("/?tenant=1", mockproviders.Event{}, "test-query")).URL.RawQuery)
	assert.Equal(t, []string{"chunked"}, mockproviders.Must(truv.Forge("/", mockproviders.Event{}, "chunked-forgery")).TransferEncoding)
}

func TestMistakesAreNamed(t *testing.T) {
	truv := newProvider(t, "truv", anySecret)
	failure := func(_ any, err error) error { return err }
	for want, err := range map[string]error{
		`did you mean "stripe"`:         failure(mockproviders.New("strpe", "s")),
		"secret is empty":               failure(mockproviders.New("truv", "")),
		"sends one signature a request": failure(mockproviders.New("truv", "s", mockproviders.WithPreviousSecret("old"))),
		`no event type "nope"`:          failure(truv.Request("/", mockproviders.Event{Type: "nope"})),
		"does not apply":                failure(truv.Forge("/", mockproviders.Event{}, "changed-timestamp")),
		"cannot be planted":             failure(truv.Forge("/", mockproviders.Event{Body: []byte{}}, "changed-body")),
		"must start with http":          failure(truv.Deliver(t.Context(), "/webhook", mockproviders.Event{})),
	} {
		assert.ErrorContains(t, err, want)
	}
	assert.Panics(t, func() { mockproviders.Must(mockproviders.New("strpe", "s")) })
}

func TestDeliverRunsAWholeScheduleOverTLS(t *testing.T) {
	server := httptest.NewTLSServer(http.HandlerFunc(func(w http.ResponseWriter, _ *http.Request) {
		http.Error(w, "down", http.StatusBadGateway)
	}))
	defer server.Close()
	trusting := server.Client().Transport.(*http.Transport).TLSClientConfig

	attempts, err := newProvider(t, "standard", anySecret, mockproviders.WithTLS(trusting)).Deliver(t.Context(), server.URL, mockproviders.Event{})
	require.NoError(t, err)
	require.Len(t, attempts, 10)
	last := attempts[9]
	assert.Equal(t, 75*time.Hour+35*time.Minute+5*time.Second, last.After)
	assert.Equal(t, "down\n", string(last.Body))
	assert.False(t, last.Acknowledged)
}
