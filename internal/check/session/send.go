package session

import (
	"context"
	"net/http"
	"time"

	"github.com/hookconform/hookconform/internal/check/ledger"
	"github.com/hookconform/hookconform/internal/network/wire"
	"github.com/hookconform/hookconform/internal/provider/sender"
	"github.com/hookconform/hookconform/internal/provider/variation"
)

// delivery is a request to be made. Without build it is genuine, and without client it goes to the first replica.
type delivery struct {
	label string
	event *event
	build variation.Build
	class variation.Class
	// form names the variation, so that a check which is run again can tell whether the same one fails.
	form   string
	atEdge bool
	// redraft turns a first attempt into a later one, which is no variation.
	redraft func(*sender.Draft)
	// contested marks one of several requests of which one may get through.
	contested bool
	// tries counts the attempts at this delivery that have failed in passing.
	tries  int
	client *wire.Client
	// overtime is added to the provider's time-out.
	overtime time.Duration
}

func (d delivery) hasBadSignature() bool {
	return d.class == variation.BadSignature || d.class == variation.Detour
}

func (d delivery) standing() ledger.Standing {
	switch {
	case d.class == variation.Harmless && d.build == nil && !d.event.unusual:
		return ledger.Plain
	case d.class == variation.Harmless, d.class == variation.Disguise, d.class == variation.BadBody, d.contested:
		return ledger.Varied
	}
	return ledger.Forged
}

// compose builds and records the request. It is called at the last moment, so that the timestamp is fresh.
// It returns nil if the delivery's variation does not fit this event.
func (c *Case) compose(d delivery) *answer {
	if d.client == nil {
		d.client = c.clients[0]
	}
	a := &answer{delivery: d, draft: c.draft(d.event), started: time.Now()}
	a.finished, a.sentAt = a.started, a.draft.FirstAttempt
	if d.redraft != nil {
		d.redraft(&a.draft)
	}
	if d.build == nil {
		a.request = a.draft.Request()
	} else if a.request = d.build(a.draft); a.request == nil {
		return nil
	}
	c.mu.Lock()
	defer c.mu.Unlock()
	e := d.event
	// An endpoint may answer without reading a body that it has no use for, and the rest would spoil the next request.
	a.request.Last = d.build != nil || e.original != nil || e.unusual || e.Type != c.mainType()
	if d.class == variation.Harmless {
		if e.original == nil {
			a.isFirst, e.signedAt, e.attempts = true, a.draft.FirstAttempt, max(e.attempts, 1)
		}
		if e.original == nil || d.tries > 0 && !e.original.acknowledged() {
			e.original = a
		}
	}
	c.history = append(c.history, a)
	c.enter(a)
	return a
}

// attempt makes one request. Whatever the endpoint does is in the answer: an error means that the check cannot go on.
func (c *Case) attempt(ctx context.Context, d delivery) (*answer, error) {
	done, err := c.traffic.admit(ctx)
	if err != nil {
		return nil, err
	}
	defer done()
	a := c.compose(d)
	if a != nil {
		c.perform(ctx, a)
	}
	return a, ctx.Err()
}

func (c *Case) perform(ctx context.Context, a *answer) {
	rules := *a.draft.Profile
	rules.Delivery.Timeout += a.overtime
	a.response, a.err = sender.Follow(ctx, a.client, &rules, a.request, c.Endpoint.RedirectHosts)
	c.complete(a)
}

// complete takes note of an answer, or of its absence.
func (c *Case) complete(a *answer) {
	a.finished = time.Now()
	if a.entry != nil {
		c.ledger.Answer(a.entry, a.result(), a.acknowledged())
	}
	if wire.IsDropped(a.err) {
		c.hitches.dropped.Add(1)
	}
	if a.response == nil {
		return
	}
	c.answered.Store(true)
	if a.status() == http.StatusAccepted {
		c.answersFirst.Store(true)
	}
	// What is turned away from a crowd says nothing about the pace of single requests.
	if a.askedToWait() || !a.crowded && !c.isStanding(a) {
		c.traffic.heard(a.response, a.started)
	}
	if a.acknowledged() && a.event.original == a {
		c.handled.Add(1)
	}
}

// deliver sends deliveries in turn, and makes their answers those that the next steps judge.
func (c *Case) deliver(ctx context.Context, all ...delivery) error {
	c.answers = nil
	for _, d := range all {
		if err := c.deliverAlso(ctx, d); err != nil {
			return err
		}
	}
	return nil
}

func (c *Case) deliverAlso(ctx context.Context, d delivery) error {
	// Each time-out is long, and one is enough to keep the check from passing.
	if len(c.answers) > 0 && c.answers[len(c.answers)-1].unheard() {
		return nil
	}
	a, err := c.send(ctx, d)
	if a != nil {
		c.answers = append(c.answers, a)
	}
	return err
}

// together sends deliveries on connections of their own, and releases their last bytes at the same instant.
func (c *Case) together(ctx context.Context, all []delivery) ([]*answer, error) {
	done, err := c.traffic.admitAlone(ctx, len(all))
	if err != nil {
		return nil, err
	}
	defer done()
	c.disturbed = true
	answers := make([]*answer, len(all))
	byClient := map[*wire.Client][]*answer{}
	for i, d := range all {
		answers[i] = c.compose(d)
		answers[i].crowded = true
		byClient[answers[i].client] = append(byClient[answers[i].client], answers[i])
	}
	finished := make(chan struct{})
	for client, group := range byClient {
		go func() {
			c.releaseTogether(ctx, client, group)
			finished <- struct{}{}
		}()
	}
	for range byClient {
		<-finished
	}
	if connected := where(answers, func(a *answer) bool { return !wire.IsConnectFailure(a.err) }); len(connected) < 2 {
		return nil, undecided("The endpoint took no two connections at once: %s.", blame(answers...))
	}
	return answers, ctx.Err()
}

func (c *Case) releaseTogether(ctx context.Context, client *wire.Client, group []*answer) {
	requests := make([]*wire.Request, len(group))
	for i, a := range group {
		requests[i] = a.request
	}
	for i, result := range c.direct(client).Together(ctx, requests, c.Profile.Delivery.Timeout) {
		group[i].response, group[i].err = result.Response, result.Err
		c.complete(group[i])
	}
}
