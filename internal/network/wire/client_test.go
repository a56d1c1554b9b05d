package wire

import (
	"context"
	"crypto/tls"
	"crypto/x509"
	"errors"
	"io"
	"log"
	"net"
	"net/http"
	"net/http/httptest"
	"strconv"
	"strings"
	"sync/atomic"
	"syscall"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

func mustDo(t *testing.T, client *Client, request *Request) *Response {
	t.Helper()
	response, err := client.Do(t.Context(), request, patient)
	require.NoError(t, err)
	return response
}

func echo(w http.ResponseWriter, r *http.Request) {
	body, _ := io.ReadAll(r.Body)
	_, _ = w.Write(body)
}

// recorder notes each write to a connection.
type recorder struct {
	net.Conn
	note func(data string)
}

func (r recorder) Write(data []byte) (int, error) {
	r.note(string(data))
	return r.Conn.Write(data)
}

func recording(note func(string)) func(context.Context, string, string) (net.Conn, error) {
	return func(ctx context.Context, network, address string) (net.Conn, error) {
		conn, err := new(net.Dialer).DialContext(ctx, network, address)
		return recorder{conn, note}, err
	}
}

func TestRequestIsOneWriteUnlessSplit(t *testing.T) {
	server := httptest.NewServer(http.HandlerFunc(echo))
	defer server.Close()
	var writes []string
	client := newClient(t, Options{URL: server.URL, Dial: recording(func(data string) { writes = append(writes, data) })})

	assert.Equal(t, "aéb", string(mustDo(t, client, &Request{Body: []byte("aéb")}).Body))
	require.Len(t, writes, 1)

	assert.Equal(t, "aéb", string(mustDo(t, client, &Request{Body: []byte("aéb"), SplitAt: []int{2}}).Body))
	require.Len(t, writes, 3)
	assert.Equal(t, "\xa9b", writes[2])

	large := strings.Repeat("x", 3*bufferedBytes)
	assert.Equal(t, large, string(mustDo(t, client, &Request{Body: []byte(large), Chunked: true, SplitAt: []int{5}}).Body))
}

func TestConnectionIsReusedUntilItHasIdledTooLong(t *testing.T) {
	var connections atomic.Int32
	client := clientOf(t, func(p peer) {
		connections.Add(1)
		for p.receive() && p.say(okAnswer) {
			continue
		}
	})
	for range 3 {
		mustDo(t, client, small())
	}
	assert.EqualValues(t, 1, connections.Load())
	assert.Nil(t, client.idle.take(time.Now().Add(2*patient)))
}

func TestEndpointThatClosesEveryConnectionGetsEachRequestOnce(t *testing.T) {
	var requests atomic.Int32
	client := clientOf(t, func(p peer) {
		p.receive()
		requests.Add(1)
		p.say(okAnswer)
	})
	for range 20 {
		assert.Equal(t, 200, mustDo(t, client, small()).Status)
	}
	assert.EqualValues(t, 20, requests.Load())
}

func TestRequestIsNotResentOnceAnAnswerBegan(t *testing.T) {
	var requests atomic.Int32
	client := clientOf(t, func(p peer) {
		for _, answer := range []string{okAnswer, "H"} {
			if p.receive() {
				requests.Add(1)
				p.say(answer)
			}
		}
	})
	mustDo(t, client, small())
	_, err := client.Do(t.Context(), small(), patient)
	require.ErrorIs(t, err, errCutShort)
	assert.EqualValues(t, 2, requests.Load())
}

func TestSurplusBytesAreNotTakenForTheNextAnswer(t *testing.T) {
	client := clientOf(t, func(p peer) {
		for p.receive() {
			p.say("HTTP/1.1 401 No\r\nContent-Length: 0\r\n\r\n" + okAnswer)
		}
	})
	assert.Equal(t, 401, mustDo(t, client, small()).Status)
	assert.Equal(t, 401, mustDo(t, client, small()).Status)
}

func TestHeadAnswerHasNoBody(t *testing.T) {
	client := clientOf(t, answering("HTTP/1.1 200 OK\r\nContent-Length: 50\r\n\r\n"))
	assert.Empty(t, mustDo(t, client, &Request{Method: http.MethodHead}).Body)
}

func TestRateLimitComesBeforeSending(t *testing.T) {
	refused := errors.New("not now")
	client := newClient(t, Options{
		URL:  listen(t, func(peer) { t.Error("a connection was made") }),
		Wait: func(context.Context) error { return refused },
	})
	_, err := client.Do(t.Context(), small(), patient)
	require.ErrorIs(t, err, refused)
	_, err = client.Hold(t.Context(), small(), 1, patient)
	require.ErrorIs(t, err, refused)
	assert.ErrorIs(t, client.Together(t.Context(), []*Request{small()}, patient)[0].Err, refused)
}

func TestCancellingEndsARequest(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	defer cancel()
	client := clientOf(t, func(p peer) {
		p.receive()
		cancel()
		p.untilClosed()
	})
	_, err := client.Do(ctx, small(), time.Hour)
	require.ErrorIs(t, err, context.Canceled)
	assert.False(t, IsTimeout(err))
}

func TestTogetherHoldsEveryLastByteUntilAllAreReady(t *testing.T) {
	const copies = 6
	server := httptest.NewServer(http.HandlerFunc(echo))
	defer server.Close()
	writes := make(chan string, 2*copies)
	client := newClient(t, Options{URL: server.URL, Dial: recording(func(data string) { writes <- data })})
	var requests []*Request
	for i := range copies {
		requests = append(requests, &Request{Body: []byte(strconv.Itoa(i) + "!")})
	}

	for i, result := range client.Together(t.Context(), requests, patient) {
		require.NoError(t, result.Err)
		assert.Equal(t, requests[i].Body, result.Response.Body)
	}
	for i := range 2 * copies {
		assert.Equal(t, i >= copies, <-writes == "!", "write %d", i)
	}
}

func TestTogetherDoesNotWaitForAServerThatTakesOneConnectionAtATime(t *testing.T) {
	turn := make(chan struct{}, 1)
	url := listen(t, func(p peer) {
		answering(okAnswer)(p)
		<-turn
	})
	client := newClient(t, Options{URL: url, Dial: func(ctx context.Context, network, address string) (net.Conn, error) {
		turn <- struct{}{}
		return new(net.Dialer).DialContext(ctx, network, address)
	}})
	client.gathering = brief
	for _, result := range client.Together(t.Context(), []*Request{small(), small(), small()}, patient) {
		assert.NoError(t, result.Err)
	}
}

func TestHoldSendsPartOfTheBody(t *testing.T) {
	received := make(chan string, 1)
	client := clientOf(t, func(p peer) { received <- p.untilClosed() })
	for bodyBytes, want := range map[int]string{0: "", 3: `{"a`, 99: `{"a":1}`} {
		conn, err := client.Hold(t.Context(), small(), bodyBytes, patient)
		require.NoError(t, err)
		conn.Close()
		_, body, found := strings.Cut(<-received, "Content-Length: 7\r\n\r\n")
		assert.True(t, found)
		assert.Equal(t, want, body)
	}
}

func tlsServer(t *testing.T, config *tls.Config) (url string, trusting *tls.Config) {
	t.Helper()
	server := httptest.NewUnstartedServer(http.HandlerFunc(echo))
	server.EnableHTTP2, server.TLS = true, config
	server.Config.ErrorLog = log.New(io.Discard, "", 0)
	server.StartTLS()
	t.Cleanup(server.Close)
	roots := x509.NewCertPool()
	roots.AddCert(server.Certificate())
	return server.URL, &tls.Config{RootCAs: roots}
}

func TestOwnConnectionOverTLS(t *testing.T) {
	url, trusting := tlsServer(t, &tls.Config{NextProtos: []string{"h2", "http/1.1"}})
	client := newClient(t, Options{URL: url, TLS: trusting})
	conn, err := client.Open(t.Context(), patient)
	require.NoError(t, err)
	defer conn.Close()
	assert.Equal(t, "http/1.1", conn.TLS().NegotiatedProtocol)

	data, err := client.Encode(small())
	require.NoError(t, err)
	for range 2 {
		require.NoError(t, conn.Write(data))
		require.NoError(t, conn.AwaitByte())
		response, err := conn.ReadResponse()
		require.NoError(t, err)
		assert.Equal(t, small().Body, response.Body)
		assert.True(t, conn.Reusable())
	}
	conn.SetDeadline(time.Now())
	assert.True(t, IsTimeout(conn.AwaitByte()))
	assert.False(t, conn.Reusable())
}

func TestTLSFailuresAreExplained(t *testing.T) {
	url, trusting := tlsServer(t, nil)
	mutual, _ := tlsServer(t, &tls.Config{ClientAuth: tls.RequireAnyClientCert, MaxVersion: tls.VersionTLS12})
	plain := listen(t, func(p peer) {
		p.say(okAnswer)
		p.untilClosed()
	})
	later := func() time.Time { return time.Now().AddDate(200, 0, 0) }
	for want, options := range map[string]Options{
		"signed by an unknown authority": {URL: url},
		"is for another host":            {URL: url, TLS: &tls.Config{RootCAs: trusting.RootCAs, ServerName: "other.test"}},
		"has expired":                    {URL: url, TLS: &tls.Config{RootCAs: trusting.RootCAs, Time: later}},
		"does not speak TLS":             {URL: strings.Replace(plain, "http", "https", 1)},
		"TLS handshake failed":           {URL: mutual, TLS: trusting},
	} {
		_, err := newClient(t, options).Do(t.Context(), small(), patient)
		assert.Contains(t, Explain(err), want)
		assert.True(t, IsTLS(err), want)
	}
}

func TestConnectFailuresAreExplained(t *testing.T) {
	for want, cause := range map[string]error{
		"connection refused": syscall.ECONNREFUSED,
		"no such host":       &net.DNSError{IsNotFound: true},
	} {
		client := newClient(t, Options{URL: "http://example.test", Dial: func(_ context.Context, _, address string) (net.Conn, error) {
			assert.Equal(t, "example.test:80", address)
			return nil, &net.OpError{Op: "dial", Err: cause}
		}})
		_, err := client.Do(t.Context(), small(), patient)
		assert.Equal(t, want, Explain(err))
		assert.True(t, IsConnectFailure(err))
	}
}
