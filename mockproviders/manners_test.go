package mockproviders_test

import (
	"io"
	"net/http"
	"net/http/httptest"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/hookconform/hookconform/mockproviders"
)

func deliverTo(t *testing.T, provider string, handler http.HandlerFunc) []mockproviders.Attempt {
	t.Helper()
	server := httptest.NewServer(handler)
	defer server.Close()
	attempts, err := newProvider(t, provider, anySecret).Deliver(t.Context(), server.URL, mockproviders.Event{})
	require.NoError(t, err)
	return attempts
}

func TestEveryProviderSendsOneUserAgent(t *testing.T) {
	for _, name := range mockproviders.Names() {
		request, err := newProvider(t, name, anySecret).Request("/?tenant=trébol", mockproviders.Event{})
		require.NoError(t, err)
		assert.Len(t, request.Header.Values("User-Agent"), 1, name)
		assert.Equal(t, "tenant=tr%C3%A9bol", request.URL.RawQuery)
		deliverTo(t, name, func(_ http.ResponseWriter, r *http.Request) {
			assert.Equal(t, []string{request.UserAgent()}, r.Header.Values("User-Agent"), name)
		})
	}
}

func TestRetryAfterLengthensAWaitOnlyWhereTheProviderHonoursIt(t *testing.T) {
	busy := func(w http.ResponseWriter, _ *http.Request) {
		w.Header().Set("Retry-After", "3600")
		w.WriteHeader(http.StatusServiceUnavailable)
	}
	attempts := deliverTo(t, "standard", busy)
	require.Len(t, attempts, 10)
	assert.Equal(t, time.Hour, attempts[1].After)
	assert.Equal(t, 2*time.Hour, attempts[4].After-attempts[3].After, "the schedule's own wait is longer")
	assert.Equal(t, time.Minute, deliverTo(t, "trevex", busy)[1].After)
}

func TestA303IsFollowedWithAGETAndSoIsWhatComesAfterIt(t *testing.T) {
	attempts := deliverTo(t, "truv", func(w http.ResponseWriter, r *http.Request) {
		if r.URL.Path == "/" {
			http.Redirect(w, r, "/done", http.StatusSeeOther)
			return
		}
		body, _ := io.ReadAll(r.Body)
		assert.Equal(t, http.MethodGet, r.Method)
		assert.Empty(t, string(body)+r.Header.Get("Content-Type")+r.Header.Get("Content-Length"))
		if r.URL.Path == "/done" {
			http.Redirect(w, r, "/done/", http.StatusTemporaryRedirect)
		}
	})
	require.Len(t, attempts, 1)
	assert.True(t, attempts[0].Acknowledged)
}
