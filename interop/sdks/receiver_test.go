package sdks

import (
	"context"
	"io"
	"net/http"
	"net/http/httptest"
	"slices"
	"sync"
	"testing"
	"time"

	"github.com/hookconform/hookconform/harness"
)

// maxBody is the size of the largest event that GitHub sends.
const maxBody = 25 << 20

// receiver is a correct endpoint that leaves all verifying and parsing to a library.
type receiver struct {
	library
	secrets []string
	url     string

	mu       sync.Mutex
	handled  map[string]event
	effects  map[string]harness.Effect
	newest   map[string]time.Time
	failNext map[string]bool
}

func startReceiver(t *testing.T, lib library, secrets ...string) *receiver {
	r := &receiver{
		library: lib, secrets: secrets,
		handled: map[string]event{}, effects: map[string]harness.Effect{}, newest: map[string]time.Time{}, failNext: map[string]bool{},
	}
	server := httptest.NewServer(r)
	t.Cleanup(server.Close)
	r.url = server.URL
	return r
}

func (r *receiver) ServeHTTP(w http.ResponseWriter, request *http.Request) {
	body, err := io.ReadAll(http.MaxBytesReader(w, request.Body, maxBody))
	if err != nil {
		w.WriteHeader(http.StatusRequestEntityTooLarge)
		return
	}
	if !slices.ContainsFunc(r.secrets, func(secret string) bool { return r.verify(request.Header, body, secret) == nil }) {
		w.WriteHeader(http.StatusUnauthorized)
		return
	}
	switch parsed, err := r.parse(request.Header, body); {
	case err != nil:
		w.WriteHeader(http.StatusBadRequest)
	case parsed.Challenge != "":
		_, _ = io.WriteString(w, parsed.Challenge)
	case parsed.Resource != "" && !r.handle(parsed):
		w.WriteHeader(http.StatusServiceUnavailable)
	}
}

// handle does an event's work once, and reports whether it is done.
func (r *receiver) handle(e event) bool {
	r.mu.Lock()
	defer r.mu.Unlock()
	if _, done := r.handled[e.ID]; done {
		return true
	}
	if r.failNext[e.Resource] {
		delete(r.failNext, e.Resource)
		return false
	}
	r.handled[e.ID] = e
	effect := r.effects[e.Resource]
	effect.Count++
	if !e.Time.Before(r.newest[e.Resource]) {
		effect.State, r.newest[e.Resource] = e.State, e.Time
	}
	r.effects[e.Resource] = effect
	return true
}

func (r *receiver) event(id string) event {
	r.mu.Lock()
	defer r.mu.Unlock()
	return r.handled[id]
}

func (r *receiver) probe(_ context.Context, resource string) (harness.Effect, error) {
	r.mu.Lock()
	defer r.mu.Unlock()
	return r.effects[resource], nil
}

func (r *receiver) failOnce(_ context.Context, resource string) (string, error) {
	r.mu.Lock()
	defer r.mu.Unlock()
	r.failNext[resource] = true
	return "", nil
}
