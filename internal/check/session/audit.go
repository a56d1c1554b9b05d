package session

import (
	"cmp"
	"context"
	"fmt"
	"slices"
	"sync"
	"time"

	"golang.org/x/sync/errgroup"

	"github.com/hookconform/hookconform/harness"
	"github.com/hookconform/hookconform/internal/check/ledger"
	"github.com/hookconform/hookconform/internal/run/suite"
)

const (
	// Work that a queue or a lease may take up again is given patienceSettles times the settle time, up to maxPatience.
	// A settle time as long as that is the owner's word that nothing takes longer.
	patienceSettles = 8
	maxPatience     = time.Minute
	// unfinishedAtCrash events that all stay away are more than a worker is likely to have held.
	unfinishedAtCrash = 3
)

// auditing stands where a check would, for what the audit sends.
var auditing = suite.Check{ID: "the final audit"}

// audit is what holding the ledger against the probe has shown so far.
type audit struct {
	mu      sync.Mutex
	awaited []*awaited

	// restarted is set when the endpoint has been killed since the last audit.
	restarted bool
	breaches  map[*resource]*ledger.Breach
	// doubt says why the audit could not clear every resource.
	doubt *Outcome
	// unsteady is set if a count went backwards, after which no absence is believed.
	unsteady *Outcome
	// problem is what the reader must mend first, if the audit found it.
	problem *Outcome
	notes   []string
	// summary says how far the first audit, which has most of the run, could see.
	summary string
}

// awaited is work that was missing when it was due.
type awaited struct {
	resource *resource
	// event is nil for work that no check has missed.
	event *event
	shown func(*resource, ledger.Reading) bool
	since time.Time
	circumstances
	came bool
	// forgotten is set when the endpoint was shown to have no record of the event.
	forgotten bool
}

// awaiting makes an outcome depend on work that the audit looks for again.
func (c *Case) awaiting(outcome *Outcome, events []*event, shown func(*resource, ledger.Reading) bool) *Outcome {
	for _, e := range events {
		since := time.Now().Add(-c.settleTime())
		outcome.awaited = append(outcome.awaited, &awaited{resource: e.resource, event: e, shown: shown, since: since, circumstances: c.circumstances})
	}
	c.audit.mu.Lock()
	defer c.audit.mu.Unlock()
	c.audit.awaited = append(c.audit.awaited, outcome.awaited...)
	return outcome.showing(ledger.Lost)
}

// queued reports whether the endpoint was ever seen to answer before its work was done.
func (s *Session) queued() bool { return s.lag.observed() > 0 || s.answersFirst.Load() }

func (s *Session) patience() time.Duration {
	return max(s.Endpoint.Settle, min(patienceSettles*s.Endpoint.Settle, maxPatience))
}

// Audit holds the count and the state of each resource against the ledger: those that are new since
// the last audit or, after a restart, all. No check may be running. Conclude reports what it finds.
func (s *Session) Audit(ctx context.Context) {
	due := func() []*resource {
		return slices.DeleteFunc(s.resources.all(), func(r *resource) bool { return r.audited && !s.audit.restarted })
	}
	if !s.canShow() || s.Unreachable() || len(due()) == 0 || ctx.Err() != nil {
		return
	}
	s.Progress("auditing every resource")
	c := s.NewCase(auditing)
	if s.noProbe() == nil {
		_ = c.settle(ctx) // a queue that has stopped shows below, as work that nothing has overtaken
	}
	resources := due()
	if s.audit.summary == "" {
		s.audit.summary = fmt.Sprintf("The audit read %s again, %s after the last duplicate or forgery.",
			counted(len(resources), "resource", "resources"), c.linger(ctx).Round(10*time.Millisecond))
	}
	if err := c.examine(ctx, resources); err != nil && slices.ContainsFunc(resources, func(r *resource) bool { return !r.afterNonsense && !r.audited }) {
		s.audit.doubt = undecided("The run's events could not all be looked at again. %s", Broken(err).Observed)
	}
	for _, r := range resources {
		r.audited = true
	}
	s.audit.restarted, s.audit.awaited = false, nil
}

// linger gives an endpoint that has been seen to work late the time to show what it should not have done,
// since that may take a slower path than the work. It returns the time since the last request that could cause it.
func (c *Case) linger(ctx context.Context) time.Duration {
	c.resources.mu.Lock()
	passed := time.Since(cmp.Or(c.resources.lastProvocation, c.started))
	c.resources.mu.Unlock()
	if wanted := min(c.Endpoint.Settle, harness.DefaultSettle); c.lag.observed() > 0 && passed < wanted && c.Clock.Sleep(ctx, wanted-passed) == nil {
		return wanted
	}
	return passed
}

