package wire

import (
	"bytes"
	"compress/gzip"
	"errors"
	"io"
	"net/http"
	"slices"
	"strings"
)

const (
	// maxHeadBytes covers the status line, the headers and any 1xx answers before them.
	maxHeadBytes = 256 << 10
	maxBodyBytes = 64 << 10
	// maxFramedBytes leaves room for a body sent in one-byte chunks.
	maxFramedBytes = 8 * maxBodyBytes
)

// meter stands between a connection and the parser. It limits what one answer may consume,
// and keeps the connection's own error apart from the parser's.
type meter struct {
	reader   io.Reader
	left     int
	answered bool
	err      error
	// head keeps the bytes that are read while inHead is set, for a second look at what the parser refuses.
	head   []byte
	inHead bool
}

func (m *meter) Read(buffer []byte) (n int, err error) {
	if m.left <= 0 {
		m.err = errTooLarge
		return 0, m.err
	}
	n, m.err = m.reader.Read(buffer[:min(len(buffer), m.left)])
	m.left -= n
	if m.inHead {
		m.head = append(m.head, buffer[:n]...)
	}
	m.answered = m.answered || n > 0
	return n, m.err
}

// cause says why parsing failed. The parser's own error is dropped: it quotes the
// endpoint's bytes, which may be long or hold a secret.
func (m *meter) cause() error {
	switch {
	case m.err == nil:
		return errNotHTTP
	case m.answered && isHangUp(m.err):
		return errCutShort
	}
	return m.err
}

func (c *Conn) read(method string) (*Response, error) {
	defer func() { c.source.left = maxHeadBytes }()
	head, err := c.readHead(method) //nolint:bodyclose // closing would read an endless body to its end
	if err != nil {
		return nil, c.fail(err)
	}
	c.source.left = maxFramedBytes
	response := &Response{Status: head.StatusCode, Header: head.Header}
	response.Body, response.Truncated, err = readBounded(head.Body, head.ContentLength)
	if err != nil {
		// Where only the end of the connection ends the body, a reset is one way to end it.
		endsWithConnection := head.ContentLength < 0 && !slices.Contains(head.TransferEncoding, "chunked")
		if !endsWithConnection || !isHangUp(err) {
			return nil, c.fail(c.source.cause())
		}
	}
	// Bytes beyond the answer would be mistaken for the answer to the next request.
	if head.Close || response.Truncated || c.reader.Buffered() > 0 || head.StatusCode == http.StatusSwitchingProtocols {
		c.reusable = false
	}
	if slices.Contains(head.TransferEncoding, "gzip") {
		response.gunzip()
	}
	if strings.EqualFold(head.Header.Get("Content-Encoding"), "gzip") {
		response.gunzip()
	}
	return response, nil
}

// readHead skips interim answers such as 100 Continue.
func (c *Conn) readHead(method string) (*http.Response, error) {
	var request *http.Request
	if method == http.MethodHead {
		request = &http.Request{Method: method}
	}
	for {
		// Garbage may never bring the line break that the parser waits for.
		if first, err := c.reader.Peek(1); err != nil || first[0] != 'H' {
			return nil, c.source.cause()
		}
		head, err := c.parseHead(request)
		switch {
		case err != nil:
			return nil, c.source.cause()
		case head.StatusCode < http.StatusContinue:
			return nil, errNotHTTP
		case head.StatusCode >= http.StatusOK || head.StatusCode == http.StatusSwitchingProtocols:
			return head, nil
		}
	}
}

// readBounded returns what it has read even beside an error. length is negative if unknown.
func readBounded(body io.Reader, length int64) (data []byte, truncated bool, err error) {
	if body == http.NoBody {
		return nil, false, nil
	}
	if 0 <= length && length <= maxBodyBytes {
		data = make([]byte, length)
		n, err := io.ReadFull(body, data)
		return data[:n], false, err
	}
	data, err = io.ReadAll(io.LimitReader(body, maxBodyBytes+1))
	if len(data) > maxBodyBytes || errors.Is(err, errTooLarge) {
		return data[:min(len(data), maxBodyBytes)], true, nil
	}
	return data, false, err
}

// gunzip keeps as much as can be unpacked, or else the bytes as they came.
func (r *Response) gunzip() {
	unpacked, err := gzip.NewReader(bytes.NewReader(r.Body))
	if err != nil {
		return
	}
	data, truncated, err := readBounded(unpacked, -1)
	if err == nil || len(data) > 0 {
		r.Body, r.Truncated = data, r.Truncated || truncated || err != nil
	}
}
