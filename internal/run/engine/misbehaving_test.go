package engine_test

import (
	"context"
	"encoding/json"
	"errors"
	"io"
	"net/http"
	"strings"
	"sync/atomic"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/hookconform/hookconform/harness"
	"github.com/hookconform/hookconform/report"
)

const impatientProfile = `version: 1
name: impatient
signature: {header: X-Signature}
delivery: {timeout: 100ms}
events:
  - {type: done, body: '{"id":"{{resource_id}}"}'}
`

func raw(text string) http.HandlerFunc {
	return func(w http.ResponseWriter, _ *http.Request) {
		if conn, _, err := http.NewResponseController(w).Hijack(); err == nil {
			_, _ = io.WriteString(conn, text)
			conn.Close()
		}
	}
}

func TestAnEndpointThatNeverAnswersProperlyIsIncomplete(t *testing.T) {
	t.Parallel()
	for name, handler := range map[string]http.HandlerFunc{
		"hangs": func(_ http.ResponseWriter, r *http.Request) {
			_, _ = io.Copy(io.Discard, r.Body)
			<-r.Context().Done()
		},
		"drips": func(w http.ResponseWriter, _ *http.Request) {
			conn, _, err := http.NewResponseController(w).Hijack()
			if err != nil {
				return
			}
			defer conn.Close()
			for _, err = io.WriteString(conn, "HTTP/1.1 200 OK\r\nX: "); err == nil; _, err = io.WriteString(conn, "x") {
				time.Sleep(5 * time.Millisecond)
			}
		},
		"resets":          raw(""),
		"answers garbage": raw("\x00\x1b[2Jnot HTTP\r\n\r\n"),
	} {
		t.Run(name, func(t *testing.T) {
			b := newBench(t, "truv")
			b.endpoint.Settle = brief
			b.wrap, b.endpoint.Provider = handler, writeFile(t, "impatient.yaml", impatientProfile)
			r := b.run()
			assert.Equal(t, report.Incomplete, r.Verdict)
			assert.True(t, r.Unreachable)
			assert.Empty(t, r.with(report.Pass))
			assert.Empty(t, r.with(report.Fail))
			assert.Contains(t, r.Problem, "The first delivery got no answer")
		})
	}
}

func TestAProxyWithNothingBehindItIsIncomplete(t *testing.T) {
	t.Parallel()
	b := newBench(t, "truv")
	b.endpoint.Settle = brief
	b.wrap = func(w http.ResponseWriter, _ *http.Request) { w.WriteHeader(http.StatusBadGateway) }
	r := b.run()
	assert.Equal(t, report.Incomplete, r.Verdict)
	assert.Contains(t, r.Problem, "not available: it answered 502")
}

func TestARateLimitIsNoRefusal(t *testing.T) {
	t.Parallel()
	b := newBench(t, "kyve")
	b.restatus(map[int]int{http.StatusUnauthorized: http.StatusTooManyRequests})
	limit := b.wrap
	b.wrap = func(w http.ResponseWriter, r *http.Request) {
		w.Header().Set("Retry-After", "0")
		limit(w, r)
	}
	r := b.run("signature.wrong-key", "signature.no-leak", "timestamp.too-old", "robustness.malformed-signature")
	assert.Empty(t, r.with(report.Pass))
	assert.Empty(t, r.with(report.Fail))
	r.assertCheck(t, "signature.wrong-key", report.Inconclusive, "Lower --rate")
}

func TestAnEndlessRetryAfterEndsTheRun(t *testing.T) {
	t.Parallel()
	b := newBench(t, "kyve")
	b.wrap = func(w http.ResponseWriter, _ *http.Request) {
		w.Header().Set("Retry-After", "9223372036854775807")
		w.WriteHeader(http.StatusTooManyRequests)
	}
	r := b.run()
	assert.Equal(t, report.Incomplete, r.Verdict)
	assert.False(t, r.Unreachable)
	assert.Contains(t, r.Problem, "answered 429")
}

