package engine_test

import (
	"context"
	"io"
	"net"
	"net/http"
	"net/http/httptest"
	"path/filepath"
	"sync/atomic"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/hookconform/hookconform/harness"
	"github.com/hookconform/hookconform/internal/run/engine"
	"github.com/hookconform/hookconform/report"
)

// Each endpoint here has a fault that a careless check would pass.

func TestABlindProbeDecidesNoCount(t *testing.T) {
	t.Parallel()
	for name, adjust := range map[string]func(*shop){
		"with a state":                      func(*shop) {},
		"where only an early type is named": func(s *shop) { s.endpoint.Events = []string{"invoice.finalized"} },
		"where only the last type is named": func(s *shop) { s.endpoint.Events = []string{"invoice.paid"} },
		"with nothing but the row count": func(s *shop) {
			s.probe = func(id string) harness.Effect { return harness.Effect{Count: s.overOneRow(id).Count} }
		},
	} {
		t.Run(name, func(t *testing.T) {
			s := newShop(t)
			s.probe = s.overOneRow
			s.handle = func(e sale) int {
				s.work(e)
				return http.StatusOK
			}
			adjust(s)
			r := s.run("delivery.effect", "idempotency.exact-duplicate", "idempotency.simultaneous", "retry.lost-acknowledgement")
			assert.Equal(t, []string{"delivery.effect"}, r.with(report.Pass))
			assert.Len(t, r.with(report.Inconclusive), 3)
			assert.Contains(t, r.Problem, "--effects-idempotent")
		})
	}
}

func TestARetryThatBringsBackAnOldStatusFails(t *testing.T) {
	t.Parallel()
	s := newShop(t)
	s.handle = func(e sale) int {
		if s.seen[e.id] {
			s.newest[e.resource] = e
		}
		return s.once(e)
	}
	r := s.run("idempotency.interleaved-duplicate")
	r.assertCheck(t, "idempotency.interleaved-duplicate", report.Fail, `The state is "open", not "paid"`)
	assert.Contains(t, r.check("idempotency.interleaved-duplicate").Why, "earlier status")
}

func TestARequestThatAReusedConnectionDropsIsReported(t *testing.T) {
	t.Parallel()
	type requestsOnConnection struct{}
	b := newBench(t, "kyve")
	var dropped atomic.Int64
	server := httptest.NewUnstartedServer(http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		if r.Context().Value(requestsOnConnection{}).(*atomic.Int64).Add(1) > 1 {
			dropped.Add(1)
			panic(http.ErrAbortHandler)
		}
		b.receiver.ServeHTTP(w, r)
	}))
	server.Config.ConnContext = func(ctx context.Context, _ net.Conn) context.Context {
		return context.WithValue(ctx, requestsOnConnection{}, new(atomic.Int64))
	}
	server.Start()
	defer server.Close()
	b.endpoint.URL = server.URL + "/webhook"
	r := b.run("delivery.effect")
	r.assertOnlyFailures(t)
	assert.EqualValues(t, 1, dropped.Load(), "no connection is reused after that")
	assert.Contains(t, r.notes(), "closed a reused connection on 1 request without answering")
}

func TestASizeLimitMustStopTheReading(t *testing.T) {
	t.Parallel()
	// drain reads up to a limit, and reports whether there was more.
	drain := func(r *http.Request, limit int64) bool {
		n, _ := io.Copy(io.Discard, io.LimitReader(r.Body, limit+1))
		return n > limit
	}
	const endless = 1 << 40
	for name, test := range map[string]struct {
		large   func(*http.Request) int
		status  report.Status
		message string
	}{
		"no limit": {func(r *http.Request) int {
			drain(r, endless)
			return http.StatusUnauthorized
		}, report.Fail, "48 MiB, sent with its length (answered 401)"},
		"a limit on the declared length alone": {func(r *http.Request) int {
			if r.ContentLength < 0 && !drain(r, endless) {
				return http.StatusUnauthorized
			}
			return http.StatusRequestEntityTooLarge
		}, report.Fail, "48 MiB, sent in chunks (answered 401)"},
		"no limit, but the header is needed first": {func(r *http.Request) int {
			if r.Header.Get("Stripe-Signature") != "" {
				drain(r, endless)
			}
			return http.StatusUnauthorized
		}, report.Fail, "read the whole"},
		"a limit of 25 MiB that ends in a 400": {func(r *http.Request) int {
			drain(r, 25<<20)
			return http.StatusBadRequest
		}, report.Pass, "48 MiB"},
		"a 413 after the rest has been discarded": {func(r *http.Request) int {
			drain(r, endless)
			return http.StatusRequestEntityTooLarge
		}, report.Pass, "4 MiB, sent in chunks (answered 413)"},
	} {
		t.Run(name, func(t *testing.T) {
			b := newBench(t, "stripe")
			b.wrap = func(w http.ResponseWriter, r *http.Request) {
				if r.ContentLength < 0 || r.ContentLength > 1<<20 {
					w.WriteHeader(test.large(r))
				} else {
					b.receiver.ServeHTTP(w, r)
				}
			}
			b.run("robustness.oversized-body").assertCheck(t, "robustness.oversized-body", test.status, test.message)
		})
	}
}

func (b *bench) runOwn(feature string) result {
	b.t.Helper()
	var err error
	b.options.Suite, err = engine.LoadSuite(nil, filepath.Dir(writeFile(b.t, "own.feature", "Feature: Ours\n"+feature)))
	require.NoError(b.t, err)
	return b.run("own")
}

func TestAScenarioThatOnlyActsEarnsNoPass(t *testing.T) {
	t.Parallel()
	r := newBench(t, "kyve").runOwn(`
  @id:own.schedule
  Scenario: The whole schedule
    Given a new event
    When every acknowledgement is lost and the provider runs its whole schedule

  @id:own.until
  Scenario: Until it is acknowledged
    Given a new event
    When the provider delivers it until it is acknowledged

  @id:own.oldest
  Scenario: The oldest event
    Given the first event of the run, after at least 2 others

  @id:own.window
  Scenario: The window
    Given the window that the endpoint enforces has been measured
`)
	for _, id := range []string{"own.schedule", "own.until", "own.oldest", "own.window"} {
		r.assertCheck(t, id, report.Inconclusive, "expects nothing")
	}
}

func TestAnUnknownStatusIsSentOnTheScenariosOwnEvent(t *testing.T) {
	t.Parallel()
	r := newBench(t, "kyve", "closed-status").runOwn(`
  @id:own.status
  Scenario: An unknown status
    Given a new event
    And its field "data.object.note" is "kept"
    When it is delivered with an unknown status value
    Then it is acknowledged
`)
	r.assertCheck(t, "own.status", report.Fail, "an unknown status value (answered 400)")
	var bodies string
	for _, exchange := range r.check("own.status").Exchanges {
		bodies += exchange.Request.Body
	}
	assert.Regexp(t, `"not_yet_invented"[^}]*.*"note":"kept"`, bodies)
}
