package wire

import (
	"cmp"
	"errors"
	"fmt"
	"net/http"
	"slices"
	"strconv"
	"strings"
)

// roomForHead lets a typical request be encoded without growing its buffer.
const roomForHead = 512

// encoded is a request as it goes on the wire.
type encoded struct {
	// tail is a large body that follows bytes, and is not worth copying.
	tail   []byte
	method string
	bytes  []byte
	// bodyStart is the length of the head, and pauses are offsets in bytes.
	bodyStart int
	pauses    []int
	// last keeps the connection from being used again.
	last    bool
	hasBody bool
}

// Encode returns the bytes that the client would send for a request.
// It refuses text that would break out of its line, such as CR or LF in a header.
func (c *Client) Encode(r *Request) ([]byte, error) {
	message, err := c.encode(nil, r)
	return message.bytes, err
}

// encode uses the space of buffer if that is enough.
func (c *Client) encode(buffer []byte, r *Request) (encoded, error) {
	if err := checkRequest(r); err != nil {
		return encoded{}, err
	}
	// Only Do brings a buffer, and only Do can write a tail.
	if buffer != nil && len(r.Body) > bufferedBytes && !r.Chunked && len(r.SplitAt) == 0 {
		head := c.appendHead(buffer[:0], r)
		return encoded{method: r.method(), bytes: head, bodyStart: len(head), tail: r.Body}, nil
	}
	out := c.appendHead(slices.Grow(buffer[:0], roomForHead+len(r.Body)), r)
	message := encoded{method: r.method(), bodyStart: len(out)}
	sent := 0
	for _, offset := range sortedOffsets(r.SplitAt) {
		if offset > sent && offset < len(r.Body) {
			out = appendBodyPart(out, r.Body[sent:offset], r.Chunked)
			message.pauses = append(message.pauses, len(out))
			sent = offset
		}
	}
	out = appendBodyPart(out, r.Body[sent:], r.Chunked)
	if r.Chunked {
		out = append(out, "0\r\n\r\n"...)
	}
	message.bytes = out
	return message, nil
}

func sortedOffsets(offsets []int) []int {
	sorted := slices.Clone(offsets)
	slices.Sort(sorted)
	return sorted
}

func (c *Client) appendHead(out []byte, r *Request) []byte {
	target := cmp.Or(r.Target, c.target)
	if path, query, found := strings.Cut(r.Target, "?"); found {
		target = path + "?" + EscapeQuery(query)
	}
	out = append(append(append(out, r.method()...), ' '), target...)
	if r.Query != "" {
		separator := byte('?')
		if strings.Contains(target, "?") {
			separator = '&'
		}
		out = append(append(out, separator), r.Query...)
	}
	out = append(out, " HTTP/1.1\r\n"...)
	if !r.Header.Has("Host") && !c.header.Has("Host") {
		out = appendHeader(out, "Host", c.url.Host)
	}
	for _, header := range r.Header {
		out = appendHeader(out, header.Name, header.Value)
	}
	for _, header := range c.header {
		omitted := slices.ContainsFunc(r.Omit, func(name string) bool { return strings.EqualFold(name, header.Name) })
		if !omitted && !r.Header.Has(header.Name) {
			out = appendHeader(out, header.Name, header.Value)
		}
	}
	bodiless := len(r.Body) == 0 && (r.Method == http.MethodGet || r.Method == http.MethodHead)
	switch {
	case r.Header.Has("Transfer-Encoding"):
	case r.Chunked:
		out = appendHeader(out, "Transfer-Encoding", "chunked")
	case !r.Header.Has("Content-Length") && !bodiless:
		out = appendHeader(out, "Content-Length", strconv.Itoa(len(r.Body)))
	}
	return append(out, "\r\n"...)
}

func appendHeader(out []byte, name, value string) []byte {
	out = append(append(out, name...), ": "...)
	return append(append(out, value...), "\r\n"...)
}

func appendBodyPart(out, part []byte, chunked bool) []byte {
	// An empty chunk would end the body.
	if !chunked || len(part) == 0 {
		return append(out, part...)
	}
	out = append(strconv.AppendInt(out, int64(len(part)), 16), "\r\n"...)
	return append(append(out, part...), "\r\n"...)
}

func checkRequest(r *Request) error {
	if !IsToken(r.method()) {
		return fmt.Errorf("%.40q is not an HTTP method", r.Method)
	}
	if target := r.Target + r.Query; breaksLine(target) || strings.Contains(target, " ") {
		return errors.New("the path or query holds a space or a line break")
	}
	return checkHeaders(r.Header)
}

// checkHeaders never quotes a value, which may be a credential.
func checkHeaders(headers Headers) error {
	for _, header := range headers {
		if !IsToken(header.Name) {
			return fmt.Errorf("%.40q is not a valid header name", header.Name)
		}
		if breaksLine(header.Value) {
			return fmt.Errorf("the value of the header %s holds a line break or a NUL", header.Name)
		}
	}
	return nil
}

func breaksLine(text string) bool {
	return strings.IndexByte(text, '\r') >= 0 || strings.IndexByte(text, '\n') >= 0 || strings.IndexByte(text, 0) >= 0
}

// IsToken reports whether a text can be a method or the name of a header, by RFC 9110, section 5.6.2.
func IsToken(text string) bool {
	for i := range len(text) {
		c := text[i]
		alphanumeric := 'a' <= c && c <= 'z' || 'A' <= c && c <= 'Z' || '0' <= c && c <= '9'
		if !alphanumeric && strings.IndexByte("-!#$%&'*+.^_`|~", c) < 0 {
			return false
		}
	}
	return text != ""
}
