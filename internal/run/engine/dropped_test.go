package engine_test

import (
	"net/http"
	"testing"

	"github.com/hookconform/hookconform/report"
)

// dropsNewest acknowledges and forgets the newest of three events, when it comes first and the two older ones follow it.
// It does so at most the given number of times.
func dropsNewest(s *shop, times int) func(sale) int {
	arrived := map[string][]sale{}
	return func(e sale) int {
		if !s.isNew(e) {
			return http.StatusOK
		}
		s.work(e)
		arrived[e.resource] = append(arrived[e.resource], e)
		if got := arrived[e.resource]; times > 0 && len(got) == 3 && got[0].created > max(got[1].created, got[2].created)+1 {
			times--
			delete(s.counts, e.resource)
			delete(s.newest, e.resource)
			s.work(got[1])
			s.work(got[2])
		}
		return http.StatusOK
	}
}

func TestALossThatLeavesAnOldStateIsALossLikeAnyOther(t *testing.T) {
	t.Parallel()
	s := newShop(t)
	s.endpoint.Settle = brief
	raced, handle := 0, dropsNewest(s, 1)
	s.handle = func(e sale) int {
		if s.seen[e.id] && e.request.Header.Get("X-Race") != "" && raced < 2 { // in two of the race's three runs
			raced++
			delete(s.counts, e.resource)
			delete(s.newest, e.resource)
		}
		return handle(e)
	}
	race := scenario("race", "Given a new event", `And its header "X-Race" is "1"`, "When 2 copies of it arrive at the same instant", "Then it has exactly 1 effect")
	r := s.runWithSteps(nil, race, "delivery.effect", "ordering.late-event")
	r.assertFailures(t, "delivery.effect")
	r.assertCheck(t, "delivery.effect", report.Fail, "acknowledged and had no effect")
	r.assertCheck(t, "own.race", report.Inconclusive, "lost at random too")
}

func TestAnOldStateIsTheFaultOfOrderingUnlessALossByChanceIsShown(t *testing.T) {
	t.Parallel()
	overwritesOnce := func(s *shop) func(sale) int {
		struck := false
		return func(e sale) int {
			if !struck && e.created < s.newest[e.resource].created && !s.seen[e.id] {
				struck = true
				delete(s.newest, e.resource)
				defer func() { s.newest[e.resource] = sale{status: e.status, created: 1 << 60} }()
			}
			return s.once(e)
		}
	}
	for name, c := range map[string]struct {
		handle   func(*shop) func(sale) int
		selected []string
	}{
		"the same order always loses it":     {func(s *shop) func(sale) int { return dropsNewest(s, 1000) }, []string{"delivery.effect", "ordering.late-event"}},
		"no other check answers for a loss":  {func(s *shop) func(sale) int { return dropsNewest(s, 1) }, []string{"ordering.late-event"}},
		"the work was done, and overwritten": {overwritesOnce, []string{"delivery.effect", "ordering.late-event"}},
	} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			s := newShop(t)
			s.endpoint.Settle = brief
			s.handle = c.handle(s)
			s.run(c.selected...).assertOnlyFailures(t, "ordering.late-event")
		})
	}
}
