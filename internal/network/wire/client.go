package wire

import (
	"cmp"
	"context"
	"crypto/tls"
	"encoding/base64"
	"net"
	"net/http"
	"net/url"
	"slices"
	"strings"
	"sync"
	"time"

	"github.com/hookconform/hookconform/internal/support/version"
)

// UserAgent goes with each request that names no other, since firewalls turn away those without one.
func UserAgent() string { return "hookconform/" + version.String() }

// requestBuffers spare Do its largest allocation.
var requestBuffers = sync.Pool{New: func() any { return new([bufferedBytes]byte) }}

// Options describe an endpoint and how to reach it.
type Options struct {
	// URL may hold a user and password, which are sent as Basic authentication.
	URL string
	TLS *tls.Config
	// Header is added to each request that does not have those names.
	Header Headers
	// Dial replaces the plain TCP dialler.
	Dial func(ctx context.Context, network, addr string) (net.Conn, error)
	// Wait is a rate limit. It is called before each request, outside that request's time-out.
	Wait func(ctx context.Context) error
	// ResponseTime, if known, shortens the time that Together gives a quick endpoint to read what comes before the last bytes.
	ResponseTime time.Duration
	// SendOnce leaves it to the caller to send a request again when a reused connection drops it.
	// The client then reuses no more connections.
	SendOnce bool
}

// Client sends requests to one URL. It is safe for concurrent use.
type Client struct {
	options Options
	url     *url.URL
	address string
	// target is the path and query of the request line.
	target string
	header Headers
	tls    *tls.Config // nil for plain HTTP
	idle   pool
	// gathering is how long Together waits for its connections.
	gathering time.Duration
}

// NewClient checks the options. It connects to nothing yet.
func NewClient(options Options) (*Client, error) {
	parsed, address, err := parseURL(options.URL)
	if err != nil {
		return nil, err
	}
	if err := checkHeaders(options.Header); err != nil {
		return nil, err
	}
	if options.Dial == nil {
		options.Dial = new(net.Dialer).DialContext
	}
	c := &Client{
		options:   options,
		url:       parsed,
		address:   address,
		target:    parsed.RequestURI(),
		header:    slices.Clone(options.Header),
		idle:      pool{maxIdle: maxIdle},
		gathering: maxGathering,
	}
	if parsed.User != nil && !c.header.Has("Authorization") {
		password, _ := parsed.User.Password()
		c.header.Add("Authorization", "Basic "+base64.StdEncoding.EncodeToString([]byte(parsed.User.Username()+":"+password)))
	}
	if !c.header.Has("User-Agent") {
		c.header.Add("User-Agent", UserAgent())
	}
	if parsed.Scheme == "https" {
		c.tls = tlsConfigFor(parsed.Hostname(), options.TLS)
	}
	return c, nil
}

func tlsConfigFor(host string, base *tls.Config) *tls.Config {
	config := new(tls.Config)
	if base != nil {
		config = base.Clone()
	}
	if config.ServerName == "" {
		config.ServerName = host
	}
	config.NextProtos = []string{"http/1.1"}
	return config
}

// At returns a new client with the same options for another URL.
func (c *Client) At(url string) (*Client, error) {
	options := c.options
	options.URL = url
	return NewClient(options)
}

// URL returns a copy of the client's URL.
func (c *Client) URL() *url.URL {
	clone := *c.url
	return &clone
}

// Close closes the idle connections, and those in use once their requests end.
func (c *Client) Close() { c.idle.close() }

