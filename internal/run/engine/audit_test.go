package engine_test

import (
	"context"
	"fmt"
	"net/http"
	"os"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/hookconform/hookconform/fixtures/receiver"
	"github.com/hookconform/hookconform/harness"
	"github.com/hookconform/hookconform/report"
)

func TestAForgeryThatIsActedOnFailsAlthoughNoGenuineEventShows(t *testing.T) {
	t.Parallel()
	s := newShop(t)
	s.endpoint.Settle = brief
	s.handle = func(sale) int { return http.StatusOK }
	s.forged = func(e sale) int {
		if e.request.Header.Get("Stripe-Signature") == "" {
			s.work(e)
		}
		return http.StatusOK
	}
	r := s.run("delivery.effect", "signature.missing", "signature.wrong-key")
	r.assertFailures(t, "signature.missing")
	r.assertCheck(t, "signature.wrong-key", report.Inconclusive, "never showed a genuine")
}

func TestAProbeThatCountsOnlyRefusalsProvesNoForgery(t *testing.T) {
	t.Parallel()
	s := newShop(t)
	s.endpoint.Settle = brief
	s.handle = func(sale) int { return http.StatusOK }
	s.forged = func(e sale) int {
		s.work(e)
		return http.StatusUnauthorized
	}
	s.run("signature.missing", "signature.wrong-key", "robustness.lockout").assertFailures(t)
}

func TestAForgeryThatOnlyAnotherCheckGotThroughIsAFinding(t *testing.T) {
	t.Parallel()
	s := newShop(t)
	tries := map[string]int{}
	s.forged = func(e sale) int {
		if tries[e.id]++; tries[e.id] == 10 {
			s.work(e)
		}
		return http.StatusUnauthorized
	}
	r := s.run("signature.wrong-key", "robustness.lockout")
	r.assertOnlyFailures(t, "signature.wrong-key")
	r.assertCheck(t, "signature.wrong-key", report.Fail, "acted on 1 forgery. The first was a forgery (answered 401), sent for robustness.lockout")
	assert.Equal(t, "a forgery", r.check("signature.wrong-key").Exchanges[0].Label)
}

func TestForgeriesThatGetThroughAtRandomAreOneFinding(t *testing.T) {
	t.Parallel()
	s := newShop(t)
	forgeries := 0
	s.forged = func(e sale) int {
		if forgeries++; forgeries <= 60 && forgeries%20 == 0 {
			return s.once(e)
		}
		return http.StatusUnauthorized
	}
	r := s.run("signature.wrong-key", "signature.wrong-digest", "signature.malformed", "signature.bypass-form", "signature.bypass-header")
	assert.Equal(t, []string{"signature.wrong-key"}, r.findings())
	r.assertCheck(t, "signature.wrong-key", report.Fail, "Now and then")
}

func TestAnEndpointThatWorksLateGetsTimeToShowWhatItShouldNotHaveDone(t *testing.T) {
	t.Parallel()
	s, clock := newShop(t), new(leapingClock)
	s.options.Clock = clock
	deadLetters, asked := map[string]bool{}, map[string]bool{}
	s.forged = func(e sale) int {
		deadLetters[e.resource] = true
		return http.StatusUnauthorized
	}
	s.probe = func(id string) harness.Effect {
		switch {
		case !asked[id]:
			asked[id] = true
			return harness.Effect{}
		case deadLetters[id] && time.Duration(clock.ahead.Load()) > 0:
			return harness.Effect{Count: 1}
		}
		return s.held(id)
	}
	s.run("signature.wrong-key").assertOnlyFailures(t, "signature.wrong-key")
}

func TestWorkThatIsDoubledAfterItsCheckHasLookedFailsThatCheck(t *testing.T) {
	t.Parallel()
	s := newShop(t)
	var duplicates []sale
	s.handle = func(e sale) int {
		if s.seen[e.id] {
			duplicates = append(duplicates, e)
		}
		return s.once(e)
	}
	// Forgeries come in a later phase.
	s.forged = func(sale) int {
		for _, e := range duplicates {
			s.work(e)
		}
		duplicates = nil
		return http.StatusUnauthorized
	}
	r := s.run("delivery.effect", "idempotency.exact-duplicate", "signature.wrong-key")
	r.assertOnlyFailures(t, "idempotency.exact-duplicate")
	r.assertCheck(t, "idempotency.exact-duplicate", report.Fail, "2 effects where 1 was due")
}

