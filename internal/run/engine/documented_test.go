package engine_test

import (
	"crypto/tls"
	"encoding/pem"
	"fmt"
	"io"
	"log"
	"net/http"
	"net/http/httptest"
	"strings"
	"sync"
	"sync/atomic"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/tidwall/gjson"

	"github.com/hookconform/hookconform/fixtures/receiver"
	"github.com/hookconform/hookconform/report"
)

// These endpoints are held to what their providers document, and to no more.

// rewording lets answer change the status and the text that the receiver gives to a request.
func (b *bench) rewording(answer func(r *http.Request, isJSON bool, given reply) reply) {
	b.wrap = func(w http.ResponseWriter, r *http.Request) {
		isJSON := gjson.Valid(peekAll(r))
		recorded := httptest.NewRecorder()
		b.receiver.ServeHTTP(recorded, r)
		changed := answer(r, isJSON, reply{recorded.Code, recorded.Body.String()})
		w.WriteHeader(changed.status)
		fmt.Fprint(w, changed.text)
	}
}

func peekAll(r *http.Request) string {
	body, _ := io.ReadAll(r.Body)
	r.Body = io.NopCloser(strings.NewReader(string(body)))
	return string(body)
}

func TestVeriffTakesOnlyA200(t *testing.T) {
	t.Parallel()
	b := newBench(t, "veriff")
	b.restatus(map[int]int{http.StatusOK: http.StatusNoContent})
	r := b.run("delivery.genuine")
	r.assertCheck(t, "delivery.genuine", report.Fail, "counts only [200] as success")
	assert.Equal(t, report.Nonconformant, r.Verdict)
}

func TestSvixIsReportedAsStandard(t *testing.T) {
	t.Parallel()
	r := newBench(t, "svix").run("delivery.genuine")
	r.assertOnlyFailures(t)
	assert.Equal(t, "standard", r.Provider)
}

func TestTREVEXDemandsVerifyingBeforeParsing(t *testing.T) {
	t.Parallel()
	const id = "signature.before-parsing"
	var refusals atomic.Int64
	for name, test := range map[string]struct {
		refuse func(isJSON bool) reply
		want   report.Status
	}{
		"a parser that answers first": {func(isJSON bool) reply { return map[bool]reply{true: {401, ""}, false: {400, ""}}[isJSON] }, report.Fail},
		"a parser that throws":        {func(isJSON bool) reply { return map[bool]reply{true: {401, ""}, false: {500, ""}}[isJSON] }, report.Fail},
		"a parser behind one status": {func(isJSON bool) reply {
			return map[bool]reply{true: {400, "bad signature"}, false: {400, "Unexpected end of JSON input"}}[isJSON]
		}, report.Fail},
		"one text for every bad request": {func(bool) reply { return reply{400, "bad signature or JSON"} }, report.Pass},
		"a silent refusal":               {func(bool) reply { return reply{200, ""} }, report.Pass},
		"replicas that take turns":       {func(bool) reply { return reply{401 + 2*int(refusals.Add(1)%2), ""} }, report.Pass},
		"a ban after the first forgery":  {func(bool) reply { return map[bool]reply{true: {401, ""}, false: {403, ""}}[refusals.Add(1) == 1] }, report.Pass},
	} {
		t.Run(name, func(t *testing.T) {
			refusals.Store(0)
			b := newBench(t, "trevex")
			b.rewording(func(_ *http.Request, isJSON bool, given reply) reply {
				if given.status == http.StatusUnauthorized {
					return test.refuse(isJSON)
				}
				return given
			})
			r := b.run(id)
			r.assertCheck(t, id, test.want, "")
			assert.Equal(t, test.want == report.Fail, r.Verdict == report.Nonconformant)
		})
	}
}

func TestADVANCEAIPrescribesTheStatusOfAWrongSignatureOnly(t *testing.T) {
	t.Parallel()
	const id = "signature.refusal-status"
	b := newBench(t, "advanceai")
	b.restatus(map[int]int{http.StatusUnauthorized: http.StatusForbidden})
	r := b.run("signature.wrong-key", id, "robustness.malformed-signature")
	r.assertOnlyFailures(t, id)
	assert.Equal(t, report.Nonconformant, r.Verdict)

	for status, want := range map[int]report.Status{http.StatusUnprocessableEntity: report.Pass, http.StatusInternalServerError: report.Fail} {
		b.rewording(func(r *http.Request, _ bool, given reply) reply {
			if r.Header.Get("Aai-Signature") == "" {
				given.status = status
			}
			return given
		})
		b.run(id).assertCheck(t, id, want, "")
	}
}

