package engine_test

import (
	"bufio"
	"bytes"
	"context"
	"database/sql"
	"fmt"
	"io"
	"math/rand/v2"
	"net"
	"net/http"
	"net/http/httptest"
	"os/exec"
	"path/filepath"
	"strings"
	"sync"
	"sync/atomic"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/hookconform/hookconform/harness"
	"github.com/hookconform/hookconform/internal/dev/testkit"
	"github.com/hookconform/hookconform/report"
)

// The endpoints here fail some requests for reasons that have nothing to do with them.

// failing puts a failure in front of the receiver and of its probe.
func (b *bench) failing(fails func() bool, fail http.HandlerFunc) {
	b.endpoint.Effects = harness.Effects{URL: "/effects/{resource_id}"}
	b.wrap = func(w http.ResponseWriter, r *http.Request) {
		if fails() {
			fail(w, r)
		} else {
			b.receiver.ServeHTTP(w, r)
		}
	}
}

func answering(status int) http.HandlerFunc {
	return func(w http.ResponseWriter, _ *http.Request) { w.WriteHeader(status) }
}

func oneIn(n int) func() bool { return func() bool { return rand.IntN(n) == 0 } }

// soak runs a test once, or twenty times in a soak.
func soak(t *testing.T, test func(*testing.T)) {
	t.Parallel()
	for i := range testkit.Runs(20) {
		t.Run(fmt.Sprint(i+1), func(t *testing.T) {
			t.Parallel()
			test(t)
		})
	}
}

func (r result) assertNoFailedMust(t *testing.T) {
	t.Helper()
	for _, id := range r.with(report.Fail) {
		assert.Equal(t, report.Should, r.check(id).Level, "%s: %s", id, r.check(id).Message)
	}
}

func TestA503InAHundredIsRetried(t *testing.T) {
	soak(t, func(t *testing.T) {
		b := newBench(t, "stripe")
		b.failing(oneIn(100), answering(http.StatusServiceUnavailable))
		b.run().assertOnlyFailures(t)
	})
}

func TestEveryKindOfPassingFailureIsRetriedAndReported(t *testing.T) {
	t.Parallel()
	for note, fail := range map[string]http.HandlerFunc{
		"answered 500": answering(http.StatusInternalServerError),
		"answered 429": answering(http.StatusTooManyRequests),
		"no answer":    raw(""),
	} {
		t.Run(note, func(t *testing.T) {
			t.Parallel()
			b := newBench(t, "advanceai")
			var requests atomic.Int64
			b.failing(func() bool { return requests.Add(1)%7 == 0 }, fail)
			r := b.run("delivery", "signature.wrong-key", "signature.refusal-status", "nonce", "idempotency.distinct-events", "ordering")
			r.assertOnlyFailures(t)
			assert.Contains(t, r.notes(), note)
		})
	}
}

func TestALimiterThatNamesItsPausesStarvesNoRequest(t *testing.T) {
	t.Parallel()
	b := newBench(t, "kyve")
	var requests atomic.Int64
	b.wrap = func(w http.ResponseWriter, r *http.Request) {
		if requests.Add(1)%10 != 0 {
			w.Header().Set("Retry-After", "0")
			w.WriteHeader(http.StatusTooManyRequests)
			return
		}
		b.receiver.ServeHTTP(w, r)
	}
	b.run("signature.wrong-key").assertOnlyFailures(t)
}

func TestNginxsRateLimiterSlowsTheRunDown(t *testing.T) {
	nginx := testkit.Program(t, "nginx")
	soak(t, func(t *testing.T) {
		b := newBench(t, "stripe")
		b.endpoint.Effects = harness.Effects{URL: "/effects/{resource_id}"}
		b.endpoint.URL = startNginx(t, nginx, strings.TrimSuffix(b.endpoint.URL, "/webhook")) + "/webhook"
		only := []string{"delivery.effect", "delivery.burst", "signature.wrong-key", "idempotency.simultaneous", "robustness.survives"}
		if testkit.Soaking() {
			only = nil
		}
		r := b.run(only...)
		r.assertNoFailedMust(t)
		assert.Empty(t, r.with(report.Inconclusive), r.Problem)
		assert.Contains(t, r.notes(), "the run slowed down")
	})
}

