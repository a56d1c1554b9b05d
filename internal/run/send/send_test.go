package send

import (
	"context"
	"net/http"
	"net/http/httptest"
	"sync/atomic"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/hookconform/hookconform/harness"
	"github.com/hookconform/hookconform/internal/network/wire"
	"github.com/hookconform/hookconform/internal/provider/sender"
	"github.com/hookconform/hookconform/internal/run/fleet"
)

const secret = "a-signing-secret"

func prepare(t *testing.T, endpoint harness.Endpoint) *Job {
	t.Helper()
	endpoint.Provider, endpoint.Secret = "stripe", secret
	job, err := Prepare(t.Context(), Request{Endpoint: endpoint})
	require.NoError(t, err)
	t.Cleanup(job.Close)
	return job
}

// answering starts an endpoint that gives these statuses in turn.
func answering(t *testing.T, statuses ...int) harness.Endpoint {
	var requests atomic.Int32
	server := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, _ *http.Request) {
		w.WriteHeader(statuses[int(requests.Add(1)-1)%len(statuses)])
	}))
	t.Cleanup(server.Close)
	return harness.Endpoint{URL: server.URL, ProviderOptions: map[string]string{"retry_waits": "1m"}}
}

// steps is an Observer that notes what it is told.
type steps []any

func (s *steps) Sending(sender.Event)            { *s = append(*s, "sending") }
func (s *steps) Waiting(_, actual time.Duration) { *s = append(*s, actual) }
func (s *steps) GaveUp()                         { *s = append(*s, "gave up") }
func (s *steps) Attempted(response *wire.Response, err error) {
	if err == nil {
		*s = append(*s, response.Status)
	}
}

func TestOnlyARemoteHostHasARateByDefault(t *testing.T) {
	for url, want := range map[string]float64{"http://localhost:1": 0, "http://[::1]:1": 0, "https://staging.example": fleet.DefaultRate} {
		assert.Equal(t, want, prepare(t, harness.Endpoint{URL: url}).Rate, url)
		assert.Equal(t, 5.0, prepare(t, harness.Endpoint{URL: url, Rate: 5}).Rate, url)
	}
}

func TestAPreviewNeedsNoURLAndShowsNoCredential(t *testing.T) {
	text, err := prepare(t, harness.Endpoint{Headers: map[string]string{"X-Token": "a-header-token"}}).Preview()
	require.NoError(t, err)
	assert.Contains(t, text, "POST /webhook ")
	assert.Contains(t, text, "X-Token: [redacted]")
}

func TestAnUnknownTypeIsFoundBeforeAnythingIsSent(t *testing.T) {
	_, err := Prepare(t.Context(), Request{Endpoint: harness.Endpoint{Provider: "stripe", Secret: secret}, Event: sender.EventSpec{Type: "nothing"}})
	assert.ErrorContains(t, err, `no event type "nothing"`)
}

func TestRetriesEndWithAnAcknowledgementOrWithTheSchedule(t *testing.T) {
	var seen steps
	require.NoError(t, prepare(t, answering(t, 500, 200)).WithRetries(t.Context(), 60000, &seen))
	assert.Equal(t, steps{"sending", 500, time.Millisecond, 200}, seen)

	seen = nil
	assert.ErrorIs(t, prepare(t, answering(t, 500)).WithRetries(t.Context(), 60000, &seen), ErrNotAcknowledged)
	assert.Equal(t, steps{"sending", 500, time.Millisecond, 500, "gave up"}, seen)
}

func TestOneRefusalAmongManyIsNoSuccess(t *testing.T) {
	summary, err := prepare(t, answering(t, 200, 500, 200)).Many(t.Context(), 3, 1)
	require.ErrorIs(t, err, ErrNotAcknowledged)
	assert.Equal(t, 2, summary.Acknowledged)
}

func TestAnInterruptionIsNotBlamedOnTheEndpoint(t *testing.T) {
	ended, cancel := context.WithCancel(t.Context())
	cancel()
	assert.ErrorIs(t, prepare(t, answering(t, 500)).Once(ended, new(steps)), ErrInterrupted)
}