func TestANonceMustBeKeptForItsLifetimeAndShouldBeForLonger(t *testing.T) {
	t.Parallel()
	keeping := func(kept time.Duration) result {
		clock := new(leapingClock)
		b := newBenchWith(t, receiver.Options{Provider: "advanceai", Faults: []string{"ignores-nonce"}, Now: clock.Now})
		var seen sync.Map
		b.wrap = func(w http.ResponseWriter, r *http.Request) {
			if at, ok := seen.Swap(r.Header.Get("Aai-Nonce"), clock.Now()); ok && clock.Now().Sub(at.(time.Time)) < kept {
				w.WriteHeader(http.StatusUnauthorized)
				return
			}
			b.receiver.ServeHTTP(w, r)
		}
		b.endpoint.RealTime, b.options.Clock = true, clock
		return b.run("delivery.effect", "signature.wrong-key", "nonce.lifetime", "nonce.window")
	}
	keeping(10 * time.Minute).assertOnlyFailures(t)

	r := keeping(5 * time.Minute)
	r.assertOnlyFailures(t, "nonce.window")
	r.assertCheck(t, "nonce.window", report.Fail, "used 5m15s ago")
	r.assertNoFailedMust(t)

	r = keeping(4 * time.Minute)
	r.assertCheck(t, "nonce.lifetime", report.Fail, "used 4m45s ago")
	assert.Equal(t, []string{"nonce.lifetime"}, r.findings())
	assert.Equal(t, report.Nonconformant, r.Verdict)
}

func TestAHandlerThatReadsTheOtherTypeKeyIsToldOfTheOption(t *testing.T) {
	t.Parallel()
	for _, status := range []int{http.StatusOK, http.StatusBadRequest, http.StatusUnauthorized, http.StatusInternalServerError} {
		b := newBench(t, "advanceai")
		b.endpoint.Settle = brief
		b.wrap = func(w http.ResponseWriter, r *http.Request) {
			if peek(r, "eventIype") == "" {
				w.WriteHeader(status)
				return
			}
			b.receiver.ServeHTTP(w, r)
		}
		b.run("delivery.effect").assertCheck(t, "delivery.effect", report.Inconclusive, "--provider-options type_key=eventIype")
	}
}

func TestAFirewallThatWantsAUserAgentLetsDeliveriesThrough(t *testing.T) {
	t.Parallel()
	b := newBench(t, "trevex")
	b.wrap = func(w http.ResponseWriter, r *http.Request) {
		assert.Len(t, r.Header.Values("User-Agent"), 1)
		b.receiver.ServeHTTP(w, r)
	}
	b.run("delivery.genuine", "signature.missing", "idempotency.simultaneous").assertOnlyFailures(t)
}

func TestAProviderThatDemandsHTTPSNeedsTLS12OnOffer(t *testing.T) {
	t.Parallel()
	const id = "transport.https"
	b := newBench(t, "sumsub")
	b.run(id).assertCheck(t, id, report.NotApplicable, "plain HTTP on loopback")

	upTo := func(newest uint16) result {
		server := httptest.NewUnstartedServer(b.receiver)
		server.TLS, server.Config.ErrorLog = &tls.Config{MinVersion: tls.VersionTLS10, MaxVersion: newest}, log.New(io.Discard, "", 0)
		server.StartTLS()
		defer server.Close()
		b.endpoint.URL = server.URL + "/webhook"
		b.endpoint.TLS.CA = writeFile(t, "ca.pem", string(pem.EncodeToMemory(&pem.Block{Type: "CERTIFICATE", Bytes: server.Certificate().Raw})))
		return b.run(id, "transport.tls-versions")
	}
	r := upTo(tls.VersionTLS11)
	r.assertCheck(t, id, report.Fail, "nothing newer than TLS 1.1")
	assert.Equal(t, report.Nonconformant, r.Verdict)

	r = upTo(tls.VersionTLS13)
	r.assertOnlyFailures(t, "transport.tls-versions")
	r.assertNoFailedMust(t)
}
