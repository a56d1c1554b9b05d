// Package calibrate makes the first deliveries. It learns whether the endpoint accepts genuine events and, if it
// does not, why; how its clock stands; whether its connections can be reused; and whether the probe can be believed.
package calibrate

import (
	"context"
	"net/http"
	"slices"
	"strings"
	"time"

	"github.com/hookconform/hookconform/internal/check"
	"github.com/hookconform/hookconform/internal/check/deliver"
	"github.com/hookconform/hookconform/internal/check/outcome"
	"github.com/hookconform/hookconform/internal/provider/payload"
	"github.com/hookconform/hookconform/internal/provider/sender"
	"github.com/hookconform/hookconform/internal/suite"
)

// calibration stands where a check would, for what is sent before the first.
type calibration struct{ *check.Case }

// Run fills in what an assessment knows before its checks. If no genuine event is acknowledged, it halts the assessment.
func Run(ctx context.Context, a *check.Assessment) {
	c := calibration{a.NewCase(suite.Check{ID: "calibration"})}
	defer func() { a.Prober.Done = true }()
	c.distrustProbe(c.testBlankProbe(ctx))
	samples := c.samples()
	if err := c.makeFirstContact(ctx, samples[0]); err != nil {
		a.First.Diagnosis, a.First.Evidence = outcome.Of(err), c.Courier.Sent.Where(func(a *deliver.Answer) bool { return a.Blamed })
		a.Gate.Halt(outcome.Undecided("%s", a.First.Diagnosis.Observed))
		return
	}
	if a.Prober.Usable() {
		c.distrustProbe(c.testProbe(ctx, samples[1:]))
	}
	if !a.Prober.Usable() {
		c.testStatus(ctx)
	}
	if err := c.chooseKeepAlive(ctx); err != nil {
		a.Gate.Halt(outcome.Of(err))
	}
}

// samples are the first three events. Their ids fall and then rise, so that an endpoint which
// goes by the order of ids loses one between two that it handles, and the probe is not blamed.
func (c calibration) samples() []sender.EventSpec {
	if !c.Profile.HasEventID() || c.Profile.EventID.IsResource {
		return make([]sender.EventSpec, 3)
	}
	format := c.Profile.EventID.Format
	ids := slices.Sorted(slices.Values([]string{payload.NewID(format), payload.NewID(format), payload.NewID(format)}))
	return []sender.EventSpec{{ID: ids[1]}, {ID: ids[0]}, {ID: ids[2]}}
}

func (c calibration) makeFirstContact(ctx context.Context, spec sender.EventSpec) error {
	const label = "the first genuine delivery"
	a, err := c.Courier.SendNew(ctx, deliver.Delivery{Label: label}, spec)
	if err != nil {
		return err
	}
	c.First.Answer, c.Line.Skew = a, clockSkew(a)
	first := a
	if !a.Acknowledged() && !a.Passing() {
		// One delivery may have met a cold start, or chance.
		if first.Late() {
			a, err = c.Courier.SendNew(ctx, deliver.Delivery{Label: "a second genuine delivery", Overtime: 2 * c.Endpoint.Settle}, sender.EventSpec{})
		} else {
			a, err = c.Courier.SendFresh(ctx, label, sender.EventSpec{})
		}
		if err != nil {
			return err
		}
	}
	if c.First.Answer = a; !a.Acknowledged() || a.Overtime > 0 && a.Took() > c.Profile.Delivery.Timeout {
		return diagnosis(c).diagnose(ctx, a)
	}
	// A first timestamp by the wrong clock is rightly refused.
	if c.Line.Skew == 0 || c.Profile.Timestamp == nil {
		c.Line.Hitches.ByChance(first)
	}
	if first.Response == nil {
		c.Line.Skew = clockSkew(a)
	}
	c.Line.ResponseTime = a.Took()
	c.Gate.FitTo(a.Took(), c.Profile.Delivery.Timeout)
	c.Line.Approach, err = c.approach(ctx, a)
	return err
}

// approach tells the redirects that lead to the application from those with which it answers.
// A forgery takes only the first kind, and they keep the method.
func (c calibration) approach(ctx context.Context, genuine *deliver.Answer) (hops []sender.Hop, _ error) {
	if len(genuine.Hops) == 0 {
		return nil, nil
	}
	forged, err := c.Courier.SendNew(ctx, deliver.Forgery("a forgery", nil), sender.EventSpec{})
	if err != nil {
		return nil, err
	}
	for i, hop := range genuine.Hops {
		if hop.Method != http.MethodPost || !forged.Unheard() && (i >= len(forged.Hops) || !samePath(hop, forged.Hops[i])) {
			break
		}
		hops = append(hops, hop)
	}
	return hops, nil
}

func samePath(a, b sender.Hop) bool {
	first, _, _ := strings.Cut(a.URL, "?")
	second, _, _ := strings.Cut(b.URL, "?")
	return first == second
}

// clockSkew reads the endpoint's clock from its Date header. A difference within that header's grain counts as none.
func clockSkew(a *deliver.Answer) time.Duration {
	if a.Response == nil {
		return 0
	}
	date, err := http.ParseTime(a.Response.Header.Get("Date"))
	if err != nil {
		return 0
	}
	// The header is cut to seconds, and servers cache it for another.
	const grain = 2 * time.Second
	received := a.SentAt.Add(a.Took())
	if date.After(a.SentAt.Add(-grain)) && date.Before(received.Add(grain)) {
		return 0
	}
	return date.Add(time.Second / 2).Sub(received).Round(time.Second)
}

// testStatus learns whether, with no probe to ask, an acknowledgement means anything.
func (c calibration) testStatus(ctx context.Context) {
	a, err := c.Courier.SendNew(ctx, deliver.Forgery("a forgery", nil), sender.EventSpec{})
	if err != nil {
		return
	}
	if c.First.StatusTells = !a.Acknowledged(); !c.First.StatusTells {
		c.Prober.Problem = outcome.Undecided("%s The endpoint also %s to a forgery, so it may accept everything.", c.Prober.Problem, a.Result())
	}
}

// chooseKeepAlive reuses connections only if an idle one does not hold up the others,
// as it does with a server that serves one connection at a time.
func (c calibration) chooseKeepAlive(ctx context.Context) error {
	timeout := c.Profile.Delivery.Timeout
	idle, err := c.Line.Replicas()[0].Open(ctx, timeout)
	if err != nil {
		return c.Line.Connect(false)
	}
	defer idle.Close()
	release := time.AfterFunc(min(time.Second+4*c.First.Answer.Took(), timeout/2), idle.Close)
	a, err := c.Courier.SendNew(ctx, deliver.Delivery{Label: "a genuine delivery beside an idle connection"}, sender.EventSpec{})
	if err != nil {
		return err
	}
	if a.Refused() {
		c.Line.Hitches.ByChance(a)
	}
	return c.Line.Connect(release.Stop())
}
