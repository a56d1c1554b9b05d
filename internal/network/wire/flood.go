package wire

import (
	"bytes"
	"context"
	"strconv"
	"sync"
	"time"
)

// mebibyte is the size of the pieces that a flood is made of.
const mebibyte = 1 << 20

// floodChunk is one piece with its chunk's framing. All floods share it.
var floodChunk = sync.OnceValue(func() []byte { return appendBodyPart(nil, bytes.Repeat([]byte(" "), mebibyte), true) })

// Flood sends a request on a new connection, with that many MiB of spaces after its body, and stops
// as soon as the endpoint answers or hangs up. cutOff reports that it did so before the end had been sent.
func (c *Client) Flood(ctx context.Context, r *Request, mebibytes int, timeout time.Duration) (response *Response, cutOff bool, err error) {
	r = r.Clone()
	piece, end := floodChunk(), []byte("0\r\n\r\n")
	if !r.Chunked {
		r.Header.Set("Content-Length", strconv.Itoa(len(r.Body)+mebibytes*mebibyte+1))
		piece, end = piece[bytes.IndexByte(piece, '\n')+1:][:mebibyte], []byte(" ")
	}
	message, err := c.admit(ctx, nil, r)
	if err != nil {
		return nil, false, err
	}
	conn, err := c.Open(ctx, timeout)
	if err != nil {
		return nil, false, err
	}
	defer conn.Close()
	start := message.bytes
	if r.Chunked {
		start = bytes.TrimSuffix(start, end)
	}

	// An answer is the endpoint's word on the whole body only if it comes after the last piece.
	answered, ended := make(chan struct{}), make(chan bool, 1)
	go func() {
		_, err := conn.stream.Write(start)
		for i := 0; i < mebibytes && err == nil; i++ {
			_, err = conn.stream.Write(piece)
		}
		select {
		case <-answered:
			ended <- false
		case <-time.After(readPause):
			if err == nil {
				_, err = conn.stream.Write(end)
			}
			ended <- err == nil
		}
	}()
	response, err = conn.read(message.method)
	close(answered)
	conn.socket.Close()
	return response, !<-ended && !IsTimeout(err), err
}
