package session

import (
	"context"
	"time"

	"github.com/hookconform/hookconform/internal/sender"
	"github.com/hookconform/hookconform/internal/variation"
	"github.com/hookconform/hookconform/internal/wire"
)

const (
	// throttledTries is how often a request is sent while the endpoint asks for a pause.
	throttledTries = 4
	// controlsBeforeHalt failed controls in a row mean that the endpoint has stopped working.
	controlsBeforeHalt = 3
)

// delivery is a request to be made. Without build it is genuine, and without client it goes to the first replica.
type delivery struct {
	label  string
	event  *event
	build  variation.Build
	class  variation.Class
	atEdge bool
	client *wire.Client
}

// compose builds and records the request. It is called at the last moment, so that the timestamp is fresh.
// It returns nil if the delivery's variation does not fit this event.
func (c *Case) compose(d delivery) *answer {
	if d.client == nil {
		d.client = c.clients[0]
	}
	a := &answer{delivery: d, draft: c.draft(d.event), started: time.Now()}
	a.finished = a.started
	if d.build == nil {
		a.request = a.draft.Request()
	} else if a.request = d.build(a.draft); a.request == nil {
		return nil
	}
	c.mu.Lock()
	defer c.mu.Unlock()
	if e := d.event; d.class == variation.Harmless && e.original == nil {
		a.isOriginal = true
		e.original, e.signedAt, e.attempts = a, a.draft.FirstAttempt, max(e.attempts, 1)
	}
	c.history = append(c.history, a)
	return a
}

// send makes one attempt as the provider would, and again after a pause if the endpoint asks for one.
// Whatever the endpoint does is in the answer: an error means that the check cannot go on.
func (c *Case) send(ctx context.Context, d delivery) (*answer, error) {
	for tries := 0; ; tries++ {
		done, err := c.traffic.admit(ctx)
		if err != nil {
			return nil, err
		}
		a := c.compose(d)
		if a == nil {
			done()
			return nil, nil
		}
		c.perform(ctx, a)
		again := c.traffic.pauseIfAsked(a.response, tries) && tries+1 < throttledTries
		done()
		if !again || ctx.Err() != nil {
			return a, ctx.Err()
		}
	}
}

func (c *Case) perform(ctx context.Context, a *answer) {
	a.response, a.err = sender.Follow(ctx, a.client, c.Profile, a.request, c.Endpoint.RedirectHosts)
	a.finished = time.Now()
	if a.response != nil {
		c.answered.Store(true)
	}
	if a.acknowledged() && a.isOriginal && a.event.resource != nil {
		c.handled.Add(1)
		c.backlog.add(a.event.resource)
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
	answers := make([]*answer, len(all))
	byClient := map[*wire.Client][]*answer{}
	for i, d := range all {
		answers[i] = c.compose(d)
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
		group[i].response, group[i].err, group[i].finished = result.Response, result.Err, time.Now()
	}
}

// control delivers a plain new event. Nothing that the endpoint refused counts unless this is acknowledged.
func (c *Case) control(ctx context.Context) (*answer, error) {
	a, err := c.sendPlain(ctx, "the control, a plain genuine delivery")
	if err != nil {
		return nil, err
	}
	if a.acknowledged() {
		c.failedControls.Store(0)
		return a, nil
	}
	a.blamed = true
	cause := undecided("The endpoint stopped accepting genuine deliveries during the run (%s). "+
		"It may have crashed, run into a rate limit or locked the sender out. Against a rate limit, lower --rate.", a.result())
	if c.failedControls.Add(1) >= controlsBeforeHalt {
		c.traffic.halt(cause)
	}
	return a, cause
}

func (c *Case) sendPlain(ctx context.Context, label string) (*answer, error) {
	e, err := c.newEvent(ctx, sender.EventSpec{})
	if err != nil {
		return nil, err
	}
	return c.send(ctx, delivery{label: label, event: e})
}

// untilAcknowledged retries as the provider would, with waits of up to the settle time in all in place of its own.
func (c *Case) untilAcknowledged(ctx context.Context, e *event) (*answer, error) {
	const firstWait = 20 * time.Millisecond
	deadline := time.Now().Add(c.Endpoint.Settle)
	for tries := 0; ; tries++ {
		a, err := c.send(ctx, c.retryOf(e))
		if err != nil || a.final() || tries > 0 && time.Now().After(deadline) {
			return a, err
		}
		if err := sender.RealClock.Sleep(ctx, min(firstWait<<tries, time.Until(deadline))); err != nil {
			return nil, err
		}
	}
}

// mustGetThrough is untilAcknowledged for a check that can count effects only afterwards.
func (c *Case) mustGetThrough(ctx context.Context, e *event) error {
	a, err := c.untilAcknowledged(ctx, e)
	if err != nil {
		return err
	}
	c.answers = []*answer{a}
	if a.final() {
		return nil
	}
	if !a.unheard() && c.noProbe() == nil {
		// Refusing a duplicate is another check's finding. What matters here is whether the work was done.
		if seen, err := c.look(ctx, e.resource); err != nil || seen.Count > e.resource.origin.Count {
			return err
		}
	}
	return undecided("No retry was acknowledged within %s, the last being %s. "+
		"If the endpoint holds a lease on unfinished events, set --settle above its length.", c.Endpoint.Settle, blame(a))
}
