package engine_test

import (
	"bytes"
	"context"
	"io"
	"net/http"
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
	for accept, refuse := range map[int]int{http.StatusAccepted: http.StatusBadRequest, http.StatusNoContent: http.StatusForbidden} {
		b := newBench(t, "kyve")
		b.restatus(map[int]int{http.StatusOK: accept, http.StatusUnauthorized: refuse, http.StatusBadRequest: refuse})
		b.run().assertOnlyFailures(t)
	}
}

func TestAnEndpointThatClosesEveryConnection(t *testing.T) {
	b := newBench(t, "advanceai")
	b.wrap = func(w http.ResponseWriter, r *http.Request) {
		w.Header().Set("Connection", "close")
		b.receiver.ServeHTTP(w, r)
	}
	b.run().assertOnlyFailures(t)
}

func TestAnEndpointWhoseClockIsOff(t *testing.T) {
	b := newBenchWith(t, receiver.Options{Provider: "trevex", Now: func() time.Time { return time.Now().Add(-time.Hour) }})
	r := b.run("delivery.genuine", "timestamp")
	r.assertOnlyFailures(t)
	assert.InDelta(t, -3600, r.check("timestamp.inside-window").Window.ClockSkewSeconds, 10)
	assert.Contains(t, r.Notes[len(r.Notes)-1], "clock differs")
}

func TestTrebolsOwnAdviceIsOnlyAShould(t *testing.T) {
	r := newBench(t, "trebol", "dedupes-on-signature", "no-age-check").run("idempotency", "retry", "timestamp.too-old")
	r.assertOnlyFailures(t, "idempotency.resigned-duplicate", "timestamp.too-old")
	assert.NotEqual(t, report.Nonconformant, r.Verdict)
}

func TestAStrictSchemaIsOneFindingNotMany(t *testing.T) {
	r := newBench(t, "kyve", "strict-fields").run("delivery")
	r.assertOnlyFailures(t, "delivery.unknown-field")
	r.assertCheck(t, "delivery.raw-numbers", report.NotApplicable, "refuses fields")
}

func TestAProbeOverAnUpsertedTable(t *testing.T) {
	b := newBench(t, "truv")
	b.endpoint.Effects.Func = func(ctx context.Context, id string) (harness.Effect, error) {
		effect, err := b.effect(ctx, id)
		return harness.Effect{Count: min(effect.Count, 1), State: effect.State}, err
	}
	b.run("idempotency", "ordering").assertOnlyFailures(t)
}

func TestASlowProbe(t *testing.T) {
	b := newBench(t, "kyve")
	b.endpoint.Settle = time.Millisecond
	b.endpoint.Effects.Func = func(ctx context.Context, id string) (harness.Effect, error) {
		time.Sleep(10 * time.Millisecond)
		return b.effect(ctx, id)
	}
	b.run("idempotency.exact-duplicate", "idempotency.distinct-events", "signature.wrong-key").assertOnlyFailures(t)
}

func TestAnEndpointThatHandlesOneType(t *testing.T) {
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
	r.assertCheck(t, "delivery.event-types", report.Pass, "had no effect, which fails only if --events names them: verification.completed,")
}

func TestAnEndpointThatKnowsOnlyPreparedResources(t *testing.T) {
	b := newBench(t, "kyve")
	var known sync.Map
	b.wrap = func(w http.ResponseWriter, r *http.Request) {
		if _, ok := known.Load(peek(r, "data.object.id")); !ok {
			w.WriteHeader(http.StatusNotFound)
			return
		}
		b.receiver.ServeHTTP(w, r)
	}
	b.run("delivery.genuine").assertCheck(t, "delivery.genuine", report.Fail, "--prepare-url")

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
