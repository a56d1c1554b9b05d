package report_test

import (
	"fmt"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/hookconform/hookconform/report"
)

func TestVerdictsAndExitCodes(t *testing.T) {
	ok := passed("delivery.accepted")
	must, should := failed("signature.missing", report.Must), failed("signature.junk", report.Should)
	open := undecided("retry.hang-up", "add a probe")
	one := func(checks ...report.Check) *report.Report { return run(endpoint("a", checks...)) }
	dead, cut, misconfigured := endpoint("dead", open), endpoint("cut", ok), endpoint("a", check("signature.junk", report.Should, report.Inconclusive))
	dead.Unreachable, cut.Interrupted, misconfigured.Problem = true, true, "the secret is wrong"
	stopped := one(ok)
	stopped.Interrupted = true
	stopped.Judge()

	for name, tc := range map[string]struct {
		report                  *report.Report
		verdict                 report.Verdict
		exit, strict, tolerated int
	}{
		"all pass":                   {one(ok), report.Conformant, 0, 0, 0},
		"a must fails":               {one(ok, must), report.Nonconformant, 1, 1, 1},
		"an extended must fails":     {one(ok, extended(must)), report.Nonconformant, 1, 1, 1},
		"a should fails":             {one(ok, should), report.Conformant, 0, 1, 0},
		"a core must is open":        {one(ok, open), report.Incomplete, 3, 3, 0},
		"an extended must is open":   {one(ok, extended(open)), report.Incomplete, 3, 3, 0},
		"an extended should is open": {one(ok, extended(check("nonce.restart", report.Should, report.Inconclusive))), report.Conformant, 0, 0, 0},
		"a hook is not given":        {one(ok, extended(check("retry.crash", report.Must, report.Skipped))), report.Conformant, 0, 0, 0},
		"a failure outranks a doubt": {one(open, must), report.Nonconformant, 1, 1, 1},
		"a must is left out":         {one(ok, deselected("retry.hang-up")), report.Incomplete, 0, 0, 0},
		"a must does not apply":      {one(ok, check("nonce.replay", report.Must, report.NotApplicable)), report.Conformant, 0, 0, 0},
		"no must was earned":         {one(check("nonce.replay", report.Must, report.NotApplicable)), report.Incomplete, 0, 0, 0},
		"an active waiver":           {one(ok, waive(must, report.WaiverActive)), report.Nonconformant, 0, 0, 0},
		"an expired waiver":          {one(ok, waive(must, report.WaiverExpired)), report.Nonconformant, 1, 1, 1},
		"a problem decides nothing":  {run(misconfigured), report.Incomplete, 3, 3, 0},
		"nothing can be reached":     {run(dead), report.Incomplete, 2, 2, 2},
		"one of two is dead":         {run(endpoint("a", ok), dead), report.Incomplete, 3, 3, 0},
		"one fails and one is dead":  {run(dead, endpoint("a", must)), report.Nonconformant, 1, 1, 1},
		"an endpoint is cut short":   {run(cut), report.Incomplete, 3, 3, 0},
		"the run is interrupted":     {stopped, report.Incomplete, 3, 3, 3},
	} {
		t.Run(name, func(t *testing.T) {
			assert.Equal(t, tc.verdict, tc.report.Verdict)
			assert.Equal(t, tc.exit, tc.report.ExitCode(report.ExitPolicy{}))
			assert.Equal(t, tc.strict, tc.report.ExitCode(report.ExitPolicy{Strict: true}), "--strict")
			assert.Equal(t, tc.tolerated, tc.report.ExitCode(report.ExitPolicy{AllowIncomplete: true}), "--allow-incomplete")
		})
	}
}

func TestARunWithNoEndpointsIsNotConformant(t *testing.T) {
	assert.Equal(t, report.Incomplete, run().Verdict)
}

func TestOnlyDecidedExtendedChecksAreCovered(t *testing.T) {
	assert.Equal(t, []string{"timing.source"}, mixed().Endpoints[0].ExtendedCovered)
}

// randomChecks start with a pass, since no verdict is earned without one.
func randomChecks(random *rand.Rand) []report.Check {
	checks := []report.Check{passed("delivery.accepted")}
	for i := range random.IntN(5) {
		c := check(fmt.Sprint("group.check-", i), pick(random, report.Must, report.Should), randomStatus(random))
		c.Extended = random.IntN(3) == 0
		checks = append(checks, c)
	}
	return checks
}

// byTheBook restates the documented rules, without reference to how Judge applies them.
func byTheBook(checks []report.Check) (report.Verdict, int) {
	has := func(status report.Status, coreOnly bool) bool {
		return slices.ContainsFunc(checks, func(c report.Check) bool {
			return c.Level == report.Must && c.Status == status && (!coreOnly || !c.Extended)
		})
	}
	switch {
	case has(report.Fail, false):
		return report.Nonconformant, report.ExitFailed
	case has(report.Inconclusive, false):
		return report.Incomplete, report.ExitIncomplete
	case has(report.Skipped, true):
		return report.Incomplete, report.ExitOK
	}
	return report.Conformant, report.ExitOK
}

func TestJudgeFollowsTheDocumentedRulesInAnyOrder(t *testing.T) {
	for seed := range uint64(2000) {
		random := rand.New(rand.NewPCG(seed, 1))
		a, b := randomChecks(random), randomChecks(random)
		verdictOfA, _ := byTheBook(a)
		verdict, exit := byTheBook(slices.Concat(a, b))
		random.Shuffle(len(a), func(i, j int) { a[i], a[j] = a[j], a[i] })

		r := run(endpoint("a", a...), endpoint("b", b...))
		require.Equal(t, verdictOfA, r.Endpoints[0].Verdict, "seed %d", seed)
		require.Equal(t, verdict, r.Verdict, "seed %d", seed)
		require.Equal(t, exit, r.ExitCode(report.ExitPolicy{}), "seed %d", seed)
	}
}

func TestWaiversClearTheExitCodeButNeverTheVerdict(t *testing.T) {
	for seed := range uint64(500) {
		checks := randomChecks(rand.New(rand.NewPCG(seed, 2)))
		verdict, _ := byTheBook(checks)
		for i := range checks {
			checks[i] = waive(checks[i], report.WaiverActive)
		}
		r := run(endpoint("a", checks...))
		require.Equal(t, verdict, r.Verdict, "seed %d", seed)
		require.NotEqual(t, report.ExitFailed, r.ExitCode(report.ExitPolicy{Strict: true}), "seed %d", seed)
	}
}

func TestEveryFormatAgreesWithTheVerdictOnAnInconclusiveExtendedMust(t *testing.T) {
	r := run(endpoint("a", passed("delivery.accepted"), extended(undecided("retry.crash", "it did not come back"))))
	assert.Contains(t, terminal(t, r, report.TerminalOptions{}), "INCOMPLETE  1 required check could not be decided.")
	assert.Equal(t, 1, junitSuites(t, r)[0].Totals.Error)
	assert.Len(t, validSARIF(t, r).Results, 1)

	r.Verdict, r.Endpoints[0].Verdict = report.Conformant, report.Conformant // as an earlier release saved it
	assert.Contains(t, terminal(t, r, report.TerminalOptions{}), "CONFORMANT  Every required check that ran passed.")
	assert.Zero(t, junitSuites(t, r)[0].Totals.Error)
	assert.Empty(t, validSARIF(t, r).Results)
}
