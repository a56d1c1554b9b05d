package audit

import (
	"context"
	"slices"
	"time"

	"github.com/hookconform/hookconform/internal/check"
	"github.com/hookconform/hookconform/internal/check/deliver"
	"github.com/hookconform/hookconform/internal/check/ledger"
	"github.com/hookconform/hookconform/internal/check/outcome"
)

// waitOut polls for missing work until it has come or its time is up, and goes on retrying what is under a lease.
// The wait follows the assessment's clock, like others that take long.
func (a *Auditor) waitOut(ctx context.Context, missing []*check.Awaited) error {
	began, clockBegan := time.Now(), a.Clock.Now()
	for len(missing) > 0 {
		now := began.Add(a.Clock.Now().Sub(clockBegan))
		var still []*check.Awaited
		for _, w := range missing {
			if err := a.lookAgain(ctx, w); err != nil {
				return err
			}
			allowed := a.Endpoint.Settle
			if w.Interrupted || a.Prober.Queued() || isLeased(w) {
				allowed = patience(a.Endpoint.Settle)
			}
			if !w.Came && now.Before(w.Since.Add(allowed)) {
				still = append(still, w)
			}
		}
		if missing = still; len(missing) > 0 {
			a.Progress("waiting for " + outcome.Counted(len(missing), "effect", "effects") + " that may still come")
			if err := a.Clock.Sleep(ctx, min(max(minPoll, now.Sub(began)/4), a.Endpoint.Settle/2+minPoll)); err != nil {
				return err
			}
		}
	}
	return nil
}

func isLeased(w *check.Awaited) bool {
	return w.Event != nil && len(w.Trail.Answers) > 0 && !w.Trail.Answers.Any((*deliver.Answer).Final)
}

func (a *Auditor) lookAgain(ctx context.Context, w *check.Awaited) error {
	if isLeased(w) && a.Gate.Halted() == nil {
		if err := a.retryFor(ctx, w); err != nil {
			return err
		}
	}
	seen, err := a.Prober.Look(ctx, w.Trail.Resource)
	w.Came = err == nil && w.Shown(w.Trail.Resource, seen)
	return err
}

// retryFor sends a further attempt in the name of the check that waits for it.
func (a *Auditor) retryFor(ctx context.Context, w *check.Awaited) error {
	_, err := a.Line.Courier(w.Trail.Check).Attempt(ctx, a.Line.NextAttempt(w.Event))
	return err
}

// askAfterCrash tells a queue that was in memory from one with a lease. If none of the acknowledged
// events has come back, and the endpoint takes each for new when it is sent again, it had stored none.
func (a *Auditor) askAfterCrash(ctx context.Context, missing []*check.Awaited) error {
	missing = slices.DeleteFunc(slices.Clone(missing), func(w *check.Awaited) bool { return w.Came || !w.Crashed })
	if len(missing) < unfinishedAtCrash || !a.Prober.Queued() || a.Gate.Halted() != nil || a.Endpoint.Settle >= maxPatience {
		return nil
	}
	for _, w := range missing {
		if err := a.retryFor(ctx, w); err != nil {
			return err
		}
	}
	ends := []*ledger.Resource{missing[0].Trail.Resource, missing[len(missing)-1].Trail.Resource}
	lost, err := a.NewCase(auditing).Watcher.Lacking(ctx, ends, a.Ledger.ShowsWork)
	for _, w := range missing {
		w.Forgotten = err == nil && len(lost) == 0
	}
	return err
}
