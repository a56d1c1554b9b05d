package matrix_test

import (
	"context"
	"fmt"
	"slices"
	"sync/atomic"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"

	"github.com/hookconform/hookconform/harness"
	"github.com/hookconform/hookconform/internal/dev/testkit"
	"github.com/hookconform/hookconform/internal/provider/profile"
	"github.com/hookconform/hookconform/internal/run/demo"
	"github.com/hookconform/hookconform/report"
)

const (
	queueDelay = 400 * time.Millisecond
	// shortQueueDelay is for the whole suite, which waits out the delay over a hundred times.
	// It is still more than twice what the harness waits for a receiver that works inline.
	shortQueueDelay = 50 * time.Millisecond
)

// leapingClock is the real time plus all that was slept, so minutes pass at once for both sides.
type leapingClock struct{ ahead atomic.Int64 }

func (c *leapingClock) Now() time.Time { return time.Now().Add(time.Duration(c.ahead.Load())) }

func (c *leapingClock) Sleep(_ context.Context, d time.Duration) error {
	c.ahead.Add(int64(max(d, 0)))
	return nil
}

// assertCorrect runs the suite against a receiver without faults. A thorough run adds what is costly to repeat:
// mutual TLS, the long nonce checks and timing.
func assertCorrect(t *testing.T, provider string, queue time.Duration, thorough bool) {
	left := []string{"retry.crash-in-flight"}
	if !thorough {
		left = append(left, "transport.https", "transport.tls-versions", "transport.client-certificate", "nonce.lifetime", "nonce.window", "timing.measured")
	}
	clock := new(leapingClock)
	result := run(t, demo.Options{Provider: provider, QueueDelay: queue, MutualTLS: thorough, Now: clock.Now}, clock, func(e *harness.Endpoint) {
		e.Skip, e.RealTime, e.TimingBudget = left, true, 100*time.Millisecond
	})
	assert.Empty(t, result.Problem)
	for _, check := range result.Checks {
		want := report.Pass
		if slices.Contains(left, check.ID) {
			want = report.Skipped
		} else if !applies(check.ID, provider) {
			want = report.NotApplicable
		}
		assert.Equal(t, want, check.Status, "%s: %s", check.ID, check.Message)
	}
	if thorough {
		assert.Equal(t, report.Conformant, result.Verdict)
	}
}

// This comes first because it mostly waits, and the other packages have use for the cores meanwhile.
func TestTheCorrectReceiverPassesHoweverItWorks(t *testing.T) {
	atOnce := 2
	if testkit.Soaking() {
		atOnce = 1 // the repeated runs fill the cores
	}
	subtests := newPool(atOnce)
	defer subtests.wait()
	subtests.run(t, "the whole suite", testTheWholeSuiteRepeatedly)
	subtests.run(t, "the mock downstream", testThroughTheMockDownstream)
}

func TestTheCorrectReceiverPassesOnEveryProvider(t *testing.T) {
	// Few at a time: some providers allow only three seconds for an answer.
	subtests := newPool(3)
	defer subtests.wait()
	for i, provider := range profile.Names() {
		thorough := i < 5 || testkit.Soaking() // the core providers come first
		subtests.run(t, provider, func(t *testing.T) { assertCorrect(t, provider, 0, thorough) })
	}
}

func testTheWholeSuiteRepeatedly(t *testing.T) {
	poolSizes := map[time.Duration]int{shortQueueDelay: sleepers}
	if testkit.Soaking() {
		poolSizes = map[time.Duration]int{0: 3, queueDelay: sleepers}
	}
	queues := newPool(len(poolSizes))
	defer queues.wait()
	for queue, size := range poolSizes {
		queues.run(t, fmt.Sprintf("queue of %s", queue), func(t *testing.T) {
			subtests := newPool(size)
			defer subtests.wait()
			for i := range testkit.Runs(20) {
				for _, provider := range profile.Names()[:5] {
					subtests.run(t, fmt.Sprintf("%s/%d", provider, i+1), func(t *testing.T) { assertCorrect(t, provider, queue, false) })
				}
			}
		})
	}
}

func testThroughTheMockDownstream(t *testing.T) {
	delay := shortQueueDelay
	if testkit.Soaking() {
		delay = queueDelay
	}
	subtests := newPool(28)
	defer subtests.wait()
	for _, provider := range profile.Names() {
		ids := []string{"retry.crash-in-flight", "retry.failed-work"}
		if provider == "truv" {
			ids = append(ids, "ordering.late-event")
		}
		for _, queue := range []time.Duration{0, delay} {
			subtests.run(t, fmt.Sprintf("%s/queue of %s", provider, queue), func(t *testing.T) {
				result := run(t, demo.Options{Provider: provider, QueueDelay: queue, Downstream: true}, nil, func(e *harness.Endpoint) {
					e.Only = ids
				})
				for _, id := range ids {
					assert.Equal(t, report.Pass, checkOf(t, result, id).Status, checkOf(t, result, id).Message)
				}
			})
		}
	}
}
