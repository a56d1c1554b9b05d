package observe

import (
	"context"
	"time"

	"github.com/hookconform/hookconform/internal/check/ledger"
	"github.com/hookconform/hookconform/internal/check/outcome"
	"github.com/hookconform/hookconform/internal/provider/sender"
	"github.com/hookconform/hookconform/internal/support/configkey"
)

const (
	// An effect counts as absent once a later event has shown, and quietLags times the lag plus minQuiet have passed.
	quietLags = 2
	minQuiet  = 20 * time.Millisecond
	// That later event may be lost itself, so up to maxMarkers are sent. The second follows after markerWait at least.
	maxMarkers = 5
	markerWait = 100 * time.Millisecond
)

// Marker is a plain delivery whose effect shows that the endpoint has got past all that came before it.
type Marker interface {
	About() *ledger.Resource
	// Blame makes the delivery part of the check's evidence.
	Blame()
}

// Watcher waits for effects on behalf of one check.
type Watcher struct {
	prober *Prober
	mark   func(context.Context) (Marker, error)
}

// Watcher takes the check's way of sending a marker.
func (p *Prober) Watcher(mark func(context.Context) (Marker, error)) *Watcher {
	return &Watcher{prober: p, mark: mark}
}

// Settle returns once whatever was sent before has had its chance to show:
// a marker has had its effect, and a quiet period has passed.
func (w *Watcher) Settle(ctx context.Context) (err error) {
	p := w.prober
	var marker Marker
	for sent, since := 0, time.Now(); ; {
		deadline := since.Add(p.SettleTime())
		if sent < maxMarkers {
			if marker, err = w.mark(ctx); err != nil {
				return err
			}
			if sent++; sent < maxMarkers {
				deadline = time.Now().Add(min(max(markerWait, 4*p.lag.longest())<<(sent-1), max(0, time.Until(deadline))))
			}
		}
		if shown, err := p.Await(ctx, marker.About(), deadline, p.options.Ledger.ShowsWork); err != nil {
			return err
		} else if shown {
			return sender.RealClock.Sleep(ctx, min(quietLags*p.lag.longest(), p.options.Settle)+minQuiet)
		}
		if sent < maxMarkers {
			continue
		}
		waitedFrom := since
		since = time.Now()
		if moving, err := p.queueMoved(ctx, waitedFrom); err != nil {
			return err
		} else if !moving {
			marker.Blame()
			return outcome.Undecided("Not even plain genuine events had an effect, so the absence of other effects proves nothing. "+
				"If the endpoint's queue can pause for more than %s, raise %s.", p.options.Settle, p.options.Wording.Of(configkey.Settle))
		}
	}
}

// queueMoved reports whether any of our events has had its effect since then. They can fill
// the endpoint's queue for longer than the settle time, and that is no reason to give up while it moves.
func (p *Prober) queueMoved(ctx context.Context, since time.Time) (bool, error) {
	p.sweeping.Lock()
	defer p.sweeping.Unlock()
	record := p.options.Ledger
	if record.Progress().After(since) {
		return true, nil
	}
	for _, r := range record.Backlog() {
		if _, err := p.Look(ctx, r); err != nil {
			return false, err
		}
	}
	return record.Progress().After(since), nil
}

// Lacking waits for an effect on each resource, and returns those on which it is truly absent.
func (w *Watcher) Lacking(ctx context.Context, resources []*ledger.Resource, wanted Test) ([]*ledger.Resource, error) {
	resources, err := w.without(ctx, resources, w.prober.WithinSettle(), wanted)
	if err != nil || len(resources) == 0 {
		return nil, err
	}
	if err := w.Settle(ctx); err != nil {
		return nil, err
	}
	if resources, err = w.without(ctx, resources, time.Time{}, wanted); err != nil {
		return nil, err
	}
	return resources, w.prober.RequireClear(true, resources...)
}

func (w *Watcher) without(ctx context.Context, resources []*ledger.Resource, deadline time.Time, wanted Test) (missing []*ledger.Resource, err error) {
	for _, r := range resources {
		shown, err := w.prober.Await(ctx, r, deadline, wanted)
		if err != nil {
			return nil, err
		}
		if !shown {
			missing = append(missing, r)
		}
	}
	return missing, nil
}

// AtRest reads resources once their work has come to rest. If an effect is due, it is first given the whole settle time.
func (w *Watcher) AtRest(ctx context.Context, resources []*ledger.Resource, due Test) (_ map[*ledger.Resource]ledger.Reading, err error) {
	if due != nil {
		if _, err := w.without(ctx, resources, w.prober.WithinSettle(), due); err != nil {
			return nil, err
		}
	}
	if err := w.Settle(ctx); err != nil {
		return nil, err
	}
	readings := make(map[*ledger.Resource]ledger.Reading, len(resources))
	for _, r := range resources {
		if readings[r], err = w.prober.LookAtRest(ctx, r); err != nil {
			return nil, err
		}
	}
	return readings, nil
}

// Snapshot makes each resource's reading at rest its Baseline.
func (w *Watcher) Snapshot(ctx context.Context, resources ...*ledger.Resource) error {
	readings, err := w.AtRest(ctx, resources, nil)
	if err != nil {
		return err
	}
	for r, seen := range readings {
		r.SetBaseline(seen)
	}
	return w.prober.RequireClear(false, resources...)
}
