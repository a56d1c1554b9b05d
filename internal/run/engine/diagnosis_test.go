package engine_test

import (
	"crypto/hmac"
	"crypto/sha256"
	"fmt"
	"io"
	"net/http"
	"net/http/httptest"
	"strings"
	"sync/atomic"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/tidwall/gjson"

	"github.com/hookconform/hookconform/fixtures/receiver"
	"github.com/hookconform/hookconform/harness"
	"github.com/hookconform/hookconform/report"
)

type reply struct {
	status int
	text   string
}

// replying answers what verifies by its body, and the rest with a fixed reply.
func (b *bench) replying(genuine func(body string) reply, forged reply) {
	var requests atomic.Int64
	b.wrap = func(w http.ResponseWriter, r *http.Request) {
		body := peek(r, "@this")
		verdict, answer := httptest.NewRecorder(), forged
		if b.receiver.ServeHTTP(verdict, r); verdict.Code == http.StatusOK {
			answer = genuine(body)
		}
		w.WriteHeader(answer.status)
		fmt.Fprint(w, strings.ReplaceAll(answer.text, "#", fmt.Sprint(requests.Add(1))))
	}
}

func TestAFirstRefusalIsTracedToItsCause(t *testing.T) {
	t.Parallel()
	always := func(status int, text string) func(string) reply {
		return func(string) reply { return reply{status, text} }
	}
	unless := func(path, value string, refusal reply) func(string) reply {
		return func(body string) reply {
			if gjson.Get(body, path).String() == value {
				return reply{http.StatusOK, ""}
			}
			return refusal
		}
	}
	for name, test := range map[string]struct {
		genuine func(string) reply
		forged  reply
		status  report.Status
		says    []string
	}{
		"a version that the answer names": {unless("api_version", "2024-09-30.acacia", reply{400, "expected 2024-09-30.acacia."}), reply{400, "bad signature"},
			report.Inconclusive, []string{"'expected 2024-09-30.acacia.'", "--provider-options api_version=2024-09-30.acacia"}},
		"a version that it does not name": {always(400, "wrong release"), reply{400, "bad signature"},
			report.Inconclusive, []string{"'wrong release'", "'bad signature'", "api_version"}},
		"an option with listed values": {unless("livemode", "true", reply{400, ""}), reply{400, ""},
			report.Inconclusive, []string{"--provider-options livemode=true"}},
		"another type": {unless("type", "customer.created", reply{404, ""}), reply{401, ""},
			report.Inconclusive, []string{"--events customer.created"}},
		"a missing field": {always(500, "KeyError: 'lines'"), reply{400, ""},
			report.Inconclusive, []string{"KeyError", "the signature was accepted", "--payloads"}},
		"a missing field behind silent refusals": {always(500, ""), reply{200, ""},
			report.Inconclusive, []string{"the signature was accepted"}},
		"an unknown account": {always(401, "unknown account"), reply{401, "bad signature"},
			report.Inconclusive, []string{"the signature was accepted"}},
		"one answer for everything": {always(400, ""), reply{400, ""},
			report.Inconclusive, []string{"whether the signature or the content"}},
		"protection against CSRF": {always(403, "CSRF verification failed"), reply{403, "CSRF verification failed"},
			report.Fail, []string{"something before the handler"}},
		"an answer that blames the signature": {always(400, "no signature matches; request #"), reply{400, "no signature matches; request #"},
			report.Fail, []string{"the secret is probably wrong"}},
		"a route for another method": {always(405, ""), reply{405, ""},
			report.Fail, []string{"before it is verified"}},
	} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			b := newBench(t, "stripe")
			b.endpoint.Settle = brief
			b.replying(test.genuine, test.forged)
			r := b.run("delivery.genuine", "signature.wrong-key")
			for _, text := range test.says {
				r.assertCheck(t, "delivery.genuine", test.status, text)
			}
			assert.False(t, r.Unreachable)
			if test.status == report.Inconclusive {
				assert.Equal(t, report.Incomplete, r.Verdict)
			}
			if strings.Contains(r.Problem, "the signature was accepted") || strings.Contains(r.Problem, "It accepts") {
				assert.NotContains(t, r.Problem, "secret")
			}
		})
	}
}

func TestAnUnsetSecretAndAWrongClockAreNamed(t *testing.T) {
	t.Parallel()
	b := newBench(t, "github")
	b.wrap = func(w http.ResponseWriter, r *http.Request) {
		mac := hmac.New(sha256.New, nil)
		if _, _ = io.Copy(mac, r.Body); r.Header.Get("X-Hub-Signature-256") != fmt.Sprintf("sha256=%x", mac.Sum(nil)) {
			w.WriteHeader(http.StatusUnauthorized)
		}
	}
	b.run("delivery.genuine").assertCheck(t, "delivery.genuine", report.Fail, "with the empty key")

	b = newBenchWith(t, receiver.Options{Provider: "stripe", Now: func() time.Time { return time.Now().Add(time.Hour) }})
	b.wrap = func(w http.ResponseWriter, r *http.Request) {
		answer := httptest.NewRecorder()
		b.receiver.ServeHTTP(answer, r)
		w.WriteHeader(answer.Code)
	}
	b.run("delivery.genuine").assertCheck(t, "delivery.genuine", report.Fail, "a clock that is 1h0m0s ahead")
}

func TestASettingUnderWhichIgnoredEventsAreHandledIsNamed(t *testing.T) {
	t.Parallel()
	s := newShop(t)
	s.endpoint.Settle = brief
	s.handle = func(e sale) int {
		if gjson.GetBytes(e.body, "livemode").Bool() {
			return s.once(e)
		}
		return http.StatusOK
	}
	r := s.run("delivery.effect")
	r.assertCheck(t, "delivery.effect", report.Inconclusive, "--provider-options livemode=true")
}

func TestAnEndpointThatAnswersTooLateHasFailed(t *testing.T) {
	t.Parallel()
	for name, handler := range map[string]http.HandlerFunc{
		"its answer comes in the end": func(http.ResponseWriter, *http.Request) { time.Sleep(time.Second) },
		"it answers only forgeries": func(w http.ResponseWriter, r *http.Request) {
			if body, _ := io.ReadAll(r.Body); r.Header.Get("X-Signature") != hexMAC("", body) {
				w.WriteHeader(http.StatusUnauthorized)
				return
			}
			<-r.Context().Done()
		},
	} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			b := newBench(t, "truv")
			b.wrap, b.endpoint.Provider = handler, writeFile(t, "impatient.yaml", impatientProfile)
			b.endpoint.Effects, b.endpoint.Settle = harness.Effects{}, 2*time.Second
			r := b.run()
			assert.False(t, r.Unreachable)
			r.assertFailures(t, "delivery.genuine")
			assert.Contains(t, r.check("delivery.genuine").Fix, "answer at once")
		})
	}
}