func startNginx(t *testing.T, program, upstream string) (url string) {
	t.Helper()
	// Nothing else uses this address, so the port stays free.
	listener, err := net.Listen("tcp", "127.0.0.78:0")
	require.NoError(t, err)
	require.NoError(t, listener.Close())
	config := writeFile(t, "nginx.conf", fmt.Sprintf(`daemon off; master_process off; pid nginx.pid; error_log stderr crit;
events {}
http {
  access_log off;
  client_body_temp_path body; proxy_temp_path proxy; fastcgi_temp_path fastcgi; uwsgi_temp_path uwsgi; scgi_temp_path scgi;
  limit_req_zone $binary_remote_addr zone=hooks:1m rate=50r/s;
  server { listen %s; location / { limit_req zone=hooks burst=5 nodelay; proxy_pass %s; } }
}`, listener.Addr(), upstream))
	nginx := exec.Command(program, "-p", filepath.Dir(config), "-c", config, "-e", "stderr")
	nginx.Stderr = t.Output()
	require.NoError(t, nginx.Start())
	t.Cleanup(func() {
		assert.NoError(t, nginx.Process.Kill())
		_ = nginx.Wait() // it was killed
	})
	require.Eventually(t, func() bool {
		conn, err := net.Dial("tcp", listener.Addr().String())
		return err == nil && conn.Close() == nil
	}, time.Minute, 10*time.Millisecond)
	return "http://" + listener.Addr().String()
}

func TestADatabaseThatIsOftenLockedFailsNoMust(t *testing.T) {
	soak(t, func(t *testing.T) {
		db, err := sql.Open("sqlite", "file:"+filepath.Join(t.TempDir(), "shop.db")+"?_pragma=synchronous(off)")
		require.NoError(t, err)
		defer db.Close()
		_, err = db.Exec(`CREATE TABLE sales (event TEXT PRIMARY KEY, invoice TEXT)`)
		require.NoError(t, err)
		s := newShop(t)
		s.handle = func(e sale) int {
			if _, err := db.Exec(`INSERT OR IGNORE INTO sales VALUES (?, ?)`, e.id, e.resource); err != nil {
				return http.StatusInternalServerError
			}
			return s.once(e)
		}
		defer lockOften(t, db)()
		r := s.run()
		r.assertNoFailedMust(t)
		assert.Contains(t, r.notes(), "answered 500")
	})
}

// lockOften holds the database's write lock for a third of the time, in spells of up to 100 ms.
func lockOften(t *testing.T, db *sql.DB) (stop func()) {
	conn, err := db.Conn(t.Context())
	require.NoError(t, err)
	ctx, cancel := context.WithCancel(t.Context())
	var locker sync.WaitGroup
	locker.Go(func() {
		defer conn.Close()
		for ctx.Err() == nil {
			if _, err := conn.ExecContext(t.Context(), `BEGIN IMMEDIATE`); err == nil {
				time.Sleep(rand.N(100 * time.Millisecond))
				_, err = conn.ExecContext(t.Context(), `ROLLBACK`)
				assert.NoError(t, err)
				time.Sleep(rand.N(200 * time.Millisecond))
			}
		}
	})
	return func() {
		cancel()
		locker.Wait()
	}
}

func TestAProviderThatDoesNotRetryLeavesAPassingFailureUndecided(t *testing.T) {
	t.Parallel()
	b := newBench(t, "github")
	var requests atomic.Int64
	b.failing(func() bool { return requests.Add(1)%11 == 0 }, answering(http.StatusInternalServerError))
	r := b.run("delivery.genuine", "delivery.effect", "delivery.raw-whitespace", "delivery.raw-escapes", "idempotency")
	r.assertFailures(t)
	r.assertCheck(t, "delivery.genuine", report.Inconclusive, "GitHub does not retry")
}

func TestA503IsNoRefusalOfAForgery(t *testing.T) {
	t.Parallel()
	s := newShop(t)
	tried := map[string]bool{}
	s.forged = func(e sale) int {
		if !tried[e.id] {
			tried[e.id] = true
			return http.StatusServiceUnavailable
		}
		return s.once(e)
	}
	s.run("signature.wrong-key").assertOnlyFailures(t, "signature.wrong-key")
}

func TestNoBaselineIsTakenFromAnAttemptThatFailed(t *testing.T) {
	t.Parallel()
	b := newBench(t, "advanceai", "dedupes-on-resource")
	b.endpoint.Settle = brief
	var tried sync.Map
	b.wrap = func(w http.ResponseWriter, r *http.Request) {
		body, _ := io.ReadAll(r.Body)
		if _, again := tried.LoadOrStore(string(body), true); !again {
			w.WriteHeader(http.StatusInternalServerError)
			return
		}
		r.Body = io.NopCloser(bytes.NewReader(body))
		b.receiver.ServeHTTP(w, r)
	}
	b.run("delivery.genuine", "nonce.replay", "nonce.reused", "idempotency.distinct-events").assertOnlyFailures(t, "idempotency.distinct-events")
}

