package pace

import (
	"context"
	"errors"
	"time"

	"github.com/hookconform/hookconform/internal/endpoint/probe"
	"github.com/hookconform/hookconform/internal/network/wire"
	"github.com/hookconform/hookconform/internal/provider/sender"
)

const (
	// The provider's waits are replaced by ones that double, from firstWait up to maxWait.
	firstWait, maxWait = 10 * time.Millisecond, time.Second
	// QuickRetries is how often a failure that may pass is tried again before anything else is done about it.
	QuickRetries = 5
)

// BackOff waits before a retry.
func BackOff(ctx context.Context, tries int) error {
	return sender.RealClock.Sleep(ctx, min(firstWait<<min(tries, 10), maxWait))
}

// Callee describes a probe or a hook. These are often served by the endpoint itself,
// so they take their turn with the deliveries and may meet the same rate limit.
type Callee struct {
	// SharesHost makes its requests count towards the rate limit.
	SharesHost bool
	// OnlyReads allows it to be called again after any failure. Otherwise that is done only if it was turned away.
	OnlyReads bool
	// Proven is set once it has worked. One that never has is broken, not busy.
	Proven bool
}

// Call runs a probe or a hook, and again after a failure that may pass. It goes ahead when deliveries have halted.
func (g *Gate) Call(ctx context.Context, callee Callee, call func() error) error {
	deadline := g.WithinOutage()
	for tries := 0; ; tries++ {
		sent, err := g.callOnce(ctx, callee, call)
		refusal := turnedAway(err)
		if callee.SharesHost && (refusal != nil || err == nil) {
			g.heardCall(refusal, sent)
		}
		mayPass := callee.OnlyReads || refusal != nil
		if err == nil || ctx.Err() != nil || !mayPass || callee.hasTriedEnough(tries, refusal != nil, sent, deadline) {
			return err
		}
		if err := BackOff(ctx, tries); err != nil {
			return err
		}
	}
}

func (g *Gate) callOnce(ctx context.Context, callee Callee, call func() error) (sent time.Time, err error) {
	if err := g.slots.Acquire(ctx, 1); err != nil {
		return sent, err
	}
	defer g.slots.Release(1)
	if callee.SharesHost {
		if err := g.awaitTurn(ctx); err != nil && g.Halted() == nil {
			return sent, err
		}
	}
	sent = time.Now()
	return sent, call()
}

func (c Callee) hasTriedEnough(tries int, limited bool, sent, deadline time.Time) bool {
	overdue := time.Now().After(deadline)
	switch {
	case limited:
		return overdue && tries >= 2*QuickRetries
	case time.Since(sent) > maxWait:
		return overdue && tries > 0 // each failure takes long
	}
	return tries >= QuickRetries && (overdue || !c.Proven)
}

// heardCall is Heard for a probe or hook. refusal is nil if the call went well.
func (g *Gate) heardCall(refusal *wire.Response, sent time.Time) {
	if refusal != nil {
		g.Heard(refusal, sent)
	}
	g.mu.Lock()
	defer g.mu.Unlock()
	if g.callsLimited = g.callsLimited || refusal != nil; g.callsLimited && refusal == nil {
		g.brake.served()
	}
}

func turnedAway(err error) *wire.Response {
	if failure, ok := errors.AsType[*probe.StatusError](err); ok && IsLimit(failure.Response.Status) {
		return failure.Response
	}
	return nil
}
