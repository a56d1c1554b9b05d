package probe

import (
	"fmt"
	"io"
	"net"
	"net/http"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/hookconform/hookconform/harness"
)

func startDownstream(t *testing.T) *Downstream {
	downstream, err := NewDownstream("127.0.0.1:0")
	require.NoError(t, err)
	t.Cleanup(func() { downstream.Close() })
	return downstream
}

func callDownstream(t *testing.T, downstream *Downstream, path, contentType, body string) int {
	response, err := http.Post("http://"+downstream.Address().String()+path, contentType, strings.NewReader(body))
	if !assert.NoError(t, err) {
		return 0
	}
	response.Body.Close()
	return response.StatusCode
}

func TestDownstreamFindsTheIDAnywhereAndCountsACallOnce(t *testing.T) {
	downstream := startDownstream(t)
	callDownstream(t, downstream, "/users/a%3A1/approve", "", "")
	callDownstream(t, downstream, "/approve?user=a%3A1", "", "")
	callDownstream(t, downstream, "/approve", "application/x-www-form-urlencoded", "user=a%3A1")
	callDownstream(t, downstream, "/users/a:1", "application/json", `{"user":"a:1","again":"a:1"}`)
	callDownstream(t, downstream, "/approve", "application/json", `{"user":"a:12"}`)
	assertEffect(t, downstream.Effect, "a:1", harness.Effect{Count: 4})
	assertEffect(t, downstream.Effect, "a:2", harness.Effect{})
}

func TestDownstreamFailsOneCallForOneResource(t *testing.T) {
	downstream := startDownstream(t)
	require.NoError(t, downstream.Fail(t.Context(), "r1"))
	assert.Equal(t, http.StatusOK, callDownstream(t, downstream, "/r2", "", ""))
	assert.Equal(t, http.StatusInternalServerError, callDownstream(t, downstream, "/r1", "", ""))
	assertEffect(t, downstream.Effect, "r1", harness.Effect{})
	assert.Equal(t, http.StatusOK, callDownstream(t, downstream, "/r1", "", ""))
	assertEffect(t, downstream.Effect, "r1", harness.Effect{Count: 1})
}

func TestAStalledCallCountsOnRelease(t *testing.T) {
	t.Parallel()
	downstream := startDownstream(t)
	reached, release := downstream.Stall("r1")
	status := make(chan int)
	go func() { status <- callDownstream(t, downstream, "/r1", "", "") }()
	<-reached
	assertEffect(t, downstream.Effect, "r1", harness.Effect{})
	assert.Equal(t, http.StatusOK, callDownstream(t, downstream, "/r1", "", ""), "only one call is held")
	release()
	release()
	assert.Equal(t, http.StatusOK, <-status)
	assertEffect(t, downstream.Effect, "r1", harness.Effect{Count: 2})
}

func TestAbandonedCallsDoNotCount(t *testing.T) {
	for name, body := range map[string]string{"while held": "whole", "in mid-body": "wh"} {
		t.Run(name, func(t *testing.T) {
			downstream := startDownstream(t)
			reached, release := downstream.Stall("r1")
			conn, err := net.DialTCP("tcp", nil, downstream.Address())
			require.NoError(t, err)
			defer conn.Close()
			fmt.Fprintf(conn, "POST /r1 HTTP/1.1\r\nHost: downstream\r\nContent-Length: 5\r\n\r\n%s", body)
			if body == "whole" {
				<-reached
			}
			// Closing only one direction lets the test see when the server has given the call up.
			require.NoError(t, conn.CloseWrite())
			answer, _ := io.ReadAll(conn)
			release()
			assert.NotContains(t, string(answer), "200 OK")
			assertEffect(t, downstream.Effect, "r1", harness.Effect{})
		})
	}
}

func TestDownstreamNamesATakenAddress(t *testing.T) {
	address := startDownstream(t).Address().String()
	_, err := NewDownstream(address)
	assert.ErrorContains(t, err, address)
}
