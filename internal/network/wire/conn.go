package wire

import (
	"bufio"
	"context"
	"crypto/tls"
	"net"
	"net/http"
	"time"
)

const (
	// readPause is long enough for a server to read one write before the next arrives.
	readPause = 20 * time.Millisecond
	// bufferedBytes is as much as a socket takes without the endpoint reading any of it.
	bufferedBytes = 16 << 10
	// earlyAcceptGrace is how long an endpoint that accepts a request early may take to read the rest.
	earlyAcceptGrace = 2 * time.Second
)

// Conn is one connection to an endpoint. Only Close may be called beside another method.
type Conn struct {
	// socket is the TCP connection, and stream is the same or the TLS session over it.
	socket, stream net.Conn
	source         meter
	reader         *bufio.Reader

	ctx       context.Context
	unbind    func() bool
	lastWrite time.Time
	reusable  bool
}

func newConn(socket, stream net.Conn) *Conn {
	c := &Conn{socket: socket, stream: stream, source: meter{reader: stream, left: maxHeadBytes}, reusable: true}
	c.reader = bufio.NewReader(&c.source)
	return c
}

// bind makes the end of ctx close the connection, until unbind is called.
func (c *Conn) bind(ctx context.Context) {
	c.ctx = ctx
	c.unbind = context.AfterFunc(ctx, func() { c.socket.Close() })
}

// Write sends bytes as they are, in one write.
func (c *Conn) Write(data []byte) error {
	c.lastWrite = time.Now()
	if _, err := c.stream.Write(data); err != nil {
		return c.fail(err)
	}
	return nil
}

// SetDeadline bounds every later read and write.
func (c *Conn) SetDeadline(deadline time.Time) {
	// This fails only on a closed connection, which the next read or write reports.
	_ = c.socket.SetDeadline(deadline)
}

// AwaitByte blocks until the first byte of an answer has arrived, and leaves it to be read.
func (c *Conn) AwaitByte() error {
	if _, err := c.reader.Peek(1); err != nil {
		return c.fail(err)
	}
	return nil
}

// ReadResponse reads the next final answer. Its Duration counts from the latest Write.
func (c *Conn) ReadResponse() (*Response, error) {
	response, err := c.read(http.MethodPost)
	if err != nil {
		return nil, err
	}
	response.Duration = time.Since(c.lastWrite)
	return response, nil
}

// Reusable reports whether another request may follow on this connection.
func (c *Conn) Reusable() bool { return c.reusable }

// TLS describes the TLS session, and is nil for plain HTTP.
func (c *Conn) TLS() *tls.ConnectionState {
	secured, ok := c.stream.(*tls.Conn)
	if !ok {
		return nil
	}
	state := secured.ConnectionState()
	return &state
}

// Close hangs up. It sends no TLS close alert, because that write could block.
func (c *Conn) Close() {
	c.unbind()
	c.socket.Close()
}

// fail retires the connection, and blames the context if its end was what closed it.
func (c *Conn) fail(err error) error {
	c.reusable = false
	if c.ctx.Err() != nil {
		return c.ctx.Err()
	}
	return err
}

// roundTrip writes a request and reads its answer. An endpoint may answer, and close, before
// it has read everything, so the answer is looked for even when the write fails.
func (c *Conn) roundTrip(message encoded) (*Response, error) {
	c.source.answered = false
	if len(message.bytes)+len(message.tail) <= bufferedBytes {
		complete := c.writeParts(message)
		response, err := c.read(message.method)
		c.reusable = c.reusable && complete
		return response, err
	}

	// A large write blocks while the endpoint is not reading, so read beside it.
	written := make(chan bool, 1)
	go func() { written <- c.writeParts(message) }()
	response, err := c.read(message.method)
	grace := readPause
	if err == nil && response.Status < http.StatusMultipleChoices {
		grace = earlyAcceptGrace
	}
	select {
	case complete := <-written:
		c.reusable = c.reusable && complete
	case <-time.After(grace):
		c.reusable = false
		c.socket.Close()
		<-written
	}
	return response, err
}

// writeParts reports whether the whole request went out.
func (c *Conn) writeParts(message encoded) bool {
	sent := 0
	for _, pause := range message.pauses {
		if _, err := c.stream.Write(message.bytes[sent:pause]); err != nil {
			return false
		}
		sent = pause
		time.Sleep(readPause)
	}
	_, err := c.stream.Write(message.bytes[sent:])
	if err == nil && len(message.tail) > 0 {
		_, err = c.stream.Write(message.tail)
	}
	return err == nil
}
