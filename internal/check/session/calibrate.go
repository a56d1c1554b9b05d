package session

import (
	"context"
	"fmt"
	"net/http"
	"slices"
	"time"

	"github.com/hookconform/hookconform/internal/check/ledger"
	"github.com/hookconform/hookconform/internal/provider/payload"
	"github.com/hookconform/hookconform/internal/provider/sender"
	"github.com/hookconform/hookconform/internal/provider/variation"
	"github.com/hookconform/hookconform/internal/run/suite"
)

// calibration stands where a check would, for what is sent before the first.
var calibration = suite.Check{ID: "calibration"}

// firstContact is what came of the first genuine deliveries.
type firstContact struct {
	answer *answer
	// diagnosis is set when none was acknowledged, and evidence holds the requests that it rests on.
	diagnosis *Outcome
	evidence  []*answer
	// handled is the first whose effect showed.
	handled      *answer
	responseTime time.Duration
}

// Calibrate learns whether the endpoint accepts genuine deliveries, how its clock
// stands, and whether the probe can be believed. If it accepts none, the session halts.
func (s *Session) Calibrate(ctx context.Context) {
	c := s.NewCase(calibration)
	defer func() { s.calibrated = true }()
	c.testBlankProbe(ctx)
	samples := c.samples()
	if err := c.makeFirstContact(ctx, samples[0]); err != nil {
		s.first.diagnosis, s.first.evidence = Broken(err), where(c.history, func(a *answer) bool { return a.blamed })
		s.traffic.halt(undecided("%s", s.first.diagnosis.Observed))
		return
	}
	if s.noProbe() == nil {
		if err := c.testProbe(ctx, samples[1:]); err != nil {
			s.distrustProbe(err.Error())
		}
	}
	if s.noProbe() != nil {
		c.testStatus(ctx)
	}
	if err := c.chooseKeepAlive(ctx); err != nil {
		s.traffic.halt(Broken(err))
	}
}

// samples are the first three events. Their ids fall and then rise, so that an endpoint which
// goes by the order of ids loses one between two that it handles, and the probe is not blamed.
func (c *Case) samples() []sender.EventSpec {
	if !c.Profile.HasEventID() || c.Profile.EventID.IsResource {
		return make([]sender.EventSpec, 3)
	}
	format := c.Profile.EventID.Format
	ids := slices.Sorted(slices.Values([]string{payload.NewID(format), payload.NewID(format), payload.NewID(format)}))
	return []sender.EventSpec{{ID: ids[1]}, {ID: ids[0]}, {ID: ids[2]}}
}

func (c *Case) testBlankProbe(ctx context.Context) {
	if c.Target.Probe == nil {
		c.distrustProbe("No effect probe is set, so nothing shows what the endpoint did. Add one, such as --effects-url or --effects-cmd.")
	} else if err := c.readBlank(ctx); err != nil {
		c.distrustProbe(err.Error())
	}
}

func (c *Case) readBlank(ctx context.Context) error {
	unsent, err := c.render(sender.EventSpec{}, nil)
	if err != nil {
		return err
	}
	if c.blank, err = c.ask(ctx, unsent.Resource); err == nil && c.blank.Count != 0 {
		return undecided("The effect probe is broken: it counts %d for a resource that was never sent. "+
			"It must count only the work for the id that it is given.", c.blank.Count)
	}
	return err
}

func (c *Case) makeFirstContact(ctx context.Context, spec sender.EventSpec) error {
	const label = "the first genuine delivery"
	a, err := c.sendNew(ctx, delivery{label: label}, spec)
	if err != nil {
		return err
	}
	c.first.answer, c.skew = a, clockSkew(a)
	first := a
	if !a.acknowledged() && !a.passing() {
		// One delivery may have met a cold start, or chance.
		if first.late() {
			a, err = c.sendNew(ctx, delivery{label: "a second genuine delivery", overtime: 2 * c.Endpoint.Settle}, sender.EventSpec{})
		} else {
			a, err = c.sendFresh(ctx, label, sender.EventSpec{})
		}
		if err != nil {
			return err
		}
	}
	if c.first.answer = a; !a.acknowledged() || a.overtime > 0 && a.took() > c.Profile.Delivery.Timeout {
		return c.diagnose(ctx, a)
	}
	// A first timestamp by the wrong clock is rightly refused.
	if c.skew == 0 || c.Profile.Timestamp == nil {
		c.hitches.byChance(first)
	}
	if first.response == nil {
		c.skew = clockSkew(a)
	}
	c.first.responseTime = a.took()
	c.traffic.fitTo(a.took(), c.Profile.Delivery.Timeout)
	return nil
}

