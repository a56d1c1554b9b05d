package wire

import (
	"bufio"
	"io"
	"net"
	"net/http"
	"sync"
	"testing"
	"time"

	"github.com/stretchr/testify/require"
)

const (
	// patient is the time-out of a request that is expected to end by itself.
	patient = 2 * time.Minute
	// brief is the time-out of a request that is expected to run out of time.
	brief = 50 * time.Millisecond

	okAnswer = "HTTP/1.1 200 OK\r\nContent-Length: 2\r\n\r\nok"
)

// peer is the endpoint's side of one connection.
type peer struct {
	*net.TCPConn
	reader *bufio.Reader
}

// receive reads one whole request, and reports whether there was one.
func (p peer) receive() bool {
	request, err := http.ReadRequest(p.reader)
	if err == nil {
		_, err = io.Copy(io.Discard, request.Body)
	}
	return err == nil
}

func (p peer) say(text string) bool {
	_, err := io.WriteString(p, text)
	return err == nil
}

func (p peer) repeat(text string, pause time.Duration) {
	for p.say(text) {
		time.Sleep(pause)
	}
}

// untilClosed returns all that the client sends until it hangs up.
func (p peer) untilClosed() string {
	data, _ := io.ReadAll(p.reader)
	return string(data)
}

// listen serves each connection with behave, and closes it when that returns.
func listen(t *testing.T, behave func(peer)) (url string) {
	t.Helper()
	listener, err := net.Listen("tcp", "127.0.0.1:0")
	require.NoError(t, err)
	var running sync.WaitGroup
	running.Go(func() {
		for {
			conn, err := listener.Accept()
			if err != nil {
				return
			}
			running.Go(func() {
				defer conn.Close()
				behave(peer{conn.(*net.TCPConn), bufio.NewReader(conn)})
			})
		}
	})
	t.Cleanup(func() {
		listener.Close()
		running.Wait()
	})
	return "http://" + listener.Addr().String()
}

// newClient returns a client whose own time limits cannot run out on a slow machine.
func newClient(t *testing.T, options Options) *Client {
	t.Helper()
	client, err := NewClient(options)
	require.NoError(t, err)
	client.idle.maxIdle, client.gathering = patient, patient
	t.Cleanup(client.Close)
	return client
}

func clientOf(t *testing.T, behave func(peer)) *Client {
	t.Helper()
	return newClient(t, Options{URL: listen(t, behave)})
}

// answering reads a request, says the text and closes.
func answering(text string) func(peer) {
	return func(p peer) {
		p.receive()
		p.say(text)
	}
}

func small() *Request { return &Request{Body: []byte(`{"a":1}`)} }
