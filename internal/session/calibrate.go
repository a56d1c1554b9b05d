package session

import (
	"context"
	"fmt"
	"net/http"
	"time"

	"github.com/hookconform/hookconform/harness"
	"github.com/hookconform/hookconform/internal/sender"
	"github.com/hookconform/hookconform/internal/variation"
)

// lagSamples genuine deliveries measure the lag before any check relies on it.
const lagSamples = 3

// firstContact is what came of the first genuine delivery.
type firstContact struct {
	answer *answer
	// diagnosis is set when it was refused.
	diagnosis string
}

// Calibrate learns whether the endpoint accepts genuine deliveries, how its clock
// stands, and whether the probe can be believed. If it accepts none, the session halts.
func (s *Session) Calibrate(ctx context.Context) {
	c := s.NewCase("calibration")
	c.testBlankProbe(ctx)
	if err := c.makeFirstContact(ctx); err != nil {
		s.traffic.halt(Broken(err))
		return
	}
	if s.noProbe() == nil {
		if err := c.measureLag(ctx); err != nil {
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

func (c *Case) testBlankProbe(ctx context.Context) {
	if c.Target.Probe == nil {
		c.distrustProbe("No effect probe is set, so nothing shows what the endpoint did. Add one, such as --effects-url or --effects-cmd.")
		return
	}
	unsent, err := c.render(sender.EventSpec{}, nil)
	if err == nil {
		c.blank, err = c.look(ctx, &resource{id: unsent.Resource})
	}
	switch {
	case err != nil:
		c.distrustProbe(err.Error())
	case c.blank.Count != 0:
		c.distrustProbe(fmt.Sprintf("The effect probe is broken: it counts %d for a resource that was never sent. "+
			"It must count only the work for the id that it is given.", c.blank.Count))
	}
}

func (c *Case) makeFirstContact(ctx context.Context) error {
	const label = "the first genuine delivery"
	a, err := c.sendPlain(ctx, label)
	if err != nil {
		return err
	}
	if c.skew = clockSkew(a); c.skew != 0 && !a.acknowledged() && c.Profile.Timestamp != nil {
		if a, err = c.sendPlain(ctx, label); err != nil {
			return err
		}
	}
	c.first.answer = a
	switch {
	case a.acknowledged():
		c.traffic.fitTo(a.took(), c.Profile.Delivery.Timeout)
		return nil
	case a.response == nil:
		return undecided("The endpoint could not be reached: %s.", a.silence())
	case a.throttled() || a.down():
		return undecided("The endpoint is not available: it %s to the first genuine delivery.", a.result())
	}
	c.first.diagnosis = c.diagnose(ctx, a)
	return undecided("%s", c.first.diagnosis)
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
	sent := a.draft.FirstAttempt
	received := sent.Add(a.took())
	if date.After(sent.Add(-grain)) && date.Before(received.Add(grain)) {
		return 0
	}
	return date.Add(time.Second / 2).Sub(received).Round(time.Second)
}

// measureLag makes sure that the probe shows genuine events, each once, and learns how long that takes.
func (c *Case) measureLag(ctx context.Context) error {
	var resources []*resource
	for a := c.first.answer; ; {
		r, late := a.event.resource, -1
		shown, err := c.await(ctx, r, c.withinSettle(), func(seen harness.Effect) bool {
			late++
			return worked(r, seen)
		})
		if err != nil {
			return err
		}
		if !shown {
			return undecided("The effect probe never showed a genuine %s event within %s, although the endpoint %s. "+
				"Either the probe is broken, or the endpoint ignored the event: it may have another secret, handle other types (--events) or other content (--payloads), "+
				"need the resource to exist (--prepare-url), or be slower (--settle).", a.event.Type, c.Endpoint.Settle, a.result())
		}
		c.lag.record(time.Since(a.finished), late > 0)
		if resources = append(resources, r); len(resources) == lagSamples {
			return c.testCounts(ctx, resources)
		}
		if a, err = c.control(ctx); err != nil {
			return err
		}
	}
}

// testCounts catches a probe that counts rows or lines other than the work for its one id.
func (c *Case) testCounts(ctx context.Context, resources []*resource) error {
	if err := c.snapshot(ctx, resources...); err != nil {
		return err
	}
	for _, r := range resources {
		if n := r.before.Count - r.origin.Count; n != 1 {
			return undecided("The effect probe counts %d for an event that was delivered once. "+
				"Either the endpoint does its work more than once, or the probe counts more than the work for the id that it is given.", n)
		}
	}
	return nil
}

// testStatus learns whether, with no probe to ask, an acknowledgement means anything.
func (c *Case) testStatus(ctx context.Context) {
	e, err := c.newEvent(ctx, sender.EventSpec{})
	if err != nil {
		return
	}
	a, err := c.send(ctx, delivery{label: "a forgery", event: e, build: variation.WrongKey, class: variation.BadSignature})
	if err != nil {
		return
	}
	if c.statusTells = !a.acknowledged(); !c.statusTells {
		c.distrustProbe(fmt.Sprintf("%s The endpoint also %s to a forgery, so it may accept everything.", c.noProbe().Observed, a.result()))
	}
}

// ExpectFirstAcknowledged judges the delivery that calibration began with.
func (c *Case) ExpectFirstAcknowledged() error {
	a, err := c.recallFirst()
	switch {
	case err != nil:
		return err
	case c.first.diagnosis != "":
		return failed("A genuine event is acknowledged.", "%s", c.first.diagnosis)
	case !a.acknowledged():
		return c.traffic.halted()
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
		return failed("The URL answers by itself, or with a redirect that the provider follows.", "%s", c.first.diagnosis)
	case !a.acknowledged():
		return c.traffic.halted()
	case c.redirected != nil:
		c.found("The endpoint redirects in a way that %s follows.", c.Profile.Title)
	default:
		c.found("The endpoint answered without a redirect.")
	}
	return nil
}

// recallFirst puts a copy of the first delivery into this check's evidence.
func (c *Case) recallFirst() (*answer, error) {
	if c.first.answer == nil {
		return nil, c.traffic.halted()
	}
	a := *c.first.answer
	c.history = append(c.history, &a)
	return &a, nil
}

func isRedirect(a *answer) bool { return a.status()/100 == 3 && !a.acknowledged() }