func TestADuplicateThatNoCheckCountsIsStillAFinding(t *testing.T) {
	t.Parallel()
	r := newBench(t, "kyve", "no-dedupe").run("delivery.effect", "idempotency.duplicate-acknowledged")
	r.assertOnlyFailures(t, "delivery.effect")
	r.assertCheck(t, "delivery.effect", report.Fail, "sent for idempotency.duplicate-acknowledged")
	assert.Contains(t, r.check("delivery.effect").Why, "twice")
}

func TestWorkThatARestartDoesAgainIsAFinding(t *testing.T) {
	t.Parallel()
	s := newShop(t)
	var first *sale
	s.handle = func(e sale) int {
		if first == nil {
			first = &e
		}
		return s.once(e)
	}
	s.endpoint.Restart = func(context.Context) error {
		s.mu.Lock()
		defer s.mu.Unlock()
		s.work(*first)
		return nil
	}
	s.run("delivery.effect", "idempotency.restart").assertOnlyFailures(t, "delivery.effect")
}

func TestEventsThatABurstLosesFailAMust(t *testing.T) {
	t.Parallel()
	b := newBench(t, "kyve", "drops-when-busy")
	b.endpoint.Settle = brief
	r := b.run("delivery.effect", "delivery.burst")
	r.assertOnlyFailures(t, "delivery.effect", "delivery.burst")
	assert.Equal(t, []string{"delivery.effect"}, r.findings())
}

func TestLossAtRandomIsNotPutDownToTheCheckThatMetIt(t *testing.T) {
	t.Parallel()
	every := func(n int) func(int, sale) bool { return func(i int, _ sale) bool { return i%n == 0 } }
	highest, struck := "", false
	for name, loses := range map[string]func(int, sale) bool{
		"one in three":   every(3),
		"one in ten":     every(10),
		"one in seventy": every(70),
		"once, in a variation": func(_ int, e sale) (lost bool) {
			lost, struck = e.isCompact() && !struck, struck || e.isCompact()
			return lost
		},
		"ids below the highest": func(_ int, e sale) (lost bool) {
			lost, highest = e.id < highest, max(highest, e.id)
			return lost
		},
	} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			s := newShop(t)
			s.endpoint.Settle = brief
			events := 0
			s.handle = func(e sale) int {
				if s.isNew(e) {
					if events++; !loses(events, e) {
						s.work(e)
					}
				}
				return http.StatusOK
			}
			r := s.run("delivery", "idempotency", "retry", "ordering")
			r.assertFailures(t, "delivery.effect")
			r.assertCheck(t, "delivery.effect", report.Fail, "acknowledged and had no effect")
			assert.Empty(t, r.Problem, "the probe is not blamed")
		})
	}
}

func TestALossThatMeetsARaceOnceIsNotTheRacesFault(t *testing.T) {
	t.Parallel()
	lossy := func() *shop {
		s := newShop(t)
		s.endpoint.Settle = brief
		struck := ""
		s.handle = func(e sale) int {
			// Only the race sends an event twice.
			if s.seen[e.id] && struck == "" {
				struck = e.resource
				delete(s.counts, struck)
				delete(s.newest, struck)
			}
			return s.once(e)
		}
		return s
	}
	lossy().run("delivery.effect", "idempotency.simultaneous").assertOnlyFailures(t, "delivery.effect")
	lossy().run("idempotency.simultaneous").assertOnlyFailures(t, "idempotency.simultaneous")
}

func TestALossThatMeetsARaceTwiceIsNotItsFaultIfAnotherCheckMeetsItToo(t *testing.T) {
	t.Parallel()
	run := func(losesElsewhere bool) result {
		s := newShop(t)
		s.endpoint.Settle = brief
		raced := 0
		s.handle = func(e sale) int {
			switch {
			case s.seen[e.id] && raced < 2: // in two of the race's three runs
				raced++
				delete(s.counts, e.resource)
				delete(s.newest, e.resource)
			case losesElsewhere && e.isCompact():
				losesElsewhere, s.seen[e.id] = false, true
			}
			return s.once(e)
		}
		return s.runWithSteps(nil, scenario("race", "Given a new event", "When 2 copies of it arrive at the same instant", "Then it has exactly 1 effect"), "delivery")
	}
	run(false).assertOnlyFailures(t, "own.race")
	r := run(true)
	r.assertFailures(t, "delivery.effect")
	r.assertCheck(t, "own.race", report.Inconclusive, "lost at random too")
}

func TestAVariationThatIsAlwaysLostIsItsOwnFinding(t *testing.T) {
	t.Parallel()
	s := newShop(t)
	s.endpoint.Settle = brief
	s.handle = func(e sale) int {
		if e.isCompact() {
			return http.StatusOK
		}
		return s.once(e)
	}
	s.run("delivery.effect", "delivery.raw-whitespace").assertOnlyFailures(t, "delivery.raw-whitespace")
}

