package wire

import (
	"fmt"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

func TestAQueryIsPercentEncodedAndOtherwiseLeftAlone(t *testing.T) {
	for query, want := range map[string]string{
		"tenant=trébol":            "tenant=tr%C3%A9bol",
		"a=\xff":                   "a=%FF",
		`a="<b c>"&d={x|y}^[\]`:    "a=%22%3Cb%20c%3E%22&d=%7Bx%7Cy%7D%5E%5B%5C%5D",
		"share=100%&b=%zz":         "share=100%25&b=%25zz",
		"z=%c3%A9+b&a=/?:@;,'(~)*": "z=%c3%A9+b&a=/?:@;,'(~)*",
	} {
		sent, err := newClient(t, Options{URL: "http://example.test/é?" + query}).Encode(&Request{})
		require.NoError(t, err)
		assert.Contains(t, string(sent), "POST /%C3%A9?"+want+" HTTP/1.1\r\n")
	}
	sent, err := newClient(t, Options{URL: "http://example.test"}).Encode(&Request{Target: "/effects?tenant=trébol"})
	require.NoError(t, err)
	assert.Contains(t, string(sent), "POST /effects?tenant=tr%C3%A9bol HTTP/1.1\r\n")
}

func TestEachRequestHasExactlyOneUserAgent(t *testing.T) {
	named := func(agent string) Headers { return Headers{{Name: "user-agent", Value: agent}} }
	for want, given := range map[string]struct{ client, request Headers }{
		"hookconform/dev": {},
		"the-users":       {client: named("the-users")},
		"the-providers":   {request: named("the-providers")},
	} {
		sent, err := newClient(t, Options{URL: "http://example.test", Header: given.client}).Encode(&Request{Header: given.request})
		require.NoError(t, err)
		head := strings.ToLower(string(sent))
		assert.Contains(t, head, "\r\nuser-agent: "+want+"\r\n")
		assert.Equal(t, 1, strings.Count(head, "user-agent"))
	}
}

func TestAnAnswerInACompressingTransferCodingIsRead(t *testing.T) {
	const status = "HTTP/1.1 202 Accepted\r\n"
	packed := gzipped(t, "ok")
	chunks := fmt.Sprintf("\r\n%x\r\n%s\r\n0\r\n\r\n", len(packed), packed)
	for name, test := range map[string]struct{ answer, body string }{
		"in chunks":           {status + "Transfer-Encoding: gzip, chunked\r\n" + chunks, "ok"},
		"on two lines":        {status + "transfer-encoding: GZIP\r\nTransfer-Encoding: chunked\r\nContent-Length: 1\r\n" + chunks, "ok"},
		"until the end":       {status + "Transfer-Encoding: gzip\r\n\r\n" + packed, "ok"},
		"after 100 Continue":  {"HTTP/1.1 100 Continue\r\n\r\n" + status + "Transfer-Encoding: gzip, chunked\r\n" + chunks, "ok"},
		"after a long header": {status + "X: " + strings.Repeat("x", 10000) + "\r\nTransfer-Encoding: gzip, chunked\r\n" + chunks, "ok"},
		"left as it is":       {status + "Transfer-Encoding: compress, chunked\r\n" + chunks, packed},
	} {
		response, err := clientOf(t, answering(test.answer)).Do(t.Context(), small(), patient)
		if assert.NoError(t, err, name) {
			assert.Equal(t, 202, response.Status, name)
			assert.Equal(t, test.body, string(response.Body), name)
		}
	}
	for answer, want := range map[string]error{
		status + "Transfer-Encoding: nonsense, chunked\r\n" + chunks:         errNotHTTP,
		status + "Transfer-Encoding: gzip, chunked\r\nno colon\r\n" + chunks: errNotHTTP,
		status + "Transfer-Encoding: gzip, chunked\r\n" + chunks[:10]:        errCutShort,
	} {
		_, err := clientOf(t, answering(answer)).Do(t.Context(), small(), patient)
		assert.ErrorIs(t, err, want, "%q", answer)
	}
}
