package deliver

import (
	"context"
	"slices"
	"sync"
	"time"

	"github.com/hookconform/hookconform/internal/check/ledger"
	"github.com/hookconform/hookconform/internal/check/outcome"
	"github.com/hookconform/hookconform/internal/check/pace"
	"github.com/hookconform/hookconform/internal/provider/variation"
)

// Trail is a resource, and what the checks have sent about it. The ledger has what a correct endpoint may make of that.
type Trail struct {
	*ledger.Resource
	// Check is the id of the last check that sent something about it, or empty if none has.
	Check   string
	Answers Answers
	// Everyday marks one plain event of the main type, with nothing else sent about it.
	Everyday bool
	// Control is an everyday event that was sent with nothing special before or beside it. What befalls it is chance.
	Control bool
	// Judged is set when its check has expected something of its effects.
	Judged bool
	// Repeated is set when an event was sent again on purpose, and BadSignature when a request did not verify.
	Repeated, BadSignature bool
	// AfterNonsense marks work that a queue may hold behind a signed body which the provider would never send.
	AfterNonsense bool
}

// trails are all that have had a delivery.
type trails struct {
	mu       sync.Mutex
	list     []*Trail
	nonsense bool
	// lastProvocation is when the last duplicate or forgery was sent.
	lastProvocation time.Time
}

// Trails lists the resources that anything has been sent about, oldest first.
func (l *Line) Trails() []*Trail {
	l.trails.mu.Lock()
	defer l.trails.mu.Unlock()
	return slices.Clone(l.trails.list)
}

// LastProvocation is when the last duplicate or forgery was sent, or zero.
func (l *Line) LastProvocation() time.Time {
	l.trails.mu.Lock()
	defer l.trails.mu.Unlock()
	return l.trails.lastProvocation
}

// Shed frees the requests and answers so far. What the audit finds among them is then reported without its exchanges.
func (l *Line) Shed() {
	for _, trail := range l.Trails() {
		trail.Answers = nil
	}
}

// openTrail has the prepare hook, if there is one, make the resource. The hook may choose another id.
func (l *Line) openTrail(ctx context.Context, id string) (*Trail, error) {
	prepare, proposed := l.options.Target.Prepare, id
	if prepare != nil {
		err := l.options.Gate.Call(ctx, pace.Callee{SharesHost: true}, func() (err error) {
			id, err = prepare(ctx, proposed)
			return err
		})
		if err != nil {
			l.options.Gate.Halt(outcome.Of(err))
			return nil, outcome.Of(err)
		}
	}
	origin, err := l.options.Origin(ctx, id, prepare != nil)
	if err != nil {
		return nil, err
	}
	return &Trail{Resource: l.options.Ledger.Open(id, origin)}, nil
}

// enter puts a check's request into the ledger, and onto its resource's trail.
func (l *Line) enter(a *Answer, check string) {
	trail, standing := a.Event.Trail, a.standing()
	if trail == nil {
		return
	}
	a.entry = l.options.Ledger.Send(trail.Resource, ledger.Delivery{Event: a.Event.entry, Standing: standing, Label: a.Label, Result: a.Result()})
	all := &l.trails
	all.mu.Lock()
	defer all.mu.Unlock()
	switch {
	case trail.Check == "":
		all.list, trail.AfterNonsense = append(all.list, trail), all.nonsense
		trail.Everyday = standing == ledger.Plain && a.Event.everyday
		trail.Control = trail.Everyday && !a.Event.Provoked
	case a.tries == 0:
		trail.Everyday, trail.Control = false, false
		trail.Repeated = trail.Repeated || !a.isFirst && standing != ledger.Forged
	}
	trail.Check, trail.Answers = check, append(trail.Answers, a)
	trail.BadSignature = trail.BadSignature || a.HasBadSignature()
	if trail.Repeated || standing == ledger.Forged {
		all.lastProvocation = a.started
	}
	all.nonsense = all.nonsense || a.Class == variation.BadBody
}
