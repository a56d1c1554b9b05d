// Package wire speaks HTTP/1.1 over TCP and TLS with control of the bytes: the case and order
// of headers, where writes are split, and when the last byte goes. net/http allows none of that.
// Whatever an endpoint answers, the time and memory spent on it are bounded.
package wire

import (
	"bytes"
	"net/http"
	"slices"
	"strings"
	"time"
)

// Header is one header line, spelt as it is sent.
type Header struct {
	Name  string
	Value string
}

// Headers are sent in order. Their methods match names in any case.
type Headers []Header

// Get returns the first value under a name, or "".
func (h Headers) Get(name string) string {
	if i := h.index(name); i >= 0 {
		return h[i].Value
	}
	return ""
}

// Has reports whether a name is present, even with an empty value.
func (h Headers) Has(name string) bool { return h.index(name) >= 0 }

// Set leaves one value under a name. A header that exists keeps its place and spelling.
func (h *Headers) Set(name, value string) {
	i := h.index(name)
	if i < 0 {
		h.Add(name, value)
		return
	}
	kept := Header{Name: (*h)[i].Name, Value: value}
	h.Del(name)
	*h = slices.Insert(*h, i, kept)
}

// Del removes every value under a name.
func (h *Headers) Del(name string) {
	*h = slices.DeleteFunc(*h, func(header Header) bool { return strings.EqualFold(header.Name, name) })
}

// Add appends a header, even if the name is present.
func (h *Headers) Add(name, value string) {
	*h = append(*h, Header{Name: name, Value: value})
}

func (h Headers) index(name string) int {
	return slices.IndexFunc(h, func(header Header) bool {
		return len(header.Name) == len(name) && strings.EqualFold(header.Name, name)
	})
}

// Request is what to send to a client's URL.
type Request struct {
	// Method is POST when empty.
	Method string
	// Header gains Host, and Content-Length or Transfer-Encoding, unless it has them.
	Header Headers
	// Omit names headers of the client's that this request goes without.
	Omit    []string
	Body    []byte
	Chunked bool
	// SplitAt lists offsets in Body at which a write ends and a short pause follows.
	// In a chunked request they also end the chunks.
	SplitAt []int
	// Target, if set, is the path and query to use in place of the URL's own.
	Target string
	// Query is appended to the URL's own.
	Query string
	// Last keeps its connection from being used again, without telling the endpoint. That is
	// so anyway after chunks, after a body that is not a POST's, and after a body that is refused.
	Last bool
}

// Clone returns a copy that shares nothing with the request.
func (r *Request) Clone() *Request {
	clone := *r
	clone.Header = slices.Clone(r.Header)
	clone.Omit = slices.Clone(r.Omit)
	clone.Body = bytes.Clone(r.Body)
	clone.SplitAt = slices.Clone(r.SplitAt)
	return &clone
}

func (r *Request) method() string {
	if r.Method == "" {
		return http.MethodPost
	}
	return r.Method
}

// Response is an endpoint's final answer.
type Response struct {
	Status int
	Header http.Header
	// Body holds at most the first 64 KiB, with gzip undone.
	Body      []byte
	Truncated bool
	// Duration runs to the end of the answer, and includes connecting where that was needed.
	Duration time.Duration
	// Resent is set when a reused connection dropped the request, and this is the answer to a second copy.
	Resent bool
}

// Result is the outcome of one of several requests.
type Result struct {
	Response *Response
	Err      error
}
