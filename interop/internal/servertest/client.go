// Package servertest drives a mock server from tests, and receives what it delivers.
package servertest

import (
	"bufio"
	"encoding/json"
	"io"
	"maps"
	"net/http"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/require"
	"github.com/tidwall/gjson"
)

// Patience is how long a test waits for something that must happen.
const Patience = 2 * time.Minute

// Object is a JSON object in a request.
type Object = map[string]any

// Client calls a server's API, and holds each exchange against its OpenAPI description.
type Client struct {
	T   testing.TB
	URL string
	// Header goes with every request. Host in it replaces the URL's.
	Header http.Header
}

// Connect waits for the serve command to print its address, and returns a client for it.
func Connect(t testing.TB, stdout io.Reader) Client {
	t.Helper()
	banner, err := bufio.NewReader(stdout).ReadString('\n')
	require.NoError(t, err)
	_, url, found := strings.Cut(strings.TrimSpace(banner), "listening on ")
	require.True(t, found, banner)
	return Client{T: t, URL: url}
}

// With returns a client that also sends a header.
func (c Client) With(name, value string) Client {
	header := http.Header{}
	maps.Copy(header, c.Header)
	header.Set(name, value)
	c.Header = header
	return c
}

// Call sends a request such as "GET /healthz", and requires a status of its answer.
// A body that is a string goes as it is, and any other as JSON.
func (c Client) Call(route string, body any, status int) gjson.Result {
	c.T.Helper()
	text, raw := body.(string)
	if !raw && body != nil {
		encoded, err := json.Marshal(body)
		require.NoError(c.T, err)
		text = string(encoded)
	}
	method, path, _ := strings.Cut(route, " ")
	request, err := http.NewRequestWithContext(c.T.Context(), method, c.URL+path, strings.NewReader(text))
	require.NoError(c.T, err)
	maps.Copy(request.Header, c.Header)
	request.Host = c.Header.Get("Host")
	response, err := http.DefaultClient.Do(request)
	require.NoError(c.T, err)
	defer response.Body.Close()
	answer, err := io.ReadAll(response.Body)
	require.NoError(c.T, err)
	require.Equal(c.T, status, response.StatusCode, "%s answered %s", route, answer)

	described, err := description()
	require.NoError(c.T, err)
	require.NoError(c.T, described.check(request, []byte(text), status, answer), route)
	return gjson.ParseBytes(answer)
}

// Get requires a path to answer 200.
func (c Client) Get(path string) gjson.Result {
	c.T.Helper()
	return c.Call("GET "+path, nil, http.StatusOK)
}

// Register adds an endpoint.
func (c Client) Register(endpoint Object) gjson.Result {
	c.T.Helper()
	return c.Call("POST /api/endpoints", endpoint, http.StatusCreated)
}

// Fire fires an event and waits until the attempts that are due at once have been made.
func (c Client) Fire(event any) gjson.Result {
	c.T.Helper()
	fired := c.Call("POST /api/events", event, http.StatusAccepted)
	c.Advance("0s")
	return fired
}

// Advance moves the clock by a duration or, if that is empty, to the next attempt.
func (c Client) Advance(by string) gjson.Result {
	c.T.Helper()
	return c.Call("POST /api/clock/advance", Object{"by": by}, http.StatusOK)
}

// Await polls a path until the value at a gjson query is the wanted one.
func (c Client) Await(path, query, want string) {
	c.T.Helper()
	for deadline := time.Now().Add(Patience); ; time.Sleep(5 * time.Millisecond) {
		got := c.Get(path).Get(query).String()
		if got == want || time.Now().After(deadline) {
			require.Equal(c.T, want, got, "%s of %s", query, path)
			return
		}
	}
}

// Gaps returns the times between a delivery's attempts, on the server's clock.
func Gaps(delivery gjson.Result) []time.Duration {
	var gaps []time.Duration
	times := delivery.Get("attempts.#.at").Array()
	for i := 1; i < len(times); i++ {
		gaps = append(gaps, times[i].Time().Sub(times[i-1].Time()))
	}
	return gaps
}
