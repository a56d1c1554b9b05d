package engine_test

import (
	"bytes"
	"io"
	"net/http"
	"os"
	"slices"
	"strings"
	"sync"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/hookconform/hookconform/report"
)

var twoStatuses = []string{
	`Given a new "verification.failed" event called "failed"`,
	`And a "verification.completed" event about the same resource, called "completed"`,
	`And "failed" happened 5 minutes before "completed"`,
}

func TestComposedScenariosPassACorrectReceiverAndCatchAFault(t *testing.T) {
	t.Parallel()
	for name, test := range map[string]struct {
		provider, fault, message string
		steps                    []string
	}{
		"any order, against the control": {"kyve", "last-write-wins", "in the order", append(slices.Clone(twoStatuses),
			"When they are delivered in any order", "Then each resource is in the state of its newest event")},
		"any order, against a text": {"kyve", "last-write-wins", `The state is "failed"`, append(slices.Clone(twoStatuses),
			"When they are delivered in any order", "Then each is acknowledged", `And their state is "completed"`)},
		"an order by name": {"kyve", "last-write-wins", "in the order completed, failed", append(slices.Clone(twoStatuses),
			`When "completed" is delivered`, `And "failed" is delivered`, `Then "completed" is acknowledged`, "And the resource is in the state of its newest event")},
		"copies at the same instant": {"stripe", "no-dedupe", "3 effects where 1 was due", []string{
			"Given 2 new events", "When 3 copies of them arrive at the same instant, in each of 2 rounds", "Then every event has exactly 1 effect"}},
		"a header left out": {"stripe", "skips-if-missing", "without the header stripe-signature", []string{
			"Given a new event", `And its header "stripe-signature" is left out`, "When it is delivered", "Then it is refused and has no effect"}},
		"a retry straight after the delivery": {"stripe", "no-dedupe", "2 effects where 1 was due", []string{
			"When a genuine event is delivered", "And the provider retries it", "Then it has no further effect"}},
		"a forgery after the delivery": {"stripe", "skips-if-missing", "no signature header", []string{
			"When a genuine event is delivered", "Then it is acknowledged and handled", `Given any further event about the same resource`,
			"When it is delivered with no signature header", "Then it is refused and has no effect"}},
		"a sequel straight after the first event": {"kyve", "dedupes-on-resource", "neither the count nor the state moved", append(slices.Clone(twoStatuses),
			`When "failed" is delivered`, `And "completed" is delivered`, "Then it is acknowledged and has a further effect")},
		"any order, by the name of the winner": {"kyve", "last-write-wins", `the state is "failed"`, append(slices.Clone(twoStatuses),
			"When they are delivered in any order", `Then any state that the probe shows is that of "completed"`)},
		"a forgery beside a genuine event": {"kyve", "accepts-everything", "The endpoint acted on", append(slices.Clone(twoStatuses),
			`And "completed" is signed with another key`, "When they arrive at the same instant, in each of 2 rounds", `Then "completed" is refused and has no effect`)},
		"one nonce in any order": {"advanceai", "nonce-per-body", "2 requests were accepted", []string{
			"Given 2 new events", "And they carry one nonce", "When they are delivered in any order", "Then exactly one of them is accepted in each round"}},
		"a sequel that is said to be handled": {"kyve", "dedupes-on-resource", "neither the count nor the state moved", append(slices.Clone(twoStatuses),
			`When "failed" is delivered`, `And "completed" is delivered`, "Then it is acknowledged and handled")},
		"a list without keywords": {"stripe", "no-dedupe", "2 effects where 1 was due", []string{
			"* an event that has been handled", "* the provider retries it", "* it has no further effect"}},
	} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			feature := scenario("it", test.steps...)
			newBench(t, test.provider).runOwn(feature).assertCheck(t, "own.it", report.Pass, "")
			faulty := newBench(t, test.provider, test.fault)
			faulty.endpoint.Settle = brief
			faulty.runOwn(feature).assertCheck(t, "own.it", report.Fail, test.message)
		})
	}
}

func TestHeadersGoOutAndAreReadBack(t *testing.T) {
	t.Parallel()
	b := newBench(t, "stripe")
	b.wrap = func(w http.ResponseWriter, r *http.Request) {
		w.Header().Set("X-Seen", "tenant="+r.Header.Get("X-Tenant"))
		b.receiver.ServeHTTP(w, r)
	}
	sent := []string{"Given a new event", `And its header "X-Tenant" is "blue"`, "When it is delivered", "And the provider retries it"}
	r := b.runOwn(scenario("same", append(slices.Clone(sent), `Then the answer's header "x-seen" contains "tenant=blue"`)...) +
		scenario("other", append(slices.Clone(sent), `Then the answer's header "x-seen" contains "tenant=red"`)...))
	r.assertCheck(t, "own.same", report.Pass, "")
	r.assertCheck(t, "own.other", report.Fail, "")
}