// Do sends a request and reads the answer, all within the time-out.
//
// It reuses connections. If the endpoint turns out to have closed a reused one, the request goes
// once more on a new connection, but never after any byte of an answer has arrived, or with SendOnce.
func (c *Client) Do(ctx context.Context, r *Request, timeout time.Duration) (*Response, error) {
	buffer := requestBuffers.Get().(*[bufferedBytes]byte)
	defer requestBuffers.Put(buffer)
	message, err := c.admit(ctx, buffer[:], r)
	if err != nil {
		return nil, err
	}
	start := time.Now()
	deadline := start.Add(timeout)
	// A request that asks for its connection to be closed gets one of its own, whether or not the server complies.
	alone := strings.EqualFold(cmp.Or(r.Header.Get("Connection"), c.header.Get("Connection")), "close")
	message.last = alone || r.Last || r.Chunked || len(r.Body) > 0 && message.method != http.MethodPost
	message.hasBody = len(r.Body) > 0
	var kept *Conn
	if !alone {
		kept = c.idle.take(start)
	}
	if kept != nil {
		response, stale, err := c.exchange(ctx, kept, message, start, deadline)
		if !stale {
			return response, err
		}
		if c.options.SendOnce {
			c.idle.close()
			return nil, droppedError{err}
		}
	}
	conn, err := c.connect(ctx, deadline)
	if err != nil {
		return nil, err
	}
	response, _, err := c.exchange(ctx, conn, message, start, deadline)
	if err == nil {
		response.Resent = kept != nil
	}
	return response, err
}

// admit encodes a request and waits until the rate limit lets it go.
func (c *Client) admit(ctx context.Context, buffer []byte, r *Request) (encoded, error) {
	message, err := c.encode(buffer, r)
	if err == nil && c.options.Wait != nil {
		err = c.options.Wait(ctx)
	}
	if err != nil {
		return encoded{}, err
	}
	return message, ctx.Err()
}

// exchange uses a connection for one request, then pools or closes it.
// stale reports that it was found closed before any answer began.
func (c *Client) exchange(ctx context.Context, conn *Conn, message encoded, start, deadline time.Time) (response *Response, stale bool, err error) {
	conn.SetDeadline(deadline)
	conn.bind(ctx)
	response, err = conn.roundTrip(message)
	if err != nil {
		conn.Close()
		return nil, !conn.source.answered && isHangUp(err), err
	}
	end := time.Now()
	response.Duration = end.Sub(start)
	// A server may refuse a request without reading its body, and would take that for the next request.
	unread := message.hasBody && response.Status >= http.StatusMultipleChoices
	if conn.unbind() && conn.Reusable() && !message.last && !unread {
		c.idle.put(conn, end)
	} else {
		conn.Close()
	}
	return response, false, nil
}

// Open returns a connection of the caller's own, outside the pool and the rate limit.
// The time-out covers connecting, and is the connection's deadline until another is set.
// The connection is closed when ctx ends.
func (c *Client) Open(ctx context.Context, timeout time.Duration) (*Conn, error) {
	deadline := time.Now().Add(timeout)
	conn, err := c.connect(ctx, deadline)
	if err != nil {
		return nil, err
	}
	conn.SetDeadline(deadline)
	conn.bind(ctx)
	return conn, nil
}

// Hold sends a request's head and the first bodyBytes of its body on a new connection,
// and leaves it open. Closing the connection is hanging up.
func (c *Client) Hold(ctx context.Context, r *Request, bodyBytes int, timeout time.Duration) (*Conn, error) {
	message, err := c.admit(ctx, nil, r)
	if err != nil {
		return nil, err
	}
	conn, err := c.Open(ctx, timeout)
	if err != nil {
		return nil, err
	}
	part := message.bytes
	if bodyBytes < len(r.Body) {
		part = part[:message.bodyStart+max(bodyBytes, 0)]
	}
	if err := conn.Write(part); err != nil {
		conn.Close()
		return nil, err
	}
	return conn, nil
}

func (c *Client) connect(ctx context.Context, deadline time.Time) (*Conn, error) {
	ctx, cancel := context.WithDeadline(ctx, deadline)
	defer cancel()
	socket, err := c.options.Dial(ctx, "tcp", c.address)
	if err != nil {
		return nil, err
	}
	if c.tls == nil {
		return newConn(socket, socket), nil
	}
	secured := tls.Client(socket, c.tls)
	if err := secured.HandshakeContext(ctx); err != nil {
		socket.Close()
		return nil, handshakeError{err}
	}
	return newConn(socket, secured), nil
}
