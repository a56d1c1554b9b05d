package engine_test

import (
	"context"
	"crypto/hmac"
	"crypto/sha256"
	"encoding/base64"
	"encoding/hex"
	"errors"
	"io"
	"net/http"
	"strings"
	"sync/atomic"
	"testing"

	"github.com/stretchr/testify/assert"

	"github.com/hookconform/hookconform/harness"
	"github.com/hookconform/hookconform/report"
)

func TestAnEndpointThatRefusesEverythingPassesNothing(t *testing.T) {
	t.Parallel()
	r := newBench(t, "trevex", "refuses-everything").run()
	assert.Equal(t, report.Nonconformant, r.Verdict)
	assert.Empty(t, r.with(report.Pass))
	r.assertCheck(t, "delivery.genuine", report.Fail, "refuses everything")
}

func TestAWrongSecretIsNamed(t *testing.T) {
	t.Parallel()
	b := newBench(t, "kyve")
	b.endpoint.Secret = "another secret altogether"
	r := b.run()
	assert.Equal(t, report.Nonconformant, r.Verdict)
	assert.Empty(t, r.with(report.Pass))
	assert.Contains(t, r.Problem, "the secret is probably wrong")
}

func TestAWrongSecretBehindSilentRefusalsIsNamed(t *testing.T) {
	t.Parallel()
	b := newBench(t, "kyve", "silent-refusal")
	b.endpoint.Secret, b.endpoint.Settle = "another secret altogether", brief
	r := b.run()
	assert.NotEqual(t, report.Conformant, r.Verdict)
	assert.Contains(t, r.Problem, "it may have another secret")
}

func TestAnEndpointThatAcceptsEverything(t *testing.T) {
	t.Parallel()
	t.Run("fails where its effects show", func(t *testing.T) {
		r := newBench(t, "trevex", "accepts-everything").run("signature", "timestamp")
		assert.Equal(t, report.Nonconformant, r.Verdict)
		r.assertCheck(t, "signature.wrong-key", report.Fail, "acted on a signature made with another key")
		assert.Equal(t, []string{"timestamp.inside-window"}, r.with(report.Pass))
	})
	t.Run("passes nothing about events without a probe", func(t *testing.T) {
		b := newBench(t, "trevex")
		b.wrap = func(http.ResponseWriter, *http.Request) {}
		b.endpoint.Effects = harness.Effects{}
		r := b.run()
		assert.Equal(t, report.Incomplete, r.Verdict)
		assert.Equal(t, []string{"delivery.redirect"}, r.with(report.Pass))
		assert.Contains(t, r.Problem, "may accept everything")
	})
	t.Run("earns no timing bound", func(t *testing.T) {
		b := newBench(t, "trevex", "accepts-everything")
		b.endpoint.Skip = nil
		b.run("timing.measured").assertCheck(t, "timing.measured", report.Inconclusive, "acted on a forgery")
	})
}

func TestAMissingOrBrokenProbeDecidesNothing(t *testing.T) {
	t.Parallel()
	var calls atomic.Int64
	for name, test := range map[string]struct {
		probe func(*bench, string) (int, error)
		cause string
	}{
		"missing":        {nil, "No effect probe is set"},
		"always zero":    {func(*bench, string) (int, error) { return 0, nil }, "never showed a genuine"},
		"always one":     {func(*bench, string) (int, error) { return 1, nil }, "never sent"},
		"failing":        {func(*bench, string) (int, error) { return 0, errors.New("no such table") }, "no such table"},
		"ignores the id": {func(*bench, string) (int, error) { return int(calls.Add(1) - 1), nil }, "delivered once"},
		"counts twice": {func(b *bench, id string) (int, error) {
			count, _, err := b.receiver.Effect(id)
			return 2 * count, err
		}, "counts 2 for an event that was delivered once"},
	} {
		t.Run(name, func(t *testing.T) {
			b := newBench(t, "truv")
			b.endpoint.Settle, b.endpoint.Effects = brief, harness.Effects{}
			if test.probe != nil {
				b.endpoint.Effects.Func = func(_ context.Context, id string) (harness.Effect, error) {
					count, err := test.probe(b, id)
					return harness.Effect{Count: count}, err
				}
			}
			r := b.run("delivery.effect", "signature.wrong-key", "idempotency.exact-duplicate", "retry.hang-up", "ordering")
			assert.Equal(t, report.Incomplete, r.Verdict)
			assert.Contains(t, r.Problem, test.cause)
			assert.Equal(t, []string{"signature.wrong-key"}, r.with(report.Pass), "a 401 beside an accepted control needs no probe")
			r.assertCheck(t, "idempotency.exact-duplicate", report.Inconclusive, test.cause)
		})
	}
}