func TestAnUpdateInTheSameSecondMustReachTheState(t *testing.T) {
	t.Parallel()
	s := newShop(t)
	s.run("idempotency.same-second").assertOnlyFailures(t)
	s.handle = func(e sale) int {
		if s.isNew(e) {
			if s.counts[e.resource]++; e.created > s.newest[e.resource].created {
				s.newest[e.resource] = e
			}
		}
		return http.StatusOK
	}
	s.run("idempotency.same-second").assertCheck(t, "idempotency.same-second", report.Fail, `in the order open, paid, the state is "open"`)
}

func TestTheAuditLeavesUnusualWorkAlone(t *testing.T) {
	t.Parallel()
	for name, handle := range map[string]func(*shop, sale){
		"three effects for one type": func(s *shop, e sale) {
			if s.work(e); e.kind == "customer.created" {
				s.counts[e.resource] += 2
			}
		},
		"stale events are skipped": func(s *shop, e sale) {
			if e.created >= s.newest[e.resource].created {
				s.work(e)
			}
		},
		"an extra effect when an open invoice is paid": func(s *shop, e sale) {
			if s.newest[e.resource].status == "open" && e.status == "paid" {
				s.counts[e.resource]++
			}
			s.work(e)
		},
		"some types are ignored": func(s *shop, e sale) {
			if e.kind != "invoice.created" && e.kind != "customer.created" {
				s.work(e)
			}
		},
	} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			s := newShop(t)
			s.handle = func(e sale) int {
				if s.isNew(e) {
					handle(s, e)
				}
				return http.StatusOK
			}
			s.run("delivery.effect", "delivery.event-types", "idempotency", "retry", "ordering").assertOnlyFailures(t)
		})
	}
}

func TestDeclaredUpsertsAreJudgedByTheirState(t *testing.T) {
	t.Parallel()
	upserting := func(guarded bool) *shop {
		s := newShop(t)
		s.probe, s.endpoint.Effects.Idempotent = s.overOneRow, true
		s.handle = func(e sale) int {
			if s.work(e); !guarded {
				s.newest[e.resource] = e
			}
			return http.StatusOK
		}
		return s
	}
	t.Run("with a guard", func(t *testing.T) {
		s := upserting(true)
		s.endpoint.Skip = nil
		r := s.run("delivery", "signature", "idempotency", "retry", "ordering")
		r.assertOnlyFailures(t)
		assert.True(t, r.EffectsIdempotent)
	})
	t.Run("with a probe that counts every run", func(t *testing.T) {
		s := upserting(true)
		s.probe = s.held
		s.run("delivery.effect", "idempotency", "retry").assertOnlyFailures(t)
	})
	t.Run("without a guard", func(t *testing.T) {
		upserting(false).run("idempotency").assertOnlyFailures(t, "idempotency.interleaved-duplicate")
	})
	t.Run("without a state", func(t *testing.T) {
		s := upserting(true)
		s.probe = func(id string) harness.Effect { return harness.Effect{Count: s.overOneRow(id).Count} }
		s.run("idempotency.exact-duplicate").assertCheck(t, "idempotency.exact-duplicate", report.Inconclusive, "gives no state")
	})
}

func TestACountThatGoesBackwardsDecidesNothing(t *testing.T) {
	t.Parallel()
	s := newShop(t)
	s.endpoint.Settle = brief
	// Rows are cleaned up when the forgeries begin.
	s.forged = func(sale) int {
		clear(s.counts)
		return http.StatusUnauthorized
	}
	r := s.run("delivery.effect", "idempotency.exact-duplicate", "signature.wrong-key")
	r.assertFailures(t)
	r.assertCheck(t, "delivery.effect", report.Inconclusive, "went backwards")
}

func TestMixedLogLinesDecideNothing(t *testing.T) {
	t.Parallel()
	for name, test := range map[string]struct {
		check  string
		mixes  func(isNew bool, events int) bool
		dedupe bool
	}{
		"they hide work":        {"delivery.effect", func(_ bool, events int) bool { return events%6 == 0 }, true},
		"they hide a duplicate": {"idempotency.exact-duplicate", func(isNew bool, _ int) bool { return !isNew }, false},
	} {
		t.Run(name, func(t *testing.T) {
			s := newShop(t)
			path := writeFile(t, "app.log", "")
			log, err := os.OpenFile(path, os.O_APPEND|os.O_WRONLY, 0)
			require.NoError(t, err)
			defer log.Close()
			s.endpoint.Settle, s.endpoint.Effects = brief, harness.Effects{Log: &harness.Log{File: path, Pattern: "handled {resource_id}"}}
			s.handle = func(e sale) int {
				switch isNew := s.isNew(e); {
				case !isNew && test.dedupe:
				case test.mixes(isNew, len(s.seen)):
					fmt.Fprintf(log, "handledhandled  in_other ok\n%s ok\n", e.resource)
				default:
					fmt.Fprintf(log, "handled %s ok\n", e.resource)
				}
				return http.StatusOK
			}
			r := s.run("delivery.effect", "delivery.raw-escapes", "idempotency.exact-duplicate")
			r.assertFailures(t)
			r.assertCheck(t, test.check, report.Inconclusive, "Lines of the log are mixed")
		})
	}
}

