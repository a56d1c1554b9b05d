package probe

import (
	"context"
	"io"
	"net/http"
	"net/http/httptest"
	"strings"
	"sync/atomic"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/hookconform/hookconform/harness"
)

const (
	// patient is never reached, and impatient is for calls that never end.
	patient   = 2 * time.Minute
	impatient = 50 * time.Millisecond
)

func serveURL(t *testing.T, timeout time.Duration, handler http.HandlerFunc) (*URL, Func) {
	server := httptest.NewServer(handler)
	t.Cleanup(server.Close)
	address, err := NewURL(server.URL+"/effects/{resource_id}?id={resource_id}", map[string]string{"X-Token": "open"}, nil, timeout)
	require.NoError(t, err)
	t.Cleanup(func() { address.Close() })
	count, err := address.Probe()
	require.NoError(t, err)
	return address, count
}

func reply(status int, body string, header ...string) http.HandlerFunc {
	return func(w http.ResponseWriter, _ *http.Request) {
		if header != nil {
			w.Header().Set(header[0], header[1])
		}
		w.WriteHeader(status)
		_, _ = io.WriteString(w, body)
	}
}

func assertEffect(t *testing.T, count Func, resource string, want harness.Effect) {
	t.Helper()
	got, err := count(t.Context(), resource)
	require.NoError(t, err)
	assert.Equal(t, want, got, resource)
}

func TestURLEscapesTheIDAndSendsTheHeaders(t *testing.T) {
	const id = "a/b c&d=é+#?"
	_, count := serveURL(t, patient, func(w http.ResponseWriter, r *http.Request) {
		assert.Equal(t, "/effects/"+id, r.URL.Path)
		assert.Equal(t, 2, strings.Count(r.URL.EscapedPath(), "/"))
		assert.Equal(t, id, r.URL.Query().Get("id"))
		assert.Equal(t, "open", r.Header.Get("X-Token"))
		reply(http.StatusOK, `{"count":2,"state":"done"}`)(w, r)
	})
	assertEffect(t, count, id, harness.Effect{Count: 2, State: "done"})
}

func TestURLKeepsItsConnection(t *testing.T) {
	_, count := serveURL(t, patient, func(w http.ResponseWriter, r *http.Request) {
		reply(http.StatusOK, `{"count":0,"state":"`+r.RemoteAddr+`"}`)(w, r)
	})
	peers := map[string]bool{}
	const polls = 30
	for range polls {
		effect, err := count(t.Context(), "r")
		require.NoError(t, err)
		peers[effect.State] = true
	}
	assert.Less(t, len(peers), polls)
}

func TestNotFoundIsZeroForAProbeButAnErrorForAHook(t *testing.T) {
	address, count := serveURL(t, patient, reply(http.StatusNotFound, "<h1>Not found</h1>"))
	assertEffect(t, count, "r", harness.Effect{})
	_, err := address.Post(t.Context(), "r")
	assert.EqualError(t, err, "answered 404: <h1>Not found</h1>")
}

func TestHookPostsTheID(t *testing.T) {
	address, _ := serveURL(t, patient, func(w http.ResponseWriter, r *http.Request) {
		assert.Equal(t, http.MethodPost, r.Method)
		body, _ := io.ReadAll(r.Body)
		reply(http.StatusCreated, string(body))(w, r)
	})
	answer, err := address.Post(t.Context(), `r"1`)
	require.NoError(t, err)
	assert.JSONEq(t, `{"resource_id":"r\"1"}`, answer)
}