func TestAnEndpointThatDiesInMidRunPassesNoRefusal(t *testing.T) {
	t.Parallel()
	b := newBench(t, "kyve")
	b.endpoint.Settle = brief
	var requests atomic.Int64
	b.wrap = func(w http.ResponseWriter, r *http.Request) {
		if requests.Add(1) > 30 {
			panic(http.ErrAbortHandler)
		}
		b.receiver.ServeHTTP(w, r)
	}
	r := b.run()
	assert.NotEqual(t, report.Conformant, r.Verdict)
	assert.Contains(t, r.Problem, "stopped accepting genuine deliveries")
	for _, id := range r.with(report.Pass) {
		assert.NotContains(t, []string{"signature", "timestamp", "robustness"}, r.check(id).Group, id)
	}
}

func TestAProbeThatDiesInMidRunDecidesNothingMore(t *testing.T) {
	t.Parallel()
	b := newBench(t, "kyve", "acts-then-refuses", "no-dedupe")
	b.endpoint.Settle = brief
	var calls atomic.Int64
	b.endpoint.Effects.Func = func(ctx context.Context, id string) (harness.Effect, error) {
		// Calibration takes nine.
		if calls.Add(1) > 9 {
			return harness.Effect{}, errors.New("connection pool exhausted")
		}
		return b.effect(ctx, id)
	}
	r := b.run("idempotency.exact-duplicate", "retry", "signature.wrong-key", "delivery.effect")
	assert.Contains(t, r.Problem, "connection pool exhausted")
	for _, id := range []string{"idempotency.exact-duplicate", "retry.hang-up", "signature.wrong-key"} {
		r.assertCheck(t, id, report.Inconclusive, "probe")
	}
}

func TestBrokenHooksAreNamed(t *testing.T) {
	t.Parallel()
	broken := func(context.Context, string) (string, error) { return "", errors.New("permission denied") }
	b := newBench(t, "kyve")
	b.endpoint.Fail.Func = broken
	b.endpoint.Restart = func(context.Context) error { return errors.New("no such service") }
	r := b.run("retry.failed-work", "retry.crash")
	r.assertCheck(t, "retry.failed-work", report.Inconclusive, "permission denied")
	r.assertCheck(t, "retry.crash", report.Inconclusive, "no such service")

	b.endpoint.Prepare.Func = broken
	r = b.run()
	assert.Empty(t, r.with(report.Pass))
	assert.Contains(t, r.Problem, "The prepare hook")
}

func TestAnEndlessAnswerIsBoundedAndRedacted(t *testing.T) {
	t.Parallel()
	b := newBench(t, "kyve")
	b.wrap = func(w http.ResponseWriter, _ *http.Request) {
		w.Header().Set("X-Echo", secret)
		w.WriteHeader(http.StatusUnauthorized)
		// 100 MB, unless the harness hangs up first.
		chunk := strings.Repeat("<b>\x1b[31m😀 "+secret, 2000)
		for sent := 0; sent < 100<<20; sent += len(chunk) {
			if _, err := io.WriteString(w, chunk); err != nil {
				return
			}
		}
	}
	r := b.run()
	exchange := r.check("delivery.genuine").Exchanges[0]
	assert.True(t, exchange.Response.Truncated)
	assert.LessOrEqual(t, len(exchange.Response.Body), 2100)
	saved, err := json.Marshal(r)
	require.NoError(t, err)
	assert.NotContains(t, string(saved), secret[6:20])
}

func TestAStoppedRunKeepsWhatWasFinishedAndInventsNothing(t *testing.T) {
	t.Parallel()
	b := newBench(t, "kyve")
	ctx, stop := context.WithCancel(t.Context())
	defer stop()
	b.wrap = func(w http.ResponseWriter, r *http.Request) {
		if r.Header.Get("Expect") != "" { // the first check after the genuine phase that can be told apart
			stop()
		}
		b.receiver.ServeHTTP(w, r)
	}
	r := b.runUntil(ctx)
	assert.True(t, r.Interrupted)
	assert.Equal(t, report.Incomplete, r.Verdict)
	assert.Empty(t, r.with(report.Fail))
	r.assertCheck(t, "idempotency.simultaneous", report.Pass, "")
	r.assertCheck(t, "signature.wrong-key", report.Inconclusive, "stopped")
}
