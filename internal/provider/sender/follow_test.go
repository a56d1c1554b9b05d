package sender

import (
	"context"
	"io"
	"net"
	"net/http"
	"net/http/httptest"
	"net/url"
	"sync"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/hookconform/hookconform/internal/network/wire"
)

func TestFollow(t *testing.T) {
	const origin, moved = "POST origin.test/ u body", "POST origin.test/moved?a=1 u body"
	tests := map[string]struct {
		provider string
		status   int
		location string
		allowed  []string
		want     int
		seen     []string
	}{
		"not by most providers":        {"trevex", 307, "/moved", nil, 307, []string{origin}},
		"with the same request":        {"truv", 302, "/moved?a=1", nil, 200, []string{origin, moved}},
		"keeping the login":            {"truv", 308, "http://origin.test/moved?a=1", nil, 200, []string{origin, moved}},
		"only the listed statuses":     {"slack", 307, "/moved", nil, 307, []string{origin}},
		"a loop up to the limit":       {"slack", 301, "/", nil, 301, []string{origin, origin, origin}},
		"not without a location":       {"truv", 302, "", nil, 302, []string{origin}},
		"not to another scheme":        {"truv", 302, "ftp://origin.test/", nil, 302, []string{origin}},
		"not to another host":          {"truv", 302, "http://other.test/moved", []string{"third.test"}, 302, []string{origin}},
		"to an allowed host, no login": {"truv", 302, "//other.test/moved", []string{"Other.test"}, 200, []string{origin, "POST other.test/moved  body"}},
	}
	for name, test := range tests {
		t.Run(name, func(t *testing.T) {
			var mu sync.Mutex
			var seen []string
			server := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
				body, _ := io.ReadAll(r.Body)
				user, _, _ := r.BasicAuth()
				mu.Lock()
				defer mu.Unlock()
				seen = append(seen, r.Method+" "+r.Host+r.RequestURI+" "+user+" "+string(body))
				if r.URL.Path == "/" {
					w.Header().Set("Location", test.location)
					w.WriteHeader(test.status)
				}
			}))
			defer server.Close()
			client, err := wire.NewClient(wire.Options{URL: "http://u:p@origin.test/", Dial: func(ctx context.Context, network, _ string) (net.Conn, error) {
				return new(net.Dialer).DialContext(ctx, network, server.Listener.Addr().String())
			}})
			require.NoError(t, err)
			defer client.Close()
			patient := *load(t, test.provider, nil)
			patient.Delivery.Timeout = 2 * time.Minute

			response, err := Follow(t.Context(), client, &patient, &wire.Request{Body: []byte("body")}, test.allowed)
			require.NoError(t, err)
			assert.Equal(t, test.want, response.Status)
			mu.Lock()
			defer mu.Unlock()
			assert.Equal(t, test.seen, seen)
		})
	}
}

func TestFollowKeepsToTheProvidersTimeOut(t *testing.T) {
	server := httptest.NewServer(http.HandlerFunc(func(http.ResponseWriter, *http.Request) { <-t.Context().Done() }))
	t.Cleanup(server.Close)
	client, err := wire.NewClient(wire.Options{URL: server.URL})
	require.NoError(t, err)
	hasty := *load(t, "truv", nil)
	hasty.Delivery.Timeout = 20 * time.Millisecond
	_, err = Follow(t.Context(), client, &hasty, &wire.Request{}, nil)
	assert.True(t, wire.IsTimeout(err), "%v", err)
}

func TestRedirectNeverLeavesHTTPS(t *testing.T) {
	secure := &url.URL{Scheme: "https", Host: "origin.test"}
	assert.Nil(t, redirectTarget(secure, secure, "http://origin.test/", nil))
	assert.NotNil(t, redirectTarget(secure, secure, "https://origin.test/moved", nil))
}