func TestURLsThatMisbehave(t *testing.T) {
	endless := func(chunk string, gap time.Duration) http.HandlerFunc {
		return func(w http.ResponseWriter, r *http.Request) {
			for ; r.Context().Err() == nil; time.Sleep(gap) {
				_, _ = io.WriteString(w, chunk)
				w.(http.Flusher).Flush()
			}
		}
	}
	for name, c := range map[string]struct {
		handler http.HandlerFunc
		timeout time.Duration
		want    string
	}{
		"login page":  {reply(http.StatusOK, "<html>Sign in</html>"), patient, "answered '<html>Sign in</html>'"},
		"redirect":    {reply(http.StatusFound, "", "Location", "/login?token=t"), patient, "a redirect to '/login', which is not followed"},
		"error":       {reply(http.StatusInternalServerError, "0"), patient, "answered 500: 0"},
		"refusal":     {reply(http.StatusUnauthorized, ""), patient, "answered 401"},
		"long pause":  {reply(http.StatusTooManyRequests, "", "Retry-After", "3600"), patient, "answered 429 and is not to be asked again for"},
		"dated pause": {reply(http.StatusTooManyRequests, "", "Retry-After", "Fri, 01 Jan 2100 00:00:00 GMT"), patient, "answered 429"},
		"cut short":   {reply(http.StatusOK, "1", "Content-Length", "2"), patient, "gave no whole answer: connection closed in the middle"},
		"hang-up":     {func(http.ResponseWriter, *http.Request) { panic(http.ErrAbortHandler) }, patient, "gave no whole answer: connection closed without"},
		"flood":       {endless(strings.Repeat(" ", 4096), 0), patient, "more than 64 KiB"},
		"drip":        {endless(" ", 5*time.Millisecond), impatient, "did not answer within 50ms"},
		"hang":        {func(_ http.ResponseWriter, r *http.Request) { <-r.Context().Done() }, impatient, "did not answer within 50ms"},
	} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			_, count := serveURL(t, c.timeout, c.handler)
			_, err := count(t.Context(), "r")
			require.ErrorContains(t, err, c.want)
			assert.NotContains(t, err.Error(), "id=", "the query may hold a token")
		})
	}
}

func TestURLHonoursRetryAfter(t *testing.T) {
	t.Parallel()
	var calls atomic.Int32
	_, count := serveURL(t, patient, func(w http.ResponseWriter, r *http.Request) {
		if calls.Add(1) == 1 {
			reply(http.StatusTooManyRequests, "", "Retry-After", "1")(w, r)
		} else {
			reply(http.StatusOK, "1")(w, r)
		}
	})
	start := time.Now()
	assertEffect(t, count, "r", harness.Effect{Count: 1})
	assert.GreaterOrEqual(t, time.Since(start), time.Second)
	assert.EqualValues(t, 2, calls.Load())
}

func TestAPauseHoldsBackLaterCallsToo(t *testing.T) {
	var calls atomic.Int32
	_, count := serveURL(t, patient, func(w http.ResponseWriter, r *http.Request) {
		calls.Add(1)
		reply(http.StatusTooManyRequests, "", "Retry-After", "3600")(w, r)
	})
	for range 3 {
		_, err := count(t.Context(), "r")
		require.ErrorIs(t, err, errRateLimited)
	}
	assert.EqualValues(t, 1, calls.Load())
}

func TestAnIDOnlyInTheFragmentIsRefused(t *testing.T) {
	address, err := NewURL("http://127.0.0.1/effects#{resource_id}", nil, nil, patient)
	require.NoError(t, err)
	_, err = address.Probe()
	assert.EqualError(t, err, "needs {resource_id} in its URL")
}

func TestGoFunctionsThatMisbehave(t *testing.T) {
	for want, c := range map[string]struct {
		count   Func
		timeout time.Duration
	}{
		"failed: unexpected EOF": {func(context.Context, string) (e harness.Effect, _ error) { return e, io.ErrUnexpectedEOF }, patient},
		"negative":               {func(context.Context, string) (harness.Effect, error) { return harness.Effect{Count: -1}, nil }, patient},
		"panicked: no map":       {func(context.Context, string) (harness.Effect, error) { panic("no map") }, patient},
		"did not answer within":  {func(context.Context, string) (e harness.Effect, _ error) { <-t.Context().Done(); return e, nil }, impatient},
	} {
		_, err := Function(c.count, c.timeout)(t.Context(), "r")
		assert.ErrorContains(t, err, want)
	}
}
