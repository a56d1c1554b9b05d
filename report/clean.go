package report

import (
	"strings"

	"github.com/hookconform/hookconform/internal/support/printable"
	"github.com/hookconform/hookconform/report/internal/prose"
)

// The most bytes of one value that a format for people shows. The JSON keeps everything.
const (
	lineLimit  = 300
	textLimit  = 4 << 10
	blockLimit = 16 << 10
)

func cleanLine(s string) string  { return printable.Line(prose.Clip(s, lineLimit)) }
func cleanText(s string) string  { return printable.Text(prose.Clip(s, textLimit)) }
func cleanBlock(s string) string { return printable.Text(prose.Clip(s, blockLimit)) }

// lastLines is the part of a log that is nearest to the failure.
func lastLines(log string) string {
	const shown = 15
	lines := strings.Split(strings.TrimRight(log[max(0, len(log)-blockLimit):], "\r\n"), "\n")
	return strings.Join(lines[max(0, len(lines)-shown):], "\n")
}

func cleanEach[T any](values []T, clean func(T) T) []T {
	cleaned := make([]T, len(values))
	for i, value := range values {
		cleaned[i] = clean(value)
	}
	return cleaned
}

// cleaned is a copy whose text is bounded and free of control characters, so that
// a renderer has only its own markup left to escape, and whose causes all hold. Exchanges
// are the bulk of a report and few are shown, so Exchange.transcript cleans those as it goes.
func (r *Report) cleaned() *Report {
	clean := *r
	clean.ToolVersion = cleanLine(r.ToolVersion)
	clean.Suite = Suite{Version: cleanLine(r.Suite.Version), Digest: cleanLine(r.Suite.Digest)}
	clean.Endpoints = cleanEach(r.Endpoints, Endpoint.cleaned)
	return &clean
}

func (e Endpoint) cleaned() Endpoint {
	for _, line := range []*string{&e.Name, &e.Provider, &e.URL, &e.Profile.Title, &e.Profile.Digest, &e.Profile.Source} {
		*line = cleanLine(*line)
	}
	e.Problem = cleanText(e.Problem)
	e.Notes = cleanEach(e.Notes, cleanText)
	e.ExtendedCovered = cleanEach(e.ExtendedCovered, cleanLine)
	e.Profile.Weaknesses = cleanEach(e.Profile.Weaknesses, cleanText)
	e.Profile.Assumptions = cleanEach(e.Profile.Assumptions, cleanText)
	e.Profile.Lineage = cleanLineage(e.Profile.Lineage)
	if e.Scope != nil {
		scope := *e.Scope
		scope.Events, scope.EventsLeftOut = cleanEach(scope.Events, cleanLine), cleanEach(scope.EventsLeftOut, cleanLine)
		scope.Probe, scope.SetAside = cleanLine(scope.Probe), cleanEach(scope.SetAside, cleanLine)
		e.Scope = &scope
	}
	e.Checks = cleanEach(e.Checks, func(c Check) Check {
		c.Cause = cleanLine(e.CauseOf(c))
		return c.cleaned()
	})
	return e
}

func cleanLineage(l Lineage) Lineage {
	options := make(map[string]string, len(l.Options))
	for name, value := range l.Options {
		options[cleanLine(name)] = cleanLine(value)
	}
	return Lineage{
		Origin: Origin(cleanLine(string(l.Origin))), Changed: cleanEach(l.Changed, cleanLine), Relaxed: cleanEach(l.Relaxed, cleanLine),
		Options: options, Payloads: cleanEach(l.Payloads, cleanLine),
	}
}

func (c Check) cleaned() Check {
	c.ID, c.Group, c.Title = cleanLine(c.ID), cleanLine(c.Group), cleanLine(c.Title)
	for _, text := range []*string{&c.Message, &c.Rule, &c.Why, &c.Fix, &c.Expected, &c.Observed} {
		*text = cleanText(*text)
	}
	c.Rerun = printable.Line(prose.Clip(c.Rerun, textLimit))
	c.Gherkin, c.Log = cleanBlock(c.Gherkin), cleanBlock(lastLines(c.Log))
	c.Retries = cleanEach(c.Retries, func(retry Retry) Retry {
		retry.Outcome = cleanLine(retry.Outcome)
		return retry
	})
	c.Findings = cleanEach(c.Findings, func(finding Finding) Finding {
		return Finding{File: printable.Line(prose.Clip(finding.File, textLimit)), Line: finding.Line, Message: cleanText(finding.Message)}
	})
	if c.Scan != nil {
		scan := *c.Scan
		scan.Digest = cleanLine(scan.Digest)
		c.Scan = &scan
	}
	if c.Waiver != nil {
		c.Waiver = &Waiver{Reason: cleanText(c.Waiver.Reason), Expires: cleanLine(c.Waiver.Expires), State: c.Waiver.State}
	}
	return c
}