func TestRefusalAtRandomIsNotPutDownToTheCheckThatMetIt(t *testing.T) {
	t.Parallel()
	struck := false
	for name, refuses := range map[string]func(int, sale) bool{
		"one in eight": func(i int, _ sale) bool { return i%8 == 0 },
		"once, in a variation": func(_ int, e sale) (refused bool) {
			refused, struck = e.isCompact() && !struck, struck || e.isCompact()
			return refused
		},
	} {
		t.Run(name, func(t *testing.T) {
			s := newShop(t)
			requests := 0
			s.handle = func(e sale) int {
				if requests++; refuses(requests, e) {
					return http.StatusUnauthorized
				}
				return s.once(e)
			}
			r := s.run("delivery", "timestamp", "idempotency", "retry", "ordering")
			r.assertFailures(t, "delivery.genuine")
			r.assertCheck(t, "delivery.genuine", report.Fail, "fails now and then")
		})
	}
}

func TestAVariationThatAlwaysGetsA500StillFails(t *testing.T) {
	t.Parallel()
	s := newShop(t)
	s.handle = func(e sale) int {
		if e.isCompact() {
			return http.StatusInternalServerError
		}
		return s.once(e)
	}
	s.run("delivery.genuine", "delivery.raw-whitespace").assertOnlyFailures(t, "delivery.raw-whitespace")
}

func TestACrashThatASupervisorRepairsStillFails(t *testing.T) {
	t.Parallel()
	b := newBench(t, "kyve", "throws-on-malformed")
	var down atomic.Int64
	b.wrap = func(w http.ResponseWriter, r *http.Request) {
		if down.Add(-1) >= 0 {
			w.WriteHeader(http.StatusBadGateway)
			return
		}
		answer := httptest.NewRecorder()
		if b.receiver.ServeHTTP(answer, r); answer.Code == http.StatusInternalServerError {
			down.Store(1)
			panic(http.ErrAbortHandler)
		}
		w.WriteHeader(answer.Code)
	}
	b.run("robustness.survives").assertCheck(t, "robustness.survives", report.Fail, "came back afterwards")
}

func TestOnlySubscribedTypesBindAMust(t *testing.T) {
	t.Parallel()
	s := newShop(t)
	s.handle = func(e sale) int {
		if e.kind != "invoice.paid" {
			return http.StatusNotFound
		}
		return s.once(e)
	}
	r := s.run("delivery.event-types")
	r.assertCheck(t, "delivery.event-types", report.Inconclusive, "Name the types that it does with --events")

	s.endpoint.Events = []string{"invoice.paid"}
	s.run().assertOnlyFailures(t, "delivery.unknown-type")

	s.endpoint.Events = []string{"invoice.paid", "customer.created"}
	s.run("delivery.event-types").assertCheck(t, "delivery.event-types", report.Fail, "customer.created event (answered 404)")
}

func TestAForgeryOfATypeThatIsNotSubscribedStillCounts(t *testing.T) {
	t.Parallel()
	b := newBench(t, "stripe", "verifies-one-type")
	b.endpoint.Events = []string{"invoice.paid"}
	b.run("signature.every-type").assertOnlyFailures(t, "signature.every-type")
}

// serveCarelessly keeps connections open, and reads a body only if it is a signed POST with a length.
func serveCarelessly(conn net.Conn, handler http.Handler) {
	defer conn.Close()
	for reader := bufio.NewReader(conn); ; {
		request, err := http.ReadRequest(reader)
		if err != nil {
			_, _ = io.WriteString(conn, "HTTP/1.1 400 Bad Request\r\nContent-Length: 0\r\n\r\n")
			return
		}
		answer := httptest.NewRecorder()
		if answer.Code = http.StatusUnauthorized; request.Method == http.MethodPost && request.ContentLength > 0 && request.Header.Get("Stripe-Signature") != "" {
			handler.ServeHTTP(answer, request)
		}
		fmt.Fprintf(conn, "HTTP/1.1 %d Answer\r\nContent-Length: 0\r\n\r\n", answer.Code)
	}
}

func TestABodyThatIsLeftUnreadSpoilsNoOtherRequest(t *testing.T) {
	t.Parallel()
	b := newBench(t, "stripe")
	listener, err := net.Listen("tcp", "127.0.0.1:0")
	require.NoError(t, err)
	defer listener.Close()
	go func() {
		for conn, err := listener.Accept(); err == nil; conn, err = listener.Accept() {
			go serveCarelessly(conn, b.receiver)
		}
	}()
	b.endpoint.URL = "http://" + listener.Addr().String() + "/webhook"
	r := b.run("delivery", "signature")
	r.assertOnlyFailures(t, "delivery.chunked")
	assert.NotContains(t, r.notes(), "sent again")
}
