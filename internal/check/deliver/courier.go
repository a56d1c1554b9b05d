package deliver

import (
	"bytes"
	"cmp"
	"context"
	"net/http"
	"time"

	"github.com/hookconform/hookconform/internal/network/wire"
	"github.com/hookconform/hookconform/internal/provider/sender"
	"github.com/hookconform/hookconform/internal/provider/variation"
)

// Courier sends the deliveries of one check, and keeps their answers. One goroutine uses it.
//
// Whatever the endpoint does is in an Answer. An error means that the check cannot go on.
type Courier struct {
	// Sent has every request so far, the controls included.
	Sent Answers

	line  *Line
	check string
	// standingAnswer is the failure that this check's bad requests have been shown to get every time.
	standingAnswer string
}

// Courier sends in the name of a check.
func (l *Line) Courier(checkID string) *Courier { return &Courier{line: l, check: checkID} }

// HasEnded reports whether the provider would send the event no more.
func (c *Courier) HasEnded(e *Event) bool { return c.Sent.To(e).Any((*Answer).Final) }

// Finish frees the bulk of the large requests, since the audit keeps every answer and a report shows only their start.
func (c *Courier) Finish() {
	const kept = 8 << 10
	for _, a := range c.Sent {
		// Only a variation's body is this request's alone.
		if a.Variation != "" && len(a.Request.Body) > kept {
			a.Request.Body = bytes.Clone(a.Request.Body[:kept])
		}
	}
}

// Attempt makes one request. The answer is nil if the delivery's variation does not fit its event.
func (c *Courier) Attempt(ctx context.Context, d Delivery) (*Answer, error) {
	done, err := c.line.options.Gate.Admit(ctx)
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

// compose builds and records the request. It is called at the last moment, so that the timestamp is fresh.
func (c *Courier) compose(d Delivery) *Answer {
	e := d.Event
	d.Client, d.Class = cmp.Or(d.Client, c.line.replicas[0]), cmp.Or(d.Class, e.Dress.Class)
	a := &Answer{Delivery: d, Draft: c.line.Draft(e), started: time.Now()}
	a.Finished, a.SentAt = a.started, a.Draft.FirstAttempt
	if d.redraft != nil {
		d.redraft(&a.Draft)
	}
	if e.Dress.redraft(&a.Draft); d.Build == nil {
		a.Request = a.Draft.Request()
	} else if a.Request = d.Build(a.Draft); a.Request == nil {
		return nil
	}
	e.Dress.rework(a.Request)
	// An endpoint may answer without reading a body that it has no use for, and the rest would spoil the next request.
	a.Request.Last = !d.isPlain() || e.Original != nil || e.Type != c.line.MainType()
	if d.Class == variation.Harmless {
		if e.Original == nil {
			a.isFirst, e.signedAt, e.Attempts = true, a.Draft.FirstAttempt, max(e.Attempts, 1)
		}
		if e.Original == nil || d.tries > 0 && !e.Original.Acknowledged() {
			e.Original = a
		}
	}
	c.Sent = append(c.Sent, a)
	c.line.enter(a, c.check)
	return a
}

func (c *Courier) perform(ctx context.Context, a *Answer) {
	a.Response, a.Err = a.Client.Do(ctx, a.Request, a.Draft.Profile.Delivery.Timeout+a.Overtime)
	c.follow(ctx, a, a.Client)
	c.complete(a)
}

// follow goes on from the answer that a client got, if that is a redirect which the provider follows.
func (c *Courier) follow(ctx context.Context, a *Answer, client *wire.Client) {
	if a.Response == nil {
		return
	}
	rules := *a.Draft.Profile
	rules.Delivery.Timeout += a.Overtime
	a.Response, a.Hops, a.Err = sender.FollowFrom(ctx, client, &rules, a.Request, a.Response, c.line.options.Endpoint.RedirectHosts)
	approach := len(c.line.Approach)
	if client == c.line.redirected {
		approach = 0
	}
	a.wentOn = len(a.Hops) > approach
}

// complete takes note of an answer, or of its absence. Those of one crowd may be completed side by side.
func (c *Courier) complete(a *Answer) {
	l := c.line
	a.Finished = time.Now()
	if a.entry != nil {
		l.options.Ledger.Answer(a.entry, a.Result(), a.Acknowledged())
	}
	if wire.IsDropped(a.Err) {
		l.Hitches.dropped.Add(1)
	}
	if a.Response == nil {
		return
	}
	l.Answered.Store(true)
	if a.Status() == http.StatusAccepted {
		l.AnswersFirst.Store(true)
	}
	// What is turned away from a crowd says nothing about the pace of single requests.
	if a.askedToWait() || !a.crowded && !c.isStanding(a) {
		l.options.Gate.Heard(a.Response, a.started)
	}
	if a.Acknowledged() && a.Event.Original == a {
		l.handled.Add(1)
	}
}
