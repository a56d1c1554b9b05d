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

	"github.com/hookconform/hookconform/report"
)

// Case is one run of one check.
type Case struct {
	*Session
	started time.Time
	random  *rand.Rand
	// event is "it" in a scenario, and subjects are "each" where effects are counted.
	event    *event
	subjects []*event
	// answers are those to the latest delivery step.
	answers []*answer
	// findings say what was shown to hold. A check without any has earned no pass.
	findings []string
	evidence report.Check

	mu      sync.Mutex
	history []*answer
}

// NewCase starts a check. Its choices depend on the seed and the id alone, so it can be rerun by itself.
func (s *Session) NewCase(id string) *Case {
	hash := fnv.New64a()
	hash.Write([]byte(id))
	return &Case{Session: s, started: time.Now(), random: rand.New(rand.NewPCG(uint64(s.Seed), hash.Sum64()))}
}

// found records something that was shown to hold.
func (c *Case) found(format string, args ...any) {
	if finding := fmt.Sprintf(format, args...); !slices.Contains(c.findings, finding) {
		c.findings = append(c.findings, finding)
	}
}

// Result is the check's status, message and evidence, given the error that ended it, if any.
func (c *Case) Result(err error) report.Check {
	var outcome *Outcome
	switch {
	case err != nil:
		outcome = Broken(err)
	case len(c.findings) == 0:
		outcome = undecided("The scenario expects nothing, so it shows nothing. Give it a Then step.")
	default:
		outcome = &Outcome{Status: report.Pass, Observed: strings.Join(c.findings, " ")}
	}
	check := c.evidence
	check.Status, check.Message = outcome.Status, c.Redactor.Text(outcome.Observed)
	check.DurationMS = milliseconds(time.Since(c.started))
	if outcome.Status == report.Fail {
		check.Expected, check.Observed = c.Redactor.Text(outcome.Expected), check.Message
		check.Log = c.recentLog()
	}
	check.Exchanges, check.ExchangesOmitted = c.exchanges(outcome.Status)
	return check
}

// asPremise turns a failure into an undecided check, where what failed is another check's subject.
func asPremise(err error) error {
	if outcome, ok := errors.AsType[*Outcome](err); ok && outcome.Status == report.Fail {
		return undecided("This cannot be judged until a more basic fault is fixed. %s", outcome.Observed)
	}
	return err
}

// premise runs an expectation that the check relies on, and that is no finding of its own.
func (c *Case) premise(expect func() error) error {
	findings := c.findings
	err := expect()
	c.findings = findings
	return asPremise(err)
}

func milliseconds(d time.Duration) float64 { return float64(d.Microseconds()) / 1000 }