func TestAnExpectationOutsideAThenIsOnlyAPremise(t *testing.T) {
	t.Parallel()
	r := newBench(t, "stripe").runOwn(scenario("holds", "When a genuine event is delivered", "And it is acknowledged") +
		scenario("fails", "When a genuine event is delivered", "And it gets the status 418", "Then it is acknowledged"))
	r.assertCheck(t, "own.holds", report.Inconclusive, "Give it a Then step")
	r.assertCheck(t, "own.fails", report.Inconclusive, "a more basic fault")
}

func TestAStatusIsExpectedOfEverySimultaneousCopy(t *testing.T) {
	t.Parallel()
	b := newBench(t, "stripe")
	var seen sync.Map
	b.wrap = func(w http.ResponseWriter, r *http.Request) {
		body, _ := io.ReadAll(r.Body) // the receiver refuses what is cut short
		if _, again := seen.LoadOrStore(string(body), true); again {
			w.WriteHeader(http.StatusConflict)
			return
		}
		r.Body = io.NopCloser(bytes.NewReader(body))
		b.receiver.ServeHTTP(w, r)
	}
	const race = "Given a new event\nWhen 3 copies of it arrive at the same instant"
	r := b.runOwn(scenario("provider", race, "Then it is acknowledged and handled") + scenario("explicit", race, "Then all get the same status"))
	r.assertCheck(t, "own.provider", report.Pass, "")
	r.assertCheck(t, "own.explicit", report.Fail, "answered 409")
}

func TestAChangeThatIsNeverSentEarnsNoPass(t *testing.T) {
	t.Parallel()
	const changed = "When a genuine event is delivered\nAnd it is signed with another key"
	r := newBench(t, "stripe").runOwn(scenario("unsent", changed, "Then it is acknowledged") +
		scenario("sent", changed, "And it is delivered", "Then it is refused and has no effect"))
	r.assertCheck(t, "own.unsent", report.Inconclusive, "after its last delivery")
	r.assertCheck(t, "own.sent", report.Pass, "")
}

func TestOneEventIsNotCreditedWithAnothersEffect(t *testing.T) {
	t.Parallel()
	r := newBench(t, "kyve", "dedupes-on-resource").runOwn(scenario("it", append(slices.Clone(twoStatuses),
		"When they are delivered", `Then "completed" is acknowledged and has a further effect`)...))
	r.assertCheck(t, "own.it", report.Inconclusive, "give each a step of its own")
}

func TestEventsWhoseBodiesShowNoOrderRaiseNoAlarm(t *testing.T) {
	t.Parallel()
	for _, when := range []string{"at the same time as", "200 milliseconds after"} {
		sent := []string{twoStatuses[0], twoStatuses[1], `And it happened ` + when + ` "failed"`, "When they are delivered in any order"}
		// The last scenario teaches the audit what the two events lead to.
		r := newBench(t, "kyve", "last-write-wins").runOwn(
			scenario("state", append(slices.Clone(sent), "Then each resource is in the state of its newest event")...) +
				scenario("answers", append(slices.Clone(sent), "Then each is acknowledged")...) +
				scenario("control", append(slices.Clone(twoStatuses), "When they are delivered oldest first", "Then the resource is in the state of its newest event")...))
		r.assertCheck(t, "own.state", report.Inconclusive, "do not show which is the newest")
		r.assertCheck(t, "own.answers", report.Pass, "")
	}
}

func TestHowATieIsBrokenCountsOnlyWhereAScenarioSaysSo(t *testing.T) {
	t.Parallel()
	s := newShop(t)
	s.handle = func(e sale) int {
		if s.isNew(e) {
			if s.counts[e.resource]++; e.created > s.newest[e.resource].created {
				s.newest[e.resource] = e
			}
		}
		return http.StatusAccepted // as from a queue, whose wrong state may still come right
	}
	r := s.runWithSteps(nil, scenario("tie", `Given the events "a" and "b" about one resource, each of which has an effect by itself`,
		`And "b" happened at the same time as "a"`, "When they are delivered", "Then each has exactly 2 effects"), "idempotency.same-second")
	r.assertCheck(t, "own.tie", report.Pass, "")
	r.assertCheck(t, "idempotency.same-second", report.Fail, `the state is "open"`)
}

func TestTheManualsScenariosPassTheReferenceReceiver(t *testing.T) {
	t.Parallel()
	page, err := os.ReadFile("../../../docs/scenarios.md")
	require.NoError(t, err)
	_, feature, _ := strings.Cut(string(page), "```gherkin\nFeature: Our own rules\n")
	feature, _, _ = strings.Cut(feature, "```")
	r := newBench(t, "kyve").runOwn(strings.ReplaceAll(feature, "@id:acme.", "@id:own."))
	assert.Equal(t, []string{"own.failed-verification", "own.late-failure"}, r.with(report.Pass))
}
