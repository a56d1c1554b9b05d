// Package timing measures whether an endpoint takes longer to refuse a
// signature the more of it is right. docs/timing.md explains the method.
package timing

import (
	"context"
	"errors"
	"fmt"
	"time"

	"github.com/hookconform/hookconform/internal/network/wire"
	"github.com/hookconform/hookconform/internal/provider/sender"
	"github.com/hookconform/hookconform/internal/support/configkey"
	"github.com/hookconform/hookconform/report"
)

// Subject is the endpoint to measure.
type Subject struct {
	Client *wire.Client
	// Draft returns a genuine delivery with a fresh event, time and nonce. It is
	// called for every request, so it must be quick. A few are sent unspoilt.
	Draft func() (sender.Draft, error)
	// Wait, if set, is the rate limit. It is called before each request.
	Wait func(context.Context) error
	// IgnoresForgeries says that a forgery has been seen to have no effect.
	// Only then does a 2xx answer to one count as a refusal.
	IgnoresForgeries bool
}

// Options tune a measurement.
type Options struct {
	// Budget is how long to sample. Confirming a suspected leak may take as long again.
	Budget time.Duration
	// Resolution is the smallest leak that a pass must rule out.
	Resolution time.Duration
	// Seed fixes the order within the pairs.
	Seed int64
	// Progress, if set, gets a short line about twice a second.
	Progress func(string)
	// Wording names the settings in advice.
	Wording configkey.Wording
}

// Result is a pass, a fail or an inconclusive outcome.
type Result struct {
	Status  report.Status
	Message string
	// Evidence is nil when the samples were too few, or did not time the comparison.
	Evidence *report.Timing
}

// Measure times the endpoint's refusals. Nothing else should use the endpoint meanwhile.
func Measure(ctx context.Context, subject Subject, options Options) Result {
	result, err := measure(ctx, subject, options)
	switch {
	case err == nil:
		return result
	case ctx.Err() != nil:
		return Result{Status: report.Inconclusive, Message: "Timing was not measured: the run was interrupted."}
	case errors.Is(err, errRateLimited):
		err = fmt.Errorf("%w; exempt the harness from the limit or lower %s", err, options.Wording.Of(configkey.Rate))
	}
	return Result{Status: report.Inconclusive, Message: "Timing was not measured: " + err.Error() + "."}
}

func measure(ctx context.Context, subject Subject, options Options) (Result, error) {
	target, err := newEndpoint(subject, options.Seed)
	if err != nil {
		return Result{}, err
	}
	defer target.link.close()
	if err := target.learnRefusal(ctx); err != nil {
		return Result{}, err
	}

	// Many signatures can expose a leak but never tighten the bound: an endpoint
	// that accepts one anywhere may still compare equal ones only once.
	phases := []int{1}
	if copies := target.amplification(ctx); copies > 1 {
		phases = []int{copies, 1}
	}
	var last outcome
	for _, copies := range phases {
		last = outcome{experiment: newExperiment(options.Resolution), copies: copies, phases: len(phases), options: options}
		share := options.Budget / time.Duration(len(phases))
		if last.finding, err = last.run(ctx, newSampler(target, copies, options.Progress), share); err != nil {
			return Result{}, err
		}
		if last.finding != noLeakSeen {
			return last.result(), nil
		}
		if err := target.checkNotLockedOut(ctx); err != nil {
			return Result{}, err
		}
		if copies > 1 && last.gaveUp && last.isDistant() && target.isAsSlowWithOne(ctx, last.pairTime()) {
			break
		}
	}
	return last.result(), nil
}
