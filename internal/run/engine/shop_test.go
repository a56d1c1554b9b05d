package engine_test

import (
	"bytes"
	"context"
	"io"
	"net/http"
	"net/http/httptest"
	"slices"
	"strings"
	"sync"
	"testing"

	"github.com/tidwall/gjson"

	"github.com/hookconform/hookconform/harness"
)

// shop is a Stripe endpoint whose handling a test can replace. The reference receiver only verifies for it.
type shop struct {
	*bench
	// handle and probe run under mu. forged, if set, answers what did not verify.
	handle, forged func(e sale) int
	probe          func(id string) harness.Effect

	mu     sync.Mutex
	seen   map[string]bool
	counts map[string]int
	newest map[string]sale
}

// sale is an event as the shop reads it.
type sale struct {
	id, kind, resource, status string
	created                    int64
	body                       []byte
	request                    *http.Request
}

func newShop(t *testing.T) *shop {
	t.Helper()
	s := &shop{bench: newBench(t, "stripe"), seen: map[string]bool{}, counts: map[string]int{}, newest: map[string]sale{}}
	s.handle, s.probe, s.wrap = s.once, s.held, s.serve
	s.endpoint.Effects.Func = func(_ context.Context, id string) (harness.Effect, error) {
		s.mu.Lock()
		defer s.mu.Unlock()
		return s.probe(id), nil
	}
	return s
}

func (s *shop) serve(w http.ResponseWriter, r *http.Request) {
	body, err := io.ReadAll(http.MaxBytesReader(w, r.Body, 1<<20))
	if err != nil {
		w.WriteHeader(http.StatusRequestEntityTooLarge)
		return
	}
	r.Body = io.NopCloser(bytes.NewReader(body))
	verdict := httptest.NewRecorder()
	s.receiver.ServeHTTP(verdict, r)
	fields := gjson.GetManyBytes(body, "id", "type", "data.object.id", "data.object.status", "created")
	e := sale{fields[0].Str, fields[1].Str, fields[2].Str, fields[3].Str, fields[4].Int(), body, r}
	s.mu.Lock()
	defer s.mu.Unlock()
	switch {
	case verdict.Code == http.StatusOK:
		w.WriteHeader(s.handle(e))
	case verdict.Code == http.StatusUnauthorized && s.forged != nil:
		w.WriteHeader(s.forged(e))
	default:
		w.WriteHeader(verdict.Code)
	}
}

// once is the correct handler.
func (s *shop) once(e sale) int {
	if s.isNew(e) {
		s.work(e)
	}
	return http.StatusOK
}

func (s *shop) isNew(e sale) bool {
	isNew := !s.seen[e.id]
	s.seen[e.id] = true
	return isNew
}

// work breaks a tie in time by the order of an invoice's life.
func (s *shop) work(e sale) {
	life := []string{"draft", "open", "paid"}
	held := s.newest[e.resource]
	if e.created > held.created || e.created == held.created && slices.Index(life, e.status) > slices.Index(life, held.status) {
		s.newest[e.resource] = e
	}
	s.counts[e.resource]++
}

func (s *shop) held(id string) harness.Effect {
	return harness.Effect{Count: s.counts[id], State: s.newest[id].status}
}

// overOneRow is the probe of a table with one row for each invoice.
func (s *shop) overOneRow(id string) harness.Effect {
	return harness.Effect{Count: min(s.counts[id], 1), State: s.newest[id].status}
}

func (e sale) isCompact() bool { return !strings.Contains(string(e.body), "\n") }
