package check

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"hash/fnv"
	"math/rand/v2"
	"slices"
	"strings"
	"time"

	"github.com/hookconform/hookconform/internal/check/deliver"
	"github.com/hookconform/hookconform/internal/check/observe"
	"github.com/hookconform/hookconform/internal/check/outcome"
	"github.com/hookconform/hookconform/internal/suite"
	"github.com/hookconform/hookconform/report"
)

// Case is one run of one check. One goroutine uses it.
type Case struct {
	*Assessment
	Check      suite.Check
	Courier    *deliver.Courier
	Watcher    *observe.Watcher
	Repertoire Repertoire
	// Random depends on the seed and the check's id alone, so the check can be rerun by itself.
	Random *rand.Rand
	Circumstances
	// Measured takes the retries, the window, the timing or the source findings that a report shows with the check.
	Measured report.Check
	// Latest are the answers that the last step was about. A report shows them before the controls.
	Latest deliver.Answers

	started time.Time
	// said are the findings, among remarks on what was done. Only a finding earns a pass.
	said       []string
	hasFinding bool
	inPremise  bool
	ending     error
	endedEarly bool
}

// Circumstances are what a check's result is weighed by at the end of the run.
type Circumstances struct {
	// Disturbed marks a race or a breakdown, whose fault need not show every time.
	Disturbed bool
	// Interrupted marks work that was made to fail or was cut off, which the endpoint may take up again by itself.
	Interrupted, Crashed bool
	// CountsRepeats marks a pass that rests on a count which did not rise.
	CountsRepeats bool
}

// NewCase starts a check, at its level for this provider.
func (a *Assessment) NewCase(check suite.Check) *Case {
	hash := fnv.New64a()
	hash.Write([]byte(check.ID))
	courier := a.Line.Courier(check.ID)
	c := &Case{
		Assessment: a, Check: check, Courier: courier, started: time.Now(),
		Watcher: a.Prober.Watcher(func(ctx context.Context) (observe.Marker, error) { return courier.Control(ctx) }),
		Random:  rand.New(rand.NewPCG(uint64(a.Seed), hash.Sum64())),
	}
	c.Repertoire = Repertoire{c}
	return c
}

// BeginStep says whether the next step is a Then. What any other step expects is a premise of the check.
func (c *Case) BeginStep(isThen bool) { c.inPremise = !isThen }

// EndStep takes what a step has shown to hold, if anything, or the error that ends the check.
// This is the only way to record a finding, and only a Then does.
func (c *Case) EndStep(shown string, err error, isLast bool) {
	switch {
	case c.ending != nil:
	case err != nil && c.inPremise:
		c.ending, c.endedEarly = asPremise(err), true
	case err != nil:
		c.ending, c.endedEarly = err, !isLast
	case shown != "" && !c.inPremise:
		c.say(shown)
		c.hasFinding = true
	}
}

// Remark records something about what was done.
func (c *Case) Remark(format string, args ...any) { c.say(fmt.Sprintf(format, args...)) }

func (c *Case) say(text string) {
	if !slices.Contains(c.said, text) {
		c.said = append(c.said, text)
	}
}

// Premise runs an expectation that a step relies on, and that is another check's subject.
func (c *Case) Premise(expect func() error) error {
	outer := c.inPremise
	c.inPremise = true
	defer func() { c.inPremise = outer }()
	return asPremise(expect())
}

// InPremise reports whether a failure would only leave the check undecided.
func (c *Case) InPremise() bool { return c.inPremise }

// asPremise turns a failure into an undecided check.
func asPremise(err error) error {
	if err == nil {
		return nil
	}
	cause := outcome.Of(err)
	if cause.Status == report.Fail {
		failure := cause
		cause = outcome.Undecided("This cannot be judged until a more basic fault is fixed. %s", failure.Observed)
		cause.Symptom, cause.ByChance = failure.Symptom, failure.ByChance
	}
	if short, ok := errors.AsType[*Shortfall](err); ok {
		return &Shortfall{cause: cause, awaited: short.awaited}
	}
	return cause
}

// Judge notes that the check's own verdict rests on the effects of these events.
func (c *Case) Judge(events []*deliver.Event) {
	for _, e := range events {
		e.Trail.Judged = e.Trail.Judged || !c.inPremise
	}
}

// RestOnCounts notes that the check's own verdict rests on a count which repeats did not raise.
func (c *Case) RestOnCounts() { c.CountsRepeats = c.CountsRepeats || !c.inPremise }

// Result is the check's status, message and evidence. err is any error from outside its steps.
func (c *Case) Result(err error) *Result {
	end := &outcome.Outcome{Status: report.Pass, Observed: strings.Join(c.said, " ")}
	if err = cmp.Or(c.ending, err); err != nil {
		end = outcome.Of(err)
	} else if !c.hasFinding {
		end = outcome.Undecided("%s", strings.TrimSpace(end.Observed+" The scenario expects nothing that could be seen, so it shows nothing. Give it a Then step that can."))
	}
	result := &Result{Check: c.Measured, Spec: c.Check, Circumstances: c.Circumstances, ByChance: end.ByChance}
	if short, ok := errors.AsType[*Shortfall](err); ok {
		result.Awaited, result.AwaitsOnly = short.awaited, short.Suffices && !c.endedEarly
	}
	result.DurationMS = Milliseconds(time.Since(c.started))
	result.Exchanges, result.ExchangesOmitted = c.Scribe.Exchanges(c.Courier.Sent, c.Latest, end.Status)
	if end.Status != report.Pass {
		result.Suspects = c.Courier.Sent.Where(func(a *deliver.Answer) bool { return a.Blamed })
	}
	c.Scribe.Decide(result, end)
	c.Courier.Finish()
	return result
}
