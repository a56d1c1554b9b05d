package wire

import (
	"net/http"
	"sync/atomic"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

func TestAConnectionThatMayHoldAnUnreadBodyIsNotReused(t *testing.T) {
	for name, test := range map[string]struct {
		request     Request
		status      string
		connections int64
	}{
		"an accepted POST":      {Request{Body: []byte("x")}, "200", 1},
		"a refusal of no body":  {Request{Method: http.MethodGet}, "404", 1},
		"a refused body":        {Request{Body: []byte("x")}, "401", 2},
		"chunks":                {Request{Body: []byte("x"), Chunked: true}, "200", 2},
		"a GET with a body":     {Request{Method: http.MethodGet, Body: []byte("x")}, "200", 2},
		"one that is marked so": {Request{Body: []byte("x"), Last: true}, "200", 2},
	} {
		var connections atomic.Int64
		client := clientOf(t, func(p peer) {
			for connections.Add(1); p.receive(); {
				p.say("HTTP/1.1 " + test.status + " X\r\nContent-Length: 0\r\n\r\n")
			}
		})
		for range 2 {
			_, err := client.Do(t.Context(), &test.request, time.Minute)
			require.NoError(t, err, name)
		}
		assert.Equal(t, test.connections, connections.Load(), name)
	}
}

func TestARequestThatAReusedConnectionDropsLeavesATrace(t *testing.T) {
	url := listen(t, func(p peer) {
		if p.receive() && p.say("HTTP/1.1 200 OK\r\nContent-Length: 0\r\n\r\n") {
			p.receive()
		}
	})
	send := func(client *Client) (*Response, error) { return client.Do(t.Context(), small(), time.Minute) }

	resending := newClient(t, Options{URL: url})
	for _, resent := range []bool{false, true} {
		response, err := send(resending)
		require.NoError(t, err)
		assert.Equal(t, resent, response.Resent)
	}

	once := newClient(t, Options{URL: url, SendOnce: true})
	for _, dropped := range []bool{false, true, false, false} {
		_, err := send(once)
		assert.Equal(t, dropped, IsDropped(err))
		assert.Equal(t, dropped, err != nil)
	}
}