// clockSkew reads the endpoint's clock from its Date header. A difference within that header's grain counts as none.
func clockSkew(a *answer) time.Duration {
	if a.response == nil {
		return 0
	}
	date, err := http.ParseTime(a.response.Header.Get("Date"))
	if err != nil {
		return 0
	}
	// The header is cut to seconds, and servers cache it for another.
	const grain = 2 * time.Second
	sent := a.sentAt
	received := sent.Add(a.took())
	if date.After(sent.Add(-grain)) && date.Before(received.Add(grain)) {
		return 0
	}
	return date.Add(time.Second / 2).Sub(received).Round(time.Second)
}

// testProbe makes sure that the probe shows genuine events, each once, and learns how long that takes.
// One event that shows is enough to clear the probe. What became of the others is then the endpoint's doing.
func (c *Case) testProbe(ctx context.Context, further []sender.EventSpec) error {
	var shown []*resource
	deadline := c.withinSettle()
	for i, a := 0, c.first.answer; ; i++ {
		looks := 0
		ok, err := c.await(ctx, a.event.resource, deadline, func(r *resource, seen ledger.Reading) bool {
			looks++
			return c.worked(r, seen)
		})
		if err != nil {
			return err
		}
		if ok {
			c.lag.record(time.Since(a.finished), looks > 1)
			c.lossy = len(shown) < i
			if shown = append(shown, a.event.resource); len(shown) == 1 {
				c.first.handled = a
			}
		}
		if i == len(further) {
			break
		}
		if a, err = c.sendFresh(ctx, "a plain genuine delivery", further[i]); err != nil {
			return err
		}
		if a.acknowledged() {
			c.first.responseTime = min(c.first.responseTime, a.took())
		}
		if ok {
			deadline = c.withinSettle()
		}
	}
	if len(shown) == 0 {
		return c.explainSilence(ctx)
	}
	return c.testCounts(ctx, shown)
}

// testCounts catches a probe that counts rows or lines other than the work for its one id.
func (c *Case) testCounts(ctx context.Context, resources []*resource) (err error) {
	_ = c.settle(ctx) // an endpoint that loses events may never settle, and these have shown already
	least := 0
	for i, r := range resources {
		if r.before, err = c.lookAtRest(ctx, r); err != nil {
			return err
		}
		if n := r.before.Count - r.origin.Count; i == 0 || n < least {
			least = n
		}
	}
	if least > 1 && !c.ledger.Idempotent {
		return undecided("The effect probe counts %d for an event that was delivered once. "+
			"Either the endpoint does its work more than once, or the probe counts more than the work for the id that it is given.", least)
	}
	return c.readBlank(ctx)
}

// testStatus learns whether, with no probe to ask, an acknowledgement means anything.
func (c *Case) testStatus(ctx context.Context) {
	a, err := c.sendNew(ctx, forgery, sender.EventSpec{})
	if err != nil {
		return
	}
	if c.statusTells = !a.acknowledged(); !c.statusTells {
		c.distrustProbe(fmt.Sprintf("%s The endpoint also %s to a forgery, so it may accept everything.", c.noProbe().Observed, a.result()))
	}
}

// forgery is right in all but its key.
var forgery = delivery{label: "a forgery", build: variation.WrongKey, class: variation.BadSignature}

// ExpectFirstAcknowledged judges the delivery that calibration began with.
func (c *Case) ExpectFirstAcknowledged() error {
	a, err := c.recallFirst()
	switch {
	case err != nil:
		return err
	case c.first.diagnosis != nil:
		return c.first.diagnosis
	}
	return c.foundAcknowledged(a)
}

// ExpectNoRedirect judges the delivery that calibration began with.
func (c *Case) ExpectNoRedirect() error {
	a, err := c.recallFirst()
	switch {
	case err != nil:
		return err
	case isRedirect(a):
		return failed("The URL answers by itself, or with a redirect that the provider follows.", "%s", c.first.diagnosis.Observed).showing(ledger.Refused)
	case c.first.diagnosis != nil:
		return c.traffic.halted()
	case c.redirected != nil:
		c.found("The endpoint redirects in a way that %s follows.", c.Profile.Title)
	default:
		c.found("The endpoint answered without a redirect.")
	}
	return nil
}

// recallFirst puts copies of the first delivery, and of what it was compared with, into this check's evidence.
func (c *Case) recallFirst() (*answer, error) {
	if c.first.answer == nil {
		return nil, c.traffic.halted()
	}
	c.history = append(c.history, new(*c.first.answer))
	for _, a := range c.first.evidence {
		if a != c.first.answer {
			c.history = append(c.history, new(*a))
		}
	}
	return c.history[0], nil
}

func isRedirect(a *answer) bool { return a.status()/100 == 3 && !a.acknowledged() }
