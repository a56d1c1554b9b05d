// Package audit looks at the run as a whole. It holds every resource against the ledger, gives each breach
// to the check that answers for it, and withdraws the results that the rest of the run does not bear out.
package audit

import (
	"cmp"
	"context"
	"fmt"
	"slices"
	"time"

	"golang.org/x/sync/errgroup"

	"github.com/hookconform/hookconform/harness"
	"github.com/hookconform/hookconform/internal/check"
	"github.com/hookconform/hookconform/internal/check/deliver"
	"github.com/hookconform/hookconform/internal/check/ledger"
	"github.com/hookconform/hookconform/internal/check/outcome"
	"github.com/hookconform/hookconform/internal/check/pace"
	"github.com/hookconform/hookconform/internal/suite"
)

const (
	// Work that a queue or a lease may take up again is given patienceSettles times the settle time, up to maxPatience.
	// A settle time as long as that is the owner's word that nothing takes longer.
	patienceSettles = 8
	maxPatience     = time.Minute
	minPoll         = 5 * time.Millisecond
	// unfinishedAtCrash events that all stay away are more than a worker is likely to have held.
	unfinishedAtCrash = 3
)

// auditing stands where a check would, for what the audit sends.
var auditing = suite.Check{ID: "the final audit"}

// Auditor makes the audits of one assessment. No check may be running while it works.
type Auditor struct {
	*check.Assessment
	audited map[*deliver.Trail]bool
	// restarts is how often the endpoint had been killed by the last audit.
	restarts    int
	sightTested bool
	record
}

// record is what the audits have shown so far.
type record struct {
	breaches map[*deliver.Trail]*ledger.Breach
	// doubt says why the audit could not clear every resource.
	doubt *outcome.Outcome
	// unsteady is set if a count went backwards, after which no absence is believed.
	unsteady *outcome.Outcome
	// problem is what the reader must mend first, if the audit found it.
	problem error
	notes   []string
	// summary says how far the first audit, which has most of the run, could see.
	summary string
}

// New returns the auditor of an assessment.
func New(a *check.Assessment) *Auditor {
	return &Auditor{Assessment: a, audited: map[*deliver.Trail]bool{}, record: record{breaches: map[*deliver.Trail]*ledger.Breach{}}}
}

func patience(settle time.Duration) time.Duration {
	return max(settle, min(patienceSettles*settle, maxPatience))
}

// due are the resources that are new since the last audit or, after a restart, all.
func (a *Auditor) due() []*deliver.Trail {
	restarted := a.Ledger.Restarts() > a.restarts
	return slices.DeleteFunc(a.Line.Trails(), func(r *deliver.Trail) bool { return a.audited[r] && !restarted })
}

// Audit holds the count and the state of each resource that is due against the ledger. Conclude reports what it finds.
func (a *Auditor) Audit(ctx context.Context) {
	if !a.Prober.CanShow() || !a.Line.Answered.Load() || len(a.due()) == 0 || ctx.Err() != nil {
		return
	}
	a.Progress("auditing every resource")
	began := time.Now()
	if a.Prober.Usable() {
		_ = a.NewCase(auditing).Watcher.Settle(ctx) // a queue that has stopped shows below, as work that nothing has overtaken
	}
	resources := a.due()
	if a.summary == "" {
		a.summary = fmt.Sprintf("The audit read %s again, %s after the last duplicate or forgery.",
			outcome.Counted(len(resources), "resource", "resources"), a.linger(ctx, began).Round(10*time.Millisecond))
	}
	err := a.examine(ctx, resources, a.Awaited.Take())
	if err != nil && slices.ContainsFunc(resources, func(r *deliver.Trail) bool { return !r.AfterNonsense && !a.audited[r] }) {
		a.doubt = outcome.Undecided("The run's events could not all be looked at again. %s", outcome.Of(err))
	}
	for _, r := range resources {
		a.audited[r] = true
	}
	a.restarts = a.Ledger.Restarts()
}

// linger gives an endpoint that has been seen to work late the time to show what it should not have done,
// since that may take a slower path than the work. It returns the time since the last request that could cause it.
func (a *Auditor) linger(ctx context.Context, began time.Time) time.Duration {
	passed := time.Since(cmp.Or(a.Line.LastProvocation(), began))
	if wanted := min(a.Endpoint.Settle, harness.DefaultSettle); a.Prober.Lag() > 0 && passed < wanted && a.Clock.Sleep(ctx, wanted-passed) == nil {
		return wanted
	}
	return passed
}

// examine takes the work that checks have missed, and adds what only the ledger misses.
func (a *Auditor) examine(ctx context.Context, resources []*deliver.Trail, missing []*check.Awaited) error {
	if err := a.readAll(ctx, resources); err != nil {
		return err
	}
	model := a.Ledger.Model()
	var behind []*check.Awaited
	for _, r := range resources {
		breach := model.Judge(r.Resource)
		if breach == nil || r.AfterNonsense && !a.Ledger.Overtaken(r.Resource) || slices.ContainsFunc(missing, func(w *check.Awaited) bool { return w.Trail == r }) {
			continue
		}
		sent := a.Ledger.Deliveries(r.Resource)
		w := &check.Awaited{Trail: r, Shown: a.Ledger.ShowsWork, Since: sent[len(sent)-1].Sent()}
		if breach.Symptom == ledger.Lost {
			missing = append(missing, w)
		} else if breach.Symptom == ledger.Stale && a.Prober.Queued() && a.Ledger.Unfinished(r.Resource) {
			// The newest event may still be waiting.
			w.Shown = func(r *ledger.Resource, _ ledger.Reading) bool { return model.Judge(r) == nil }
			behind = append(behind, w)
		}
	}
	if err := a.waitOut(ctx, slices.Concat(missing, behind)); err != nil {
		return err
	}
	if err := a.askAfterCrash(ctx, missing); err != nil {
		return err
	}
	a.keepBreaches(resources, missing)
	return nil
}

func (a *Auditor) readAll(ctx context.Context, resources []*deliver.Trail) error {
	reading, ctx := errgroup.WithContext(ctx)
	reading.SetLimit(pace.MaxInFlight)
	for _, r := range resources {
		reading.Go(func() error {
			_, err := a.Prober.LookAtRest(ctx, r.Resource)
			return err
		})
	}
	return reading.Wait()
}

func (a *Auditor) keepBreaches(resources []*deliver.Trail, missing []*check.Awaited) {
	model := a.Ledger.Model()
	for _, r := range resources {
		breach := model.Judge(r.Resource)
		if breach != nil && breach.Symptom == ledger.Lost {
			breach = nil
		}
		if slices.ContainsFunc(missing, func(w *check.Awaited) bool { return w.Trail == r && !w.Came }) {
			breach = &ledger.Breach{Symptom: ledger.Lost, Due: 1}
		}
		doubt := a.Prober.Unclear(r.Resource, breach != nil && breach.Symptom == ledger.Lost)
		switch {
		case a.Ledger.Fell(r.Resource):
			a.unsteady = doubt
		case doubt != nil && breach != nil && breach.Symptom != ledger.Doubled && breach.Symptom != ledger.Admitted:
			a.doubt = doubt
		case breach != nil && a.breaches[r] == nil:
			a.breaches[r] = breach
		}
	}
}
