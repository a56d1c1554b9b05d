package wire

import (
	"bufio"
	"bytes"
	"io"
	"net/http"
	"net/http/httputil"
	"regexp"
	"slices"
	"strings"
)

var (
	transferEncodingLine = regexp.MustCompile(`(?im)^transfer-encoding:(.*)\n`)
	contentLengthLine    = regexp.MustCompile(`(?im)^content-length:.*\n`)
	// compressions are the registered transfer codings other than chunked.
	compressions = []string{"gzip", "x-gzip", "deflate", "compress", "x-compress"}
)

// parseHead is http.ReadResponse, which knows no transfer coding but chunked, with the others of RFC 9112, section 7.
func (c *Conn) parseHead(request *http.Request) (*http.Response, error) {
	waiting, _ := c.reader.Peek(c.reader.Buffered()) // what is buffered can be peeked at
	c.source.head, c.source.inHead = append(c.source.head[:0], waiting...), true
	response, err := http.ReadResponse(c.reader, request)
	c.source.inHead = false
	if err == nil {
		return response, nil
	}
	head := c.source.head[:len(c.source.head)-c.reader.Buffered()]
	codings := compressedCodings(head)
	if codings == nil {
		return nil, err
	}
	// Without its framing, the head is that of a body which ends with the connection.
	unframed := contentLengthLine.ReplaceAll(transferEncodingLine.ReplaceAll(head, nil), nil)
	response, err = http.ReadResponse(bufio.NewReader(bytes.NewReader(unframed)), request)
	if err != nil || response.Body == http.NoBody {
		return response, err
	}
	response.TransferEncoding, response.Body = codings, io.NopCloser(c.reader)
	if slices.Contains(codings, "chunked") {
		response.Body = io.NopCloser(httputil.NewChunkedReader(c.reader))
	}
	return response, nil
}

// compressedCodings lists a head's transfer codings if they are compressions, perhaps followed by chunked.
func compressedCodings(head []byte) (codings []string) {
	for _, line := range transferEncodingLine.FindAllSubmatch(head, -1) {
		codings = append(codings, strings.Fields(strings.ToLower(strings.ReplaceAll(string(line[1]), ",", " ")))...)
	}
	for i, coding := range codings {
		if endsInChunks := coding == "chunked" && i > 0 && i == len(codings)-1; !endsInChunks && !slices.Contains(compressions, coding) {
			return nil
		}
	}
	return codings
}