func TestOnlyAProbeTurnsAnErrorOrASuccessIntoARefusal(t *testing.T) {
	t.Parallel()
	for _, status := range []int{http.StatusOK, http.StatusInternalServerError} {
		b := newBench(t, "kyve")
		b.restatus(map[int]int{http.StatusUnauthorized: status})
		b.run("signature.wrong-key", "signature.refusal-status").assertOnlyFailures(t, "signature.refusal-status")
		b.endpoint.Effects = harness.Effects{}
		b.run("signature.wrong-key").assertCheck(t, "signature.wrong-key", report.Inconclusive, "No effect probe")
	}
}

func TestAProviderThatPrescribesTheStatusIsHeldToIt(t *testing.T) {
	t.Parallel()
	b := newBench(t, "advanceai", "silent-refusal")
	ids := []string{"signature.wrong-key", "timestamp.too-old", "nonce.replay", "nonce.simultaneous"}
	b.run(append(ids, "signature.bypass-form")...).assertOnlyFailures(t, ids...)
}

func TestAProbeWithoutAStateCannotShowOrdering(t *testing.T) {
	t.Parallel()
	b := newBench(t, "truv", "last-write-wins")
	b.endpoint.Effects.Func = func(ctx context.Context, id string) (harness.Effect, error) {
		effect, err := b.effect(ctx, id)
		return harness.Effect{Count: effect.Count}, err
	}
	b.run("ordering.late-event").assertCheck(t, "ordering.late-event", report.Inconclusive, "gives no state")
}

func TestTheMistakeThatTheEndpointAcceptsIsNamed(t *testing.T) {
	t.Parallel()
	bare := strings.TrimPrefix(secret, "whsec_")
	decoded, _ := base64.StdEncoding.DecodeString(bare)
	for want, mistake := range map[string]struct {
		key    string
		encode func([]byte) string
		layout *strings.Replacer
	}{
		"prefix dropped":                     {bare, hex.EncodeToString, strings.NewReplacer()},
		"decoded from base64":                {string(decoded), hex.EncodeToString, strings.NewReplacer()},
		"a newline after the secret":         {secret + "\n", hex.EncodeToString, strings.NewReplacer()},
		"the digest in base64":               {secret, base64.StdEncoding.EncodeToString, strings.NewReplacer()},
		"a space after each comma and colon": {secret, hex.EncodeToString, strings.NewReplacer(`":`, `": `, `,"`, `, "`)},
	} {
		t.Run(want, func(t *testing.T) {
			b := newBench(t, "truv")
			b.wrap = func(w http.ResponseWriter, r *http.Request) {
				body, _ := io.ReadAll(r.Body)
				mac := hmac.New(sha256.New, []byte(mistake.key))
				mac.Write([]byte(mistake.layout.Replace(string(body))))
				if r.Header.Get("X-Webhook-Sign") != "v1="+mistake.encode(mac.Sum(nil)) {
					w.WriteHeader(http.StatusUnauthorized)
				}
			}
			b.run("delivery.genuine").assertCheck(t, "delivery.genuine", report.Fail, want)
		})
	}
	newBench(t, "kyve", "reserialises-body").run("delivery.genuine").assertCheck(t, "delivery.genuine", report.Fail, "sorted keys")
}

func TestAnAnswerThatEndsTheRetriesLosesTheEvent(t *testing.T) {
	t.Parallel()
	b := newBench(t, "standard")
	b.restatus(map[int]int{http.StatusInternalServerError: http.StatusGone})
	b.endpoint.Fail.URL, b.endpoint.Settle = "/fail/{resource_id}", brief
	b.run("retry.failed-work").assertCheck(t, "retry.failed-work", report.Fail, "0 effects where 1 was due, after the first attempt (answered 410)")
}

func TestAnEndpointThatFailsNowAndThenIsNotBlamedOnASigningMistake(t *testing.T) {
	t.Parallel()
	b := newBench(t, "kyve")
	var requests atomic.Int64
	b.wrap = func(w http.ResponseWriter, r *http.Request) {
		if requests.Add(1)%2 == 1 {
			w.WriteHeader(http.StatusUnauthorized)
		} else {
			b.receiver.ServeHTTP(w, r)
		}
	}
	b.run("delivery.genuine").assertCheck(t, "delivery.genuine", report.Fail, "fails now and then")
}
