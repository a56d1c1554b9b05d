package wire

import (
	"bytes"
	"compress/gzip"
	"fmt"
	"net"
	"net/http"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

// endless reads a request, says the start and then repeats the rest until the client hangs up.
func endless(start, rest string, pause time.Duration) func(peer) {
	return func(p peer) {
		p.receive()
		p.say(start)
		p.repeat(rest, pause)
	}
}

func gzipped(t *testing.T, text string) string {
	t.Helper()
	var packed bytes.Buffer
	writer := gzip.NewWriter(&packed)
	_, err := writer.Write([]byte(text))
	require.NoError(t, err)
	require.NoError(t, writer.Close())
	return packed.String()
}

func gzipAnswer(body string) string {
	return fmt.Sprintf("HTTP/1.1 200 OK\r\nContent-Encoding: gzip\r\nContent-Length: %d\r\n\r\n%s", len(body), body)
}

func TestSlowEndpointsTimeOut(t *testing.T) {
	for name, behave := range map[string]func(peer){
		"hangs":          func(p peer) { p.untilClosed() },
		"drips its head": endless("HTTP/1.1 200 OK\r\nX: ", "x", 5*time.Millisecond),
		"drips its body": endless("HTTP/1.1 200 OK\r\n\r\n", "x", 5*time.Millisecond),
	} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			_, err := clientOf(t, behave).Do(t.Context(), small(), brief)
			assert.Equal(t, "timed out", Explain(err))
		})
	}
}

func TestSilenceInsteadOfATLSHandshakeTimesOut(t *testing.T) {
	url := listen(t, func(p peer) { p.untilClosed() })
	_, err := newClient(t, Options{URL: strings.Replace(url, "http", "https", 1)}).Do(t.Context(), small(), brief)
	assert.True(t, IsTimeout(err), "%v", err)
}

func TestBrokenAnswersAreErrors(t *testing.T) {
	const notHTTP, tooLarge = "the answer is not valid HTTP/1.1", "the answer's headers are larger than 256 KiB"
	const cutShort = "connection closed in the middle of the answer"
	tests := map[string]struct {
		behave func(peer)
		want   string
	}{
		"nothing":         {answering(""), "connection closed without an answer"},
		"reset":           {func(p peer) { p.receive(); _ = p.SetLinger(0) }, "connection reset"},
		"garbage":         {endless("", "\x00\xff", 0), notHTTP},
		"bad status":      {answering("HTTP/1.1 hunter2\r\n\r\n"), notHTTP},
		"status zero":     {answering("HTTP/1.1 000 Odd\r\n\r\n"), notHTTP},
		"bad chunk":       {answering("HTTP/1.1 200 OK\r\nTransfer-Encoding: chunked\r\n\r\nzz\r\n"), notHTTP},
		"half a head":     {answering("HTTP/1.1 200 OK\r\nDate"), cutShort},
		"half a body":     {answering("HTTP/1.1 200 OK\r\nContent-Length: 9\r\n\r\nok"), cutShort},
		"endless header":  {endless("HTTP/1.1 200 OK\r\nX: ", strings.Repeat("x", 4096), 0), tooLarge},
		"endless interim": {endless("", strings.Repeat("HTTP/1.1 100 Continue\r\n\r\n", 100), 0), tooLarge},
	}
	for name, test := range tests {
		t.Run(name, func(t *testing.T) {
			response, err := clientOf(t, test.behave).Do(t.Context(), small(), patient)
			assert.Nil(t, response)
			assert.Equal(t, test.want, Explain(err))
		})
	}
}

func TestUnusualAnswersAreReadWithinBounds(t *testing.T) {
	full := strings.Repeat("x", maxBodyBytes)
	tests := map[string]struct {
		behave    func(peer)
		body      string
		truncated bool
	}{
		"interim first":   {answering("HTTP/1.1 100 Continue\r\n\r\nHTTP/1.1 103 Hints\r\nLink: a\r\n\r\n" + okAnswer), "ok", false},
		"HTTP/1.0":        {answering("HTTP/1.0 200 OK\r\n\r\nok"), "ok", false},
		"just fits":       {answering("HTTP/1.1 200 OK\r\n\r\n" + full), full, false},
		"endless":         {endless("HTTP/1.1 200 OK\r\n\r\n", full, 0), full, true},
		"huge length":     {endless("HTTP/1.1 200 OK\r\nContent-Length: 999999999999\r\n\r\n", full, 0), full, true},
		"endless chunks":  {endless("HTTP/1.1 200 OK\r\nTransfer-Encoding: chunked\r\n\r\n", strings.Repeat("1\r\nx\r\n", 999), 0), full, true},
		"gzip":            {answering(gzipAnswer(gzipped(t, "ok"))), "ok", false},
		"gzip that grows": {answering(gzipAnswer(gzipped(t, strings.Repeat(full, 16)))), full, true},
		"not gzip":        {answering(gzipAnswer("plain")), "plain", false},
	}
	for name, test := range tests {
		t.Run(name, func(t *testing.T) {
			response := mustDo(t, clientOf(t, test.behave), small())
			assert.Equal(t, 200, response.Status)
			assert.Equal(t, test.body, string(response.Body))
			assert.Equal(t, test.truncated, response.Truncated)
		})
	}
}

func TestEarlyAnswerToALargeRequestIsRead(t *testing.T) {
	const refusal = "HTTP/1.1 413 Too Large\r\nContent-Length: 0\r\n\r\n"
	large := &Request{Body: make([]byte, 16<<20)}
	for name, linger := range map[string]func(){
		"then closes":        func() {},
		"then stops reading": func() { <-t.Context().Done() },
	} {
		client := clientOf(t, func(p peer) {
			_, _ = p.reader.ReadString('\n')
			p.say(refusal)
			linger()
		})
		assert.Equal(t, 413, mustDo(t, client, large).Status, name)
	}
}

func FuzzReadResponse(f *testing.F) {
	f.Add(okAnswer)
	f.Add("HTTP/1.1 100 Continue\r\n\r\nHTTP/1.1 200 OK\r\nTransfer-Encoding: chunked\r\n\r\n1\r\nx\r\n0\r\n\r\n")
	f.Add(gzipAnswer("\x1f\x8b\x08"))
	f.Fuzz(func(t *testing.T, answer string) {
		near, far := net.Pipe()
		go func() {
			defer far.Close()
			_, _ = far.Write([]byte(answer))
		}()
		conn := newConn(near, near)
		conn.bind(t.Context())
		defer conn.Close()
		response, err := conn.ReadResponse()
		if err != nil {
			require.Less(t, len(err.Error()), 80, "an error must not quote the answer")
			require.False(t, conn.Reusable())
			return
		}
		require.LessOrEqual(t, len(response.Body), maxBodyBytes)
		require.True(t, response.Status >= http.StatusOK || response.Status == http.StatusSwitchingProtocols)
	})
}
