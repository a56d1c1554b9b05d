package engine_test

import (
	"bytes"
	"context"
	"io"
	"net"
	"net/http"
	"net/http/httptest"
	"slices"
	"sync"
	"sync/atomic"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/tidwall/gjson"

	"github.com/hookconform/hookconform/fixtures/receiver"
	"github.com/hookconform/hookconform/harness"
	"github.com/hookconform/hookconform/report"
)

// The endpoints here are correct in unusual ways. None may raise an alarm.

func peek(r *http.Request, path string) string {
	body, _ := io.ReadAll(r.Body)
	r.Body = io.NopCloser(bytes.NewReader(body))
	return gjson.GetBytes(body, path).String()
}

func TestOtherStatusesAreAsGood(t *testing.T) {
	t.Parallel()
	for accept, refuse := range map[int]int{http.StatusAccepted: http.StatusBadRequest, http.StatusNoContent: http.StatusForbidden} {
		b := newBench(t, "kyve")
		b.restatus(map[int]int{http.StatusOK: accept, http.StatusUnauthorized: refuse, http.StatusBadRequest: refuse})
		b.run().assertOnlyFailures(t)
	}
}

func TestAnEndpointThatClosesEveryConnection(t *testing.T) {
	t.Parallel()
	b := newBench(t, "advanceai")
	b.wrap = func(w http.ResponseWriter, r *http.Request) {
		w.Header().Set("Connection", "close")
		b.receiver.ServeHTTP(w, r)
	}
	b.run().assertOnlyFailures(t)
}

func TestAnEndpointWhoseClockIsOff(t *testing.T) {
	t.Parallel()
	b := newBenchWith(t, receiver.Options{Provider: "trevex", Now: func() time.Time { return time.Now().Add(-time.Hour) }})
	r := b.run("delivery.genuine", "timestamp")
	r.assertOnlyFailures(t)
	assert.InDelta(t, -3600, r.check("timestamp.inside-window").Window.ClockSkewSeconds, 10)
	assert.Contains(t, r.Notes[len(r.Notes)-1], "clock differs")
}

func TestTrebolsOwnAdviceIsOnlyAShould(t *testing.T) {
	t.Parallel()
	r := newBench(t, "trebol", "dedupes-on-signature", "no-age-check").run("idempotency", "retry", "timestamp.too-old")
	r.assertOnlyFailures(t, "idempotency.resigned-duplicate", "timestamp.too-old")
	assert.NotEqual(t, report.Nonconformant, r.Verdict)
}

func TestAStrictSchemaIsOneFindingNotMany(t *testing.T) {
	t.Parallel()
	r := newBench(t, "kyve", "strict-fields").run("delivery")
	r.assertOnlyFailures(t, "delivery.unknown-field")
	r.assertCheck(t, "delivery.raw-numbers", report.NotApplicable, "refuses fields")
}

func TestASlowProbe(t *testing.T) {
	t.Parallel()
	b := newBench(t, "kyve")
	b.endpoint.Settle = time.Millisecond
	b.endpoint.Effects.Func = func(ctx context.Context, id string) (harness.Effect, error) {
		time.Sleep(10 * time.Millisecond)
		return b.effect(ctx, id)
	}
	b.run("idempotency.exact-duplicate", "idempotency.distinct-events", "signature.wrong-key").assertOnlyFailures(t)
}

func TestAnEndpointThatHandlesOneType(t *testing.T) {
	t.Parallel()
	b := newBench(t, "kyve")
	b.wrap = func(w http.ResponseWriter, r *http.Request) {
		if kind := peek(r, "type"); kind == "verification.failed" || kind == "" {
			b.receiver.ServeHTTP(w, r)
		}
	}
	b.endpoint.Events = []string{"verification.failed"}
	r := b.run("delivery", "signature.every-type", "idempotency", "ordering")
	r.assertOnlyFailures(t)
	r.assertCheck(t, "idempotency.distinct-events", report.NotApplicable, "only one")
	r.assertCheck(t, "delivery.event-types", report.Pass, "1 delivery acknowledged")
	assert.Contains(t, r.notes(), "nothing shows that the probe would count work that is done twice")
}

func TestAnEndpointThatKnowsOnlyPreparedResources(t *testing.T) {
	t.Parallel()
	b := newBench(t, "kyve")
	var known sync.Map
	b.wrap = func(w http.ResponseWriter, r *http.Request) {
		if _, ok := known.Load(peek(r, "data.object.id")); !ok {
			w.WriteHeader(http.StatusNotFound)
			return
		}
		b.receiver.ServeHTTP(w, r)
	}
	b.run("delivery.genuine").assertCheck(t, "delivery.genuine", report.Inconclusive, "--prepare-url")

	b.endpoint.Prepare.Func = func(_ context.Context, id string) (string, error) {
		known.Store("own_"+id, true)
		return `{"id":"own_` + id + `"}`, nil
	}
	b.endpoint.Effects.Func = func(ctx context.Context, id string) (harness.Effect, error) {
		effect, err := b.effect(ctx, id)
		if _, prepared := known.Load(id); prepared && effect.State == "" {
			effect.State = "pending"
		}
		return effect, err
	}
	b.run("delivery", "signature.wrong-key", "signature.after-genuine", "idempotency", "ordering").assertOnlyFailures(t)
}

