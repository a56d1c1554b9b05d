package session

import (
	"errors"
	"fmt"
	"hash/fnv"
	"math/rand/v2"
	"slices"
	"strings"
	"sync"
	"time"

	"github.com/hookconform/hookconform/internal/run/suite"
	"github.com/hookconform/hookconform/report"
)

// Case is one run of one check.
type Case struct {
	*Session
	check   suite.Check
	started time.Time
	random  *rand.Rand
	// event is "it" in a scenario, and subjects are "each" where effects are counted.
	event    *event
	subjects []*event
	// answers are those to the latest delivery step.
	answers []*answer
	// findings say what was shown to hold, among remarks on what was done. Only one of the former earns a pass.
	findings  []finding
	evidence  report.Check
	inPremise bool
	// standingAnswer is the failure that this check's bad requests have been shown to get every time.
	standingAnswer string
	circumstances

	mu      sync.Mutex
	history []*answer
}

// circumstances are what a check's result is weighed by at the end of the run.
type circumstances struct {
	// disturbed marks a race or a breakdown, whose fault need not show every time.
	disturbed bool
	// interrupted marks work that was made to fail or was cut off, which the endpoint may take up again by itself.
	interrupted, crashed bool
	// countsRepeats marks a pass that rests on a count which did not rise.
	countsRepeats bool
}

type finding struct {
	text     string
	isRemark bool
}

// NewCase starts a check, at its level for this provider. Its choices depend on the seed and the id alone, so it can be rerun by itself.
func (s *Session) NewCase(check suite.Check) *Case {
	hash := fnv.New64a()
	hash.Write([]byte(check.ID))
	return &Case{Session: s, check: check, started: time.Now(), random: rand.New(rand.NewPCG(uint64(s.Seed), hash.Sum64()))}
}

// found records something that was expected, and shown to hold.
func (c *Case) found(format string, args ...any) { c.say(finding{text: fmt.Sprintf(format, args...)}) }

// remark records something about what was done.
func (c *Case) remark(format string, args ...any) {
	c.say(finding{text: fmt.Sprintf(format, args...), isRemark: true})
}

func (c *Case) say(f finding) {
	if !slices.Contains(c.findings, f) {
		c.findings = append(c.findings, f)
	}
}

// Result is the check's status, message and evidence, given the error that ended it, if any,
// and whether that came from its last step.
func (c *Case) Result(err error, inLastStep bool) *Result {
	var outcome *Outcome
	switch {
	case err != nil:
		outcome = Broken(err)
	case !slices.ContainsFunc(c.findings, func(f finding) bool { return !f.isRemark }):
		outcome = undecided("The scenario expects nothing, so it shows nothing. Give it a Then step.")
	default:
		texts := make([]string, len(c.findings))
		for i, f := range c.findings {
			texts[i] = f.text
		}
		outcome = &Outcome{Status: report.Pass, Observed: strings.Join(texts, " ")}
	}
	result := &Result{Check: c.evidence, check: c.check, circumstances: c.circumstances, byChance: outcome.byChance, awaited: outcome.awaited}
	result.awaitsOnly = inLastStep && outcome.awaitsOnly
	result.DurationMS = milliseconds(time.Since(c.started))
	result.Exchanges, result.ExchangesOmitted = c.exchanges(outcome.Status)
	if outcome.Status != report.Pass {
		result.suspects = where(c.history, func(a *answer) bool { return a.blamed })
	}
	c.decide(result, outcome)
	return result
}

// asPremise turns a failure into an undecided check, where what failed is another check's subject.
func asPremise(err error) error {
	outcome, ok := errors.AsType[*Outcome](err)
	if !ok || outcome.Status != report.Fail {
		return err
	}
	premise := undecided("This cannot be judged until a more basic fault is fixed. %s", outcome.Observed)
	premise.symptom, premise.byChance, premise.awaited = outcome.symptom, outcome.byChance, outcome.awaited
	return premise
}

// premise runs an expectation that the check relies on, and that is no finding of its own.
func (c *Case) premise(expect func() error) error {
	findings, outer, before := c.findings, c.inPremise, c.countsRepeats
	c.inPremise = true
	err := expect()
	c.findings, c.inPremise, c.countsRepeats = findings, outer, before
	return asPremise(err)
}

func milliseconds(d time.Duration) float64 { return float64(d.Microseconds()) / 1000 }
