package dispatch

import (
	"log/slog"
	"net/http"
	"net/http/httptest"
	"sync/atomic"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/hookconform/hookconform/internal/mockserver/store"
)

// scripted is a dispatcher on a stepped clock, with one endpoint that gives the status it is told to, and asks for an hour's pause.
type scripted struct {
	*Dispatcher
	t                *testing.T
	registered       store.Endpoint
	status, requests atomic.Int32
}

func newScripted(t *testing.T, provider string) *scripted {
	t.Helper()
	s := &scripted{t: t}
	server := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		assert.NotEmpty(t, r.UserAgent())
		s.requests.Add(1)
		w.Header().Set("Retry-After", "3600")
		w.WriteHeader(int(s.status.Load()))
	}))
	t.Cleanup(server.Close)
	data, err := store.Open("")
	require.NoError(t, err)
	t.Cleanup(func() { assert.NoError(t, data.Close()) })
	providers, err := LoadCatalog(nil, nil)
	require.NoError(t, err)
	s.Dispatcher, err = New(Options{Store: data, Providers: providers, TimeScale: 1, Stepped: true, Logger: slog.New(slog.DiscardHandler)})
	require.NoError(t, err)
	t.Cleanup(s.Close)
	s.registered, err = s.Register(store.Endpoint{Provider: provider, URL: server.URL})
	require.NoError(t, err)
	return s
}

// fire returns once the endpoint, if it is sent the event, has answered with the status.
func (s *scripted) fire(status int32) []store.Delivery {
	s.status.Store(status)
	_, deliveries, err := s.Fire(Firing{Provider: s.registered.Provider})
	require.NoError(s.t, err)
	s.requestsAfter(0)
	return deliveries
}

func (s *scripted) requestsAfter(wait time.Duration) int {
	require.NoError(s.t, s.Advance(s.t.Context(), wait))
	return int(s.requests.Load())
}

func TestA410DisablesAStandardWebhooksEndpointUntilItIsEnabled(t *testing.T) {
	s := newScripted(t, "svix")
	assert.Equal(t, "standard", s.registered.Provider)
	s.fire(http.StatusInternalServerError)
	s.fire(http.StatusGone)

	stored, err := s.store.Endpoints()
	require.NoError(t, err)
	assert.True(t, stored[0].Disabled)
	assert.Empty(t, s.fire(http.StatusOK))
	assert.Equal(t, 2, s.requestsAfter(24*time.Hour), "the first event's retry waits too")

	_, err = s.Update(s.registered.ID, func(e *store.Endpoint) error {
		e.Disabled = false
		return nil
	})
	require.NoError(t, err)
	assert.Equal(t, 3, s.requestsAfter(0))
	assert.Len(t, s.fire(http.StatusOK), 1)
}

func TestA410IsOneMoreFailureToOtherProviders(t *testing.T) {
	s := newScripted(t, "trevex")
	s.fire(http.StatusGone)
	assert.Equal(t, 2, s.requestsAfter(time.Minute))
	assert.Len(t, s.fire(http.StatusOK), 1)
}

func TestAStandardWebhooksRetryWaitsForRetryAfter(t *testing.T) {
	s := newScripted(t, "standard")
	s.fire(http.StatusServiceUnavailable)
	assert.Equal(t, 1, s.requestsAfter(59*time.Minute))
	assert.Equal(t, 2, s.requestsAfter(time.Minute))
}
