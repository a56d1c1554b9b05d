package engine_test

import (
	"net/http"
	"net/http/httptest"
	"strings"
	"sync"
	"testing"

	"github.com/stretchr/testify/assert"

	"github.com/hookconform/hookconform/report"
)

// onwardBench is an endpoint of Truv that answers each delivery which it takes with a redirect to a page.
func onwardBench(t *testing.T, status int, page http.HandlerFunc, faults ...string) *bench {
	b := newBench(t, "truv", faults...)
	b.wrap = func(w http.ResponseWriter, r *http.Request) {
		switch r.URL.Path {
		case "/old":
			http.Redirect(w, r, "/webhook", http.StatusPermanentRedirect)
		case "/done":
			page(w, r)
		default:
			recorded := httptest.NewRecorder()
			if b.receiver.ServeHTTP(recorded, r); recorded.Code == http.StatusOK {
				http.Redirect(w, r, "/done", status)
			} else {
				w.WriteHeader(recorded.Code)
			}
		}
	}
	return b
}

func onlyGET(w http.ResponseWriter, r *http.Request) {
	if r.Method != http.MethodGet {
		w.WriteHeader(http.StatusMethodNotAllowed)
	}
}

func (b *bench) at(path string) *bench {
	b.endpoint.URL = strings.TrimSuffix(b.endpoint.URL, "/webhook") + path
	return b
}

func TestAnEndpointMayWorkAndThenRedirect(t *testing.T) {
	t.Parallel()
	onwardBench(t, http.StatusSeeOther, onlyGET).run().assertOnlyFailures(t)

	direct := []string{"delivery.redirect", "idempotency.simultaneous", "retry.hang-up", "robustness.oversized-body"}
	onwardBench(t, http.StatusSeeOther, onlyGET).at("/old").run(direct...).assertOnlyFailures(t)
	onwardBench(t, http.StatusFound, answering(http.StatusOK)).run(direct...).assertOnlyFailures(t)
}

func TestARedirectHidesNoFault(t *testing.T) {
	t.Parallel()
	for fault, id := range map[string]string{"trims-body": "delivery.raw-whitespace", "no-dedupe": "idempotency.simultaneous"} {
		onwardBench(t, http.StatusSeeOther, onlyGET, fault).at("/old").run(id).assertOnlyFailures(t, id)
	}
}

func TestAFollowedRedirectThatFailsDecidesNothing(t *testing.T) {
	t.Parallel()
	for named, b := range map[string]*bench{
		`the POST of "http://.*/done", to which a 302 redirect led`: onwardBench(t, http.StatusFound, onlyGET),
		`the GET of "http://.*/done", to which a 303 redirect led`:  onwardBench(t, http.StatusSeeOther, http.NotFound),
		`no answer.*the GET of "http://.*/done"`:                    onwardBench(t, http.StatusSeeOther, raw("nonsense")),
	} {
		b.endpoint.Settle = brief
		r := b.run("delivery")
		r.assertFailures(t)
		assert.Equal(t, report.Inconclusive, r.check("delivery.genuine").Status)
		assert.Regexp(t, named, r.check("delivery.genuine").Message)
	}
}

func TestARedirectThatFailsOnlyForDuplicatesDecidesNothing(t *testing.T) {
	t.Parallel()
	const id = "idempotency.duplicate-acknowledged"
	b := newBench(t, "truv")
	b.endpoint.Settle = brief
	var seen sync.Map
	b.wrap = func(w http.ResponseWriter, r *http.Request) {
		if r.URL.Path == "/seen" {
			onlyGET(w, r)
		} else if _, again := seen.Swap(peek(r, "webhook_id"), true); again {
			http.Redirect(w, r, "/seen", http.StatusFound)
		} else {
			b.receiver.ServeHTTP(w, r)
		}
	}
	r := b.run("delivery.genuine", "idempotency", "retry")
	r.assertFailures(t)
	r.assertCheck(t, id, report.Inconclusive, "to which a 302 redirect led")
}

func TestARedirectThatOnlyTheHarnessDeclinesDecidesNothing(t *testing.T) {
	t.Parallel()
	b := newBench(t, "truv")
	b.wrap = func(w http.ResponseWriter, r *http.Request) {
		http.Redirect(w, r, strings.Replace(b.endpoint.URL, "127.0.0.1", "localhost", 1), http.StatusTemporaryRedirect)
	}
	r := b.run("delivery")
	r.assertFailures(t)
	r.assertCheck(t, "delivery.redirect", report.Inconclusive, "--redirect-hosts")
}