func (c *Case) examine(ctx context.Context, resources []*resource) error {
	if err := c.readAll(ctx, resources); err != nil {
		return err
	}
	missing, model := slices.Clone(c.audit.awaited), c.ledger.Model()
	var behind []*awaited
	for _, r := range resources {
		breach := model.Judge(r.entry)
		if breach == nil || r.afterNonsense && !c.ledger.Overtaken(r.entry) || slices.ContainsFunc(missing, func(w *awaited) bool { return w.resource == r }) {
			continue
		}
		sent := c.ledger.Deliveries(r.entry)
		w := &awaited{resource: r, shown: c.worked, since: sent[len(sent)-1].Sent()}
		if breach.Symptom == ledger.Lost {
			missing = append(missing, w)
		} else if breach.Symptom == ledger.Stale && c.queued() && c.ledger.Unfinished(r.entry) {
			// The newest event may still be waiting.
			w.shown = func(r *resource, _ ledger.Reading) bool { return model.Judge(r.entry) == nil }
			behind = append(behind, w)
		}
	}
	if err := c.waitOut(ctx, slices.Concat(missing, behind)); err != nil {
		return err
	}
	if err := c.askAfterCrash(ctx, missing); err != nil {
		return err
	}
	c.keepBreaches(resources, missing)
	return nil
}

func (c *Case) readAll(ctx context.Context, resources []*resource) error {
	reading, ctx := errgroup.WithContext(ctx)
	reading.SetLimit(maxInFlight)
	for _, r := range resources {
		reading.Go(func() error {
			_, err := c.lookAtRest(ctx, r)
			return err
		})
	}
	return reading.Wait()
}

// waitOut polls for missing work until it has come or its time is up, and goes on retrying what is under a lease.
// The wait follows the session's clock, like others that take long.
func (c *Case) waitOut(ctx context.Context, missing []*awaited) error {
	began, clockBegan := time.Now(), c.Clock.Now()
	for len(missing) > 0 {
		now := began.Add(c.Clock.Now().Sub(clockBegan))
		var still []*awaited
		for _, w := range missing {
			if err := c.lookAgain(ctx, w); err != nil {
				return err
			}
			allowed := c.Endpoint.Settle
			if w.interrupted || c.queued() || c.isLeased(w) {
				allowed = c.patience()
			}
			if !w.came && now.Before(w.since.Add(allowed)) {
				still = append(still, w)
			}
		}
		if missing = still; len(missing) > 0 {
			c.Progress("waiting for " + counted(len(missing), "effect", "effects") + " that may still come")
			if err := c.Clock.Sleep(ctx, min(max(minPoll, now.Sub(began)/4), c.Endpoint.Settle/2+minPoll)); err != nil {
				return err
			}
		}
	}
	return nil
}

func (c *Case) isLeased(w *awaited) bool {
	return w.event != nil && len(w.resource.answers) > 0 && !slices.ContainsFunc(w.resource.answers, (*answer).final)
}

func (c *Case) lookAgain(ctx context.Context, w *awaited) error {
	if c.isLeased(w) && !c.Halted() {
		if _, err := c.retryFor(ctx, w); err != nil {
			return err
		}
	}
	seen, err := c.look(ctx, w.resource)
	w.came = err == nil && w.shown(w.resource, seen)
	return err
}

// retryFor sends a further attempt in the name of the check that waits for it.
func (c *Case) retryFor(ctx context.Context, w *awaited) (*answer, error) {
	return c.NewCase(suite.Check{ID: w.resource.check}).attempt(ctx, c.retryOf(w.event))
}

// askAfterCrash tells a queue that was in memory from one with a lease. If none of the acknowledged
// events has come back, and the endpoint takes each for new when it is sent again, it had stored none.
func (c *Case) askAfterCrash(ctx context.Context, missing []*awaited) error {
	missing = slices.DeleteFunc(slices.Clone(missing), func(w *awaited) bool { return w.came || !w.crashed })
	if len(missing) < unfinishedAtCrash || !c.queued() || c.Halted() || c.Endpoint.Settle >= maxPatience {
		return nil
	}
	for _, w := range missing {
		if _, err := c.retryFor(ctx, w); err != nil {
			return err
		}
	}
	lost, err := c.lacking(ctx, []*resource{missing[0].resource, missing[len(missing)-1].resource}, c.worked)
	for _, w := range missing {
		w.forgotten = err == nil && len(lost) == 0
	}
	return err
}

func (c *Case) keepBreaches(resources []*resource, missing []*awaited) {
	if c.audit.breaches == nil {
		c.audit.breaches = map[*resource]*ledger.Breach{}
	}
	model := c.ledger.Model()
	for _, r := range resources {
		breach := model.Judge(r.entry)
		if breach != nil && breach.Symptom == ledger.Lost {
			breach = nil
		}
		if slices.ContainsFunc(missing, func(w *awaited) bool { return w.resource == r && !w.came }) {
			breach = &ledger.Breach{Symptom: ledger.Lost, Due: 1}
		}
		doubt := c.unclear(r, breach != nil && breach.Symptom == ledger.Lost)
		switch {
		case c.ledger.Fell(r.entry):
			c.audit.unsteady = doubt
		case doubt != nil && breach != nil && breach.Symptom != ledger.Doubled && breach.Symptom != ledger.Admitted:
			c.audit.doubt = doubt
		case breach != nil && c.audit.breaches[r] == nil:
			c.audit.breaches[r] = breach
		}
	}
}
