package session

import (
	"context"
	"fmt"

	"github.com/hookconform/hookconform/internal/constanttime/sourcecheck"
	"github.com/hookconform/hookconform/internal/constanttime/timing"
	"github.com/hookconform/hookconform/internal/provider/sender"
	"github.com/hookconform/hookconform/internal/provider/variation"
	"github.com/hookconform/hookconform/report"
)

type sourceResult struct {
	sourcecheck.Result
	err error
}

// scanSource reads the source once for the two checks that rest on it.
func (s *Session) scanSource(ctx context.Context) sourceResult {
	s.sourceOnce.Do(func() { s.source.Result, s.source.err = sourcecheck.Scan(ctx, s.Endpoint.Source) })
	return s.source
}

// ExpectCleanSource looks for HMACs that are compared in variable time.
func (c *Case) ExpectCleanSource(ctx context.Context) error {
	if c.Endpoint.Source == "" {
		return skipped("No source folder is set (--source). A plain == can be found only there.")
	}
	scan := c.scanSource(ctx)
	switch {
	case scan.err != nil:
		return undecided("The source could not be read: %v.", scan.err)
	case len(scan.Findings) > 0:
		c.evidence.Findings = scan.Findings
		var places []string
		for _, finding := range scan.Findings {
			places = append(places, fmt.Sprintf("%s:%d", finding.File, finding.Line))
		}
		return failed("Every HMAC is compared with a constant-time function.", "An HMAC is compared in variable time at %s.", firstFew(places))
	case len(scan.Unread) > 0:
		return undecided("Some files could not be followed: %s.", firstFew(scan.Unread))
	case scan.Status() != report.Pass:
		return undecided("No code that verifies an HMAC was found in %s. Point --source at the verifier.", counted(scan.Files, "file", "files"))
	}
	c.found("%s of an HMAC found, none in variable time.", counted(scan.Verifications, "comparison", "comparisons"))
	if n := len(scan.Suppressed); n > 0 {
		c.found("%s suppressed by a comment in the source.", counted(n, "finding is", "findings are"))
	}
	return nil
}

// ExpectConstantTime measures, and falls back on a clean source check when the measurement cannot decide.
func (c *Case) ExpectConstantTime(ctx context.Context) error {
	// An endpoint that compares nothing leaks nothing, and must not pass for that.
	if err := c.deliverNew(ctx, "a forgery", variation.WrongKey, variation.BadSignature); err != nil {
		return err
	}
	if err := c.premise(func() error { return c.ExpectRefused(ctx) }); err != nil {
		return err
	}
	// The measurement keeps its one connection alive, whatever the other checks do.
	client, err := c.newClient(c.direct(c.clients[0]).URL().String(), c.Target.TLS, c.customHeaders())
	if err != nil {
		return err
	}
	var about *resource
	if c.Target.Prepare != nil {
		about = c.event.resource
	}
	result := timing.Measure(ctx, timing.Subject{
		Client: client,
		Draft: func() (sender.Draft, error) {
			e, err := c.render(sender.EventSpec{}, about)
			return c.draft(e), err
		},
		Wait:             c.Wait,
		IgnoresForgeries: c.noProbe() == nil,
	}, timing.Options{Budget: c.Endpoint.TimingBudget, Resolution: c.Endpoint.TimingResolution, Seed: c.Seed, Progress: c.Progress})
	c.evidence.Timing = result.Evidence
	switch {
	case ctx.Err() != nil:
		return ctx.Err()
	case result.Status == report.Fail:
		return failed("Wrong signatures take the same time to refuse, however much of them is right.", "%s", result.Message)
	case result.Status == report.Pass:
		c.found("%s", result.Message)
	case c.Endpoint.Source != "" && c.sourceIsClean(ctx):
		c.found("This rests on the source check, which is clean. The measurement did not decide: %s", result.Message)
	default:
		return undecided("%s", result.Message)
	}
	return nil
}

func (s *Session) sourceIsClean(ctx context.Context) bool {
	scan := s.scanSource(ctx)
	return scan.err == nil && scan.Status() == report.Pass
}
