package servertest

import (
	"bytes"
	"context"
	"io"
	"net"
	"net/http"
	"net/http/httptest"
	"slices"
	"sync"
	"testing"
)

// Request is a delivery as its endpoint saw it.
type Request struct {
	Header http.Header
	Body   string
}

// Receiver is an endpoint on loopback that remembers what it was sent.
type Receiver struct {
	URL string

	mu       sync.Mutex
	requests []Request
	answer   http.Handler
}

// NewReceiver starts a receiver that answers through a handler.
func NewReceiver(t testing.TB, answer http.Handler) *Receiver {
	receiver := &Receiver{answer: answer}
	server := httptest.NewUnstartedServer(http.HandlerFunc(receiver.receive))
	// The test's end releases every request that hangs, or Close would wait for it.
	server.Config.BaseContext = func(net.Listener) context.Context { return t.Context() }
	server.Start()
	t.Cleanup(server.Close)
	receiver.URL = server.URL
	return receiver
}

// Status is a handler that answers with a status and nothing else.
func Status(status int) http.Handler {
	return http.HandlerFunc(func(w http.ResponseWriter, _ *http.Request) { w.WriteHeader(status) })
}

// Hang is a handler that does not answer while the test runs.
func Hang() http.Handler {
	return http.HandlerFunc(func(_ http.ResponseWriter, r *http.Request) { <-r.Context().Done() })
}

// Answer replaces the handler, for the requests to come.
func (r *Receiver) Answer(answer http.Handler) {
	r.mu.Lock()
	defer r.mu.Unlock()
	r.answer = answer
}

// Requests returns what has arrived, in order.
func (r *Receiver) Requests() []Request {
	r.mu.Lock()
	defer r.mu.Unlock()
	return slices.Clone(r.requests)
}

func (r *Receiver) receive(w http.ResponseWriter, request *http.Request) {
	body, err := io.ReadAll(request.Body)
	if err != nil {
		return // the sender went away
	}
	r.mu.Lock()
	r.requests = append(r.requests, Request{Header: request.Header, Body: string(body)})
	answer := r.answer
	r.mu.Unlock()
	request.Body = io.NopCloser(bytes.NewReader(body))
	answer.ServeHTTP(w, request)
}