// newSlowQueue answers 202 and retries failed work after a while, by a clock that only the audit's waiting moves.
func newSlowQueue(t *testing.T, backOff time.Duration) *shop {
	s, clock := newShop(t), new(leapingClock)
	// The audit's patience is eight times this, and a loaded machine must not use it up before the audit begins.
	s.options.Clock, s.endpoint.Settle = clock, time.Second
	failing, due := map[string]bool{}, map[string]time.Duration{}
	s.endpoint.Fail.Func = func(_ context.Context, id string) (string, error) {
		s.mu.Lock()
		defer s.mu.Unlock()
		failing[id] = true
		return "", nil
	}
	s.handle = func(e sale) int {
		if s.once(e); failing[e.resource] {
			due[e.resource] = backOff
		}
		return http.StatusAccepted
	}
	s.probe = func(id string) harness.Effect {
		if time.Duration(clock.ahead.Load()) < due[id] {
			return harness.Effect{}
		}
		return s.held(id)
	}
	return s
}

func TestWorkThatAQueueRetriesLateIsLookedAtAgain(t *testing.T) {
	t.Parallel()
	newSlowQueue(t, time.Nanosecond).run("delivery.effect", "retry.failed-work").assertOnlyFailures(t)

	r := newSlowQueue(t, time.Hour).run("delivery.effect", "retry.failed-work")
	r.assertFailures(t)
	r.assertCheck(t, "retry.failed-work", report.Inconclusive, "works from a queue, which may yet retry it")
}

func TestAStateThatAQueuePutsRightLaterIsNoFailure(t *testing.T) {
	t.Parallel()
	for guarded, want := range map[bool]report.Status{true: report.Inconclusive, false: report.Fail} {
		s := newSlowQueue(t, 0)
		clock := s.options.Clock.(*leapingClock)
		s.endpoint.Settle = patient
		var slow []sale
		s.handle = func(e sale) int {
			switch {
			case !s.isNew(e):
			case e.status == "paid" && s.newest[e.resource].status == "open" && s.counts[e.resource] == 1 && guarded:
				slow = append(slow, e)
			default:
				if s.work(e); !guarded {
					s.newest[e.resource] = e
				}
			}
			return http.StatusAccepted
		}
		s.probe = func(id string) harness.Effect {
			for ; clock.ahead.Load() > 0 && len(slow) > 0; slow = slow[1:] {
				s.work(slow[0])
			}
			return s.held(id)
		}
		check := s.run("ordering.late-event").check("ordering.late-event")
		assert.Equal(t, want, check.Status, check.Message)
	}
}

func TestDoublingAtRandomIsNotTakenForAForgery(t *testing.T) {
	t.Parallel()
	s := newShop(t)
	var handled []sale
	s.handle = func(e sale) int {
		handled = append(handled, e)
		return s.once(e)
	}
	s.forged = func(sale) int {
		for _, e := range handled {
			s.work(e)
		}
		handled = nil
		return http.StatusUnauthorized
	}
	s.run("delivery.effect", "signature.after-genuine", "idempotency.forged-id").assertFailures(t, "delivery.effect")
}

func TestAnEventUnderALeaseIsRetriedAtTheEnd(t *testing.T) {
	t.Parallel()
	for lease, want := range map[time.Duration]report.Status{time.Nanosecond: report.Pass, time.Hour: report.Inconclusive} {
		s := newSlowQueue(t, 0)
		clock := s.options.Clock.(*leapingClock)
		var leased string
		s.endpoint.Fail.Func = func(_ context.Context, id string) (string, error) {
			s.mu.Lock()
			defer s.mu.Unlock()
			leased = id
			return "", nil
		}
		s.handle = func(e sale) int {
			if e.resource == leased && time.Duration(clock.ahead.Load()) < lease {
				return http.StatusConflict
			}
			return s.once(e)
		}
		r := s.run("delivery.effect", "retry.failed-work")
		r.assertFailures(t)
		assert.Equal(t, want, r.check("retry.failed-work").Status, r.check("retry.failed-work").Message)
	}
}

