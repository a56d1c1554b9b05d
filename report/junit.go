package report

import (
	"bufio"
	"cmp"
	"encoding/xml"
	"fmt"
	"slices"
	"strings"
)

type junitCounts struct {
	Tests    int `xml:"tests,attr"`
	Failures int `xml:"failures,attr"`
	Errors   int `xml:"errors,attr"`
}

type junitRun struct {
	XMLName xml.Name `xml:"testsuites"`
	Name    string   `xml:"name,attr"`
	junitCounts
	Time   string       `xml:"time,attr"`
	Suites []junitSuite `xml:"testsuite"`
}

type junitSuite struct {
	Name string `xml:"name,attr"`
	junitCounts
	Skipped    int             `xml:"skipped,attr"`
	Time       string          `xml:"time,attr"`
	Timestamp  string          `xml:"timestamp,attr"`
	Properties []junitProperty `xml:"properties>property"`
	Cases      []junitCase     `xml:"testcase"`
	Output     string          `xml:"system-out,omitempty"`
}

type junitProperty struct {
	Name  string `xml:"name,attr"`
	Value string `xml:"value,attr"`
}

type junitCase struct {
	Name    string       `xml:"name,attr"`
	Class   string       `xml:"classname,attr"`
	Time    string       `xml:"time,attr"`
	Failure *junitReason `xml:"failure"`
	Error   *junitReason `xml:"error"`
	Skipped *junitReason `xml:"skipped"`
	Output  string       `xml:"system-out,omitempty"`
}

type junitReason struct {
	Message string `xml:"message,attr"`
	Type    string `xml:"type,attr,omitempty"`
	Detail  string `xml:",chardata"`
}

// writeJUnit makes each endpoint a suite and each check a test. Only a pass is green,
// and there is a failure or an error exactly if the run's exit code is not 0.
func writeJUnit(w *bufio.Writer, r *Report) error {
	r = r.cleaned()
	run := junitRun{Name: "hookconform", Time: junitSeconds(r.DurationMS)}
	// A report that does not say how it was run hides no failure.
	policy := *cmp.Or(r.ExitPolicy, &ExitPolicy{Strict: true})
	for i := range r.Endpoints {
		run.add(r.Endpoints[i].junitSuite(r.Seed, policy))
	}
	// What is wrong with the run as a whole has no endpoint's suite to show it.
	if r.Interrupted || r.decidedNothing() && run.Errors == 0 {
		suite := junitSuite{Name: "hookconform", Time: junitSeconds(0), Timestamp: r.StartedAt.UTC().Format(junitTime)}
		suite.add(junitIncomplete("hookconform", r.shortcoming()))
		run.add(suite)
	}
	fmt.Fprint(w, xml.Header)
	encoder := xml.NewEncoder(w)
	encoder.Indent("", "  ")
	if err := encoder.Encode(run); err != nil {
		return err
	}
	return w.WriteByte('\n')
}

const junitTime = "2006-01-02T15:04:05"

func junitSeconds(ms float64) string { return fmt.Sprintf("%.3f", ms/1000) }

func (run *junitRun) add(suite junitSuite) {
	run.Suites = append(run.Suites, suite)
	run.Tests += suite.Tests
	run.Failures += suite.Failures
	run.Errors += suite.Errors
}

func (suite *junitSuite) add(test junitCase) {
	suite.Cases = append(suite.Cases, test)
	suite.Tests++
	switch {
	case test.Failure != nil:
		suite.Failures++
	case test.Error != nil:
		suite.Errors++
	case test.Skipped != nil:
		suite.Skipped++
	}
}

func (e *Endpoint) junitSuite(seed int64, policy ExitPolicy) junitSuite {
	suite := junitSuite{
		Name: e.Name, Time: junitSeconds(e.DurationMS), Timestamp: e.StartedAt.UTC().Format(junitTime),
		Properties: []junitProperty{{"provider", e.Provider}, {"url", e.URL}, {"verdict", string(e.Verdict)}, {"seed", fmt.Sprint(seed)}},
		Output:     strings.Join(slices.Concat(caveats(*e), sentences(e.scopeRemarks(), 1), e.Notes), "\n"),
	}
	for i := range e.Checks {
		suite.add(e.junitCase(&e.Checks[i], policy))
	}
	if e.untested() && suite.Errors == 0 {
		suite.add(junitIncomplete(e.Name, cmp.Or(e.Problem, e.conclusion())))
	}
	return suite
}

func junitIncomplete(class, message string) junitCase {
	return junitCase{Name: "run", Class: class, Time: junitSeconds(0), Error: &junitReason{Message: message, Type: string(Incomplete)}}
}

func (e *Endpoint) junitCase(c *Check, policy ExitPolicy) junitCase {
	test := junitCase{Name: c.ID, Class: e.Name + "." + c.Group, Time: junitSeconds(c.DurationMS), Output: c.waiverWarning()}
	switch {
	case c.Status == Pass:
	case c.waived():
		test.Skipped = &junitReason{Message: c.waiverText()}
		test.Output = factLines(e.failureOf(c).facts(1))
	case c.Status == Fail && !policy.failsFor(*c):
		test.Skipped = &junitReason{Message: "Failed, but only advisory: " + c.withCause(c.Message)}
		test.Output = joinNonEmpty("\n", test.Output, factLines(e.failureOf(c).facts(1)))
	case c.Status == Fail:
		test.Failure = &junitReason{Message: c.withCause(c.Message), Type: string(c.Level), Detail: factLines(e.failureOf(c).facts(1))}
	case policy.waitsFor(*c):
		test.Error = &junitReason{Message: c.Message, Type: string(c.Status)}
	default:
		test.Skipped = &junitReason{Message: joinNonEmpty(": ", c.outcome().Label, c.Message)}
	}
	return test
}