func TestARedirectThatTheProviderFollows(t *testing.T) {
	t.Parallel()
	redirecting := func(provider string) *bench {
		b := newBench(t, provider)
		b.endpoint.URL += "/old"
		b.wrap = func(w http.ResponseWriter, r *http.Request) {
			if r.URL.Path == "/webhook" {
				b.receiver.ServeHTTP(w, r)
			} else {
				http.Redirect(w, r, "/webhook", http.StatusPermanentRedirect)
			}
		}
		return b
	}
	redirecting("truv").run("delivery.redirect", "signature.wrong-key", "idempotency.simultaneous", "retry").assertOnlyFailures(t)
	redirecting("kyve").run("delivery.redirect").assertCheck(t, "delivery.redirect", report.Fail, `redirects to "/webhook"`)
}

func TestRetryAfterIsHonoured(t *testing.T) {
	t.Parallel()
	b := newBench(t, "trevex")
	var requests atomic.Int64
	var limitedAt, resumedAt atomic.Int64
	b.wrap = func(w http.ResponseWriter, r *http.Request) {
		switch requests.Add(1) {
		case 1:
			limitedAt.Store(time.Now().UnixNano())
			w.Header().Set("Retry-After", "1")
			w.WriteHeader(http.StatusTooManyRequests)
			return
		case 2:
			resumedAt.Store(time.Now().UnixNano())
		}
		b.receiver.ServeHTTP(w, r)
	}
	b.run("delivery.genuine", "signature.wrong-key").assertOnlyFailures(t)
	assert.GreaterOrEqual(t, time.Duration(resumedAt.Load()-limitedAt.Load()), time.Second)
}

func TestACopyInFlightMayBeToldToComeBack(t *testing.T) {
	t.Parallel()
	b := newBench(t, "kyve")
	var inFlight sync.Map
	b.wrap = func(w http.ResponseWriter, r *http.Request) {
		id := peek(r, "id")
		if _, busy := inFlight.LoadOrStore(id, true); busy {
			w.WriteHeader(http.StatusConflict)
			return
		}
		defer inFlight.Delete(id)
		time.Sleep(5 * time.Millisecond)
		b.receiver.ServeHTTP(w, r)
	}
	b.run("idempotency.simultaneous", "idempotency.duplicate-acknowledged", "retry").assertOnlyFailures(t)
}

func TestAProbeThatForgetsAtARestartRaisesNoAlarm(t *testing.T) {
	t.Parallel()
	b := newBench(t, "kyve")
	var asked, forgotten sync.Map
	b.endpoint.Effects.Func = func(ctx context.Context, id string) (harness.Effect, error) {
		effect, err := b.effect(ctx, id)
		asked.Store(id, effect.Count)
		if lost, ok := forgotten.Load(id); ok {
			effect.Count -= lost.(int)
		}
		return effect, err
	}
	b.endpoint.Restart = func(context.Context) error {
		asked.Range(func(id, count any) bool {
			forgotten.Store(id, count)
			return true
		})
		return nil
	}
	r := b.run("idempotency.restart", "retry.crash")
	r.assertCheck(t, "idempotency.restart", report.Pass, "no further effect")
	r.assertCheck(t, "retry.crash", report.Inconclusive, "no longer shows")
}

// oneAtATime accepts the next connection only when the last one has been closed.
type oneAtATime struct {
	net.Listener
	turn chan struct{}
}

type turnConn struct {
	net.Conn
	done func()
}

func (l oneAtATime) Accept() (net.Conn, error) {
	l.turn <- struct{}{}
	conn, err := l.Listener.Accept()
	return &turnConn{conn, sync.OnceFunc(func() { <-l.turn })}, err
}

func (c *turnConn) Close() error {
	defer c.done()
	return c.Conn.Close()
}

func TestAServerThatServesOneConnectionAtATime(t *testing.T) {
	t.Parallel()
	b := newBench(t, "kyve")
	server := httptest.NewUnstartedServer(b.receiver)
	server.Listener = oneAtATime{server.Listener, make(chan struct{}, 1)}
	server.Start()
	defer server.Close()
	b.endpoint.URL, b.endpoint.Effects = server.URL+"/webhook", harness.Effects{URL: "/effects/{resource_id}"}
	b.run("delivery", "signature.wrong-key", "idempotency", "retry").assertOnlyFailures(t)
}

// The queue moves only when its head is asked about, so it is slower than the settle time however fast the machine.
func TestAQueueIsWaitedForWhileItMoves(t *testing.T) {
	t.Parallel()
	b := newBench(t, "kyve")
	var mu sync.Mutex
	var queue []string
	received := map[string]bool{}
	b.wrap = func(w http.ResponseWriter, r *http.Request) {
		mu.Lock()
		// Calibration finds the queue empty.
		id := peek(r, "data.object.id")
		if !received[id] && len(received) >= 5 {
			queue = append(queue, id)
		}
		received[id] = true
		mu.Unlock()
		b.receiver.ServeHTTP(w, r)
	}
	b.endpoint.Settle = time.Nanosecond
	b.endpoint.Effects.Func = func(ctx context.Context, id string) (harness.Effect, error) {
		mu.Lock()
		defer mu.Unlock()
		if len(queue) > 0 && id == queue[0] {
			queue = queue[1:]
		}
		if slices.Contains(queue, id) {
			return harness.Effect{}, nil
		}
		return b.effect(ctx, id)
	}
	b.run("idempotency.retention").assertOnlyFailures(t)
}

func TestABurstMayBeAskedToPause(t *testing.T) {
	t.Parallel()
	b := newBench(t, "kyve")
	var requests atomic.Int64
	b.wrap = func(w http.ResponseWriter, r *http.Request) {
		if n := requests.Add(1); n == 10 || n == 11 {
			w.WriteHeader(http.StatusTooManyRequests)
			return
		}
		b.receiver.ServeHTTP(w, r)
	}
	b.run("delivery.burst").assertCheck(t, "delivery.burst", report.Pass, "2 events had to be retried")
}