func TestAQueueInMemoryIsToldFromOneWithALease(t *testing.T) {
	t.Parallel()
	for durable, want := range map[bool]report.Status{true: report.Inconclusive, false: report.Fail} {
		s := newShop(t)
		s.endpoint.Settle = brief
		// The worker gets to an event when the probe asks about it. A crash takes what is waiting.
		waiting := map[string]sale{}
		s.handle = func(e sale) int {
			if !durable || s.isNew(e) {
				waiting[e.resource] = e
			}
			return http.StatusAccepted
		}
		s.probe = func(id string) harness.Effect {
			if e, ok := waiting[id]; ok {
				delete(waiting, id)
				s.work(e)
			}
			return s.held(id)
		}
		s.endpoint.Restart = func(context.Context) error {
			s.mu.Lock()
			defer s.mu.Unlock()
			clear(waiting)
			return nil
		}
		r := s.run("delivery.effect", "retry.crash")
		assert.Equal(t, want, r.check("retry.crash").Status, r.check("retry.crash").Message)
		assert.Equal(t, report.Pass, r.check("delivery.effect").Status, r.check("delivery.effect").Message)
	}
}

func TestALossAfterSignedNonsenseCountsOnlyIfLaterEventsAreHandled(t *testing.T) {
	t.Parallel()
	for lost, failures := range map[int][]string{1: {"delivery.effect"}, 1000: nil} {
		s := newShop(t)
		s.endpoint.Settle = brief
		poisoned := false
		s.wrap = func(w http.ResponseWriter, r *http.Request) {
			s.mu.Lock()
			poisoned = poisoned || r.ContentLength == 0
			s.mu.Unlock()
			s.serve(w, r)
		}
		s.handle = func(e sale) int {
			if poisoned && lost > 0 {
				lost--
				return http.StatusOK
			}
			return s.once(e)
		}
		s.run("delivery.effect", "robustness.broken-json").assertOnlyFailures(t, failures...)
	}
}

func TestAQueueThatStopsForGoodIsNotALoss(t *testing.T) {
	t.Parallel()
	s := newShop(t)
	s.endpoint.Settle = brief
	s.forged = func(sale) int {
		s.handle = func(sale) int { return http.StatusOK }
		return http.StatusUnauthorized
	}
	r := s.run("delivery.effect", "signature.wrong-key")
	r.assertFailures(t)
	r.assertCheck(t, "delivery.effect", report.Inconclusive, "queue may have stopped")
}

func TestOneCauseIsOneFinding(t *testing.T) {
	t.Parallel()
	for fault, finding := range map[string]string{
		"no-dedupe":            "idempotency.exact-duplicate",
		"dedupes-on-signature": "idempotency.resigned-duplicate",
		"accepts-everything":   "signature.wrong-key",
		"skips-if-missing":     "signature.missing",
		"dedupes-on-resource":  "idempotency.distinct-events",
		"last-write-wins":      "ordering.late-event",
	} {
		t.Run(fault, func(t *testing.T) {
			t.Parallel()
			b := newBenchWith(t, receiver.Options{Provider: "kyve", Faults: []string{fault}})
			b.endpoint.Settle = brief
			r := b.run()
			assert.Equal(t, []string{finding}, r.findings())
			assert.Greater(t, len(r.with(report.Fail)), 1)
		})
	}
}

func TestTwoCausesStayTwoFindings(t *testing.T) {
	t.Parallel()
	b := newBench(t, "kyve", "no-dedupe", "marks-before-work", "no-age-check")
	b.endpoint.Fail.URL = "/fail/{resource_id}"
	r := b.run("idempotency.exact-duplicate", "retry.failed-in-flight", "timestamp.too-old")
	assert.Equal(t, []string{"timestamp.too-old", "idempotency.exact-duplicate"}, r.findings())
	inFlight := r.check("retry.failed-in-flight")
	assert.Equal(t, "idempotency.exact-duplicate", inFlight.Cause)
	assert.Contains(t, inFlight.Why, "more than one of the other copies does the work", "it saw a doubled event, not a lost one")
}

func TestAMustDoesNotFollowAShould(t *testing.T) {
	t.Parallel()
	r := newBench(t, "trebol", "no-dedupe").run("idempotency.resigned-duplicate", "retry.lost-acknowledgement")
	assert.Equal(t, []string{"idempotency.resigned-duplicate", "retry.lost-acknowledgement"}, r.findings())
}
