package wire

import (
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

func TestEncode(t *testing.T) {
	tests := map[string]struct {
		options Options
		request Request
		want    string
	}{
		"headers keep their case and order": {
			Options{URL: "http://example.test"},
			Request{Header: Headers{{"x-b", "\xff"}, {"X-A", ""}, {"x-b", "2"}}, Body: []byte("hi")},
			"POST / HTTP/1.1\r\nHost: example.test\r\nx-b: \xff\r\nX-A: \r\nx-b: 2\r\nUser-Agent: hookconform/dev\r\nContent-Length: 2\r\n\r\nhi",
		},
		"the client's headers give way to the request's": {
			Options{URL: "https://u:p%40@example.test:8443/a%2Fb?k=v w#top", Header: Headers{{"X-Key", "1"}, {"X-Other", "2"}}},
			Request{Header: Headers{{"x-key", ""}}, Query: "q=1"},
			"POST /a%2Fb?k=v%20w&q=1 HTTP/1.1\r\nHost: example.test:8443\r\nx-key: \r\nX-Other: 2\r\nAuthorization: Basic dTpwQA==\r\nUser-Agent: hookconform/dev\r\nContent-Length: 0\r\n\r\n",
		},
		"splits end chunks": {
			Options{URL: "http://[::1]/"},
			Request{Chunked: true, Body: []byte("0123456789abc"), SplitAt: []int{99, 12, 0, 1, 1}},
			"POST / HTTP/1.1\r\nHost: [::1]\r\nUser-Agent: hookconform/dev\r\nTransfer-Encoding: chunked\r\n\r\n1\r\n0\r\nb\r\n123456789ab\r\n1\r\nc\r\n0\r\n\r\n",
		},
		"a stated host and length stand": {
			Options{URL: "http://example.test"},
			Request{Header: Headers{{"host", "other"}, {"content-length", "9"}}, Body: []byte("hi")},
			"POST / HTTP/1.1\r\nhost: other\r\ncontent-length: 9\r\nUser-Agent: hookconform/dev\r\n\r\nhi",
		},
		"GET has no length": {
			Options{URL: "HTTP://example.test/x"},
			Request{Method: "GET", Query: "q=1"},
			"GET /x?q=1 HTTP/1.1\r\nHost: example.test\r\nUser-Agent: hookconform/dev\r\n\r\n",
		},
	}
	for name, test := range tests {
		t.Run(name, func(t *testing.T) {
			data, err := newClient(t, test.options).Encode(&test.request)
			require.NoError(t, err)
			assert.Equal(t, test.want, string(data))
		})
	}
}

func TestEncodeRefusesTextThatLeavesItsLine(t *testing.T) {
	client := newClient(t, Options{URL: "http://example.test"})
	for want, request := range map[string]Request{
		"the value of the header A holds a line break or a NUL": {Header: Headers{{"A", "secret\r\nB: 1"}}},
		`"A: 1" is not a valid header name`:                     {Header: Headers{{"A: 1", ""}}},
		`"GET /" is not an HTTP method`:                         {Method: "GET /"},
		"the path or query holds a space or a line break":       {Query: "a\n"},
	} {
		_, err := client.Encode(&request)
		assert.EqualError(t, err, want)
	}
}

func TestNewClientNamesWhatIsWrongWithoutQuotingTheURL(t *testing.T) {
	for url, want := range map[string]string{
		"example.test/hunter2":            "must start with http:// or https://",
		"http:///hunter2":                 "has no host",
		"http://u:hunter2@example.test/%": "is malformed",
		"http://example.test:70000":       "between 1 and 65535",
		"https://trébol.test":             "xn-- form",
	} {
		_, err := NewClient(Options{URL: url})
		require.ErrorContains(t, err, want)
		assert.NotContains(t, err.Error(), "hunter2")
	}
}

func TestHeadersMatchInAnyCase(t *testing.T) {
	request := &Request{Header: Headers{{"a", "1"}, {"B", "2"}, {"A", "3"}}, Body: []byte("x")}
	clone := request.Clone()
	clone.Header.Set("A", "4")
	clone.Header.Set("c", "5")
	clone.Header.Del("b")
	clone.Body[0] = 'y'
	assert.Equal(t, Headers{{"a", "4"}, {"c", "5"}}, clone.Header)
	assert.Equal(t, "5", clone.Header.Get("C"))
	assert.Equal(t, &Request{Header: Headers{{"a", "1"}, {"B", "2"}, {"A", "3"}}, Body: []byte("x")}, request)
}

func TestIsLoopback(t *testing.T) {
	for _, host := range []string{"localhost", "LOCALHOST.", "app.localhost:80", "127.8.0.1", "::1", "[::1]", "[::1]:80", "::ffff:127.0.0.1"} {
		assert.True(t, IsLoopback(host), host)
	}
	for _, host := range []string{"", "localhost.example.test", "127.0.0.1.example.test", "notlocalhost", "192.0.2.1:80"} {
		assert.False(t, IsLoopback(host), host)
	}
}
