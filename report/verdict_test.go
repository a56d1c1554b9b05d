package report_test

import (
	"fmt"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/hookconform/hookconform/internal/dev/reporttest"
	"github.com/hookconform/hookconform/report"
)

func TestVerdictsAndExitCodes(t *testing.T) {
	ok := reporttest.Passed("delivery.accepted")
	must, should := reporttest.Failed("signature.missing", report.Must), reporttest.Failed("signature.junk", report.Should)
	open := reporttest.Undecided("retry.hang-up", "add a probe")
	one := func(checks ...report.Check) *report.Report {
		return reporttest.Run(reporttest.Endpoint("a", checks...))
	}
	dead, cut, misconfigured := reporttest.Endpoint("dead", open), reporttest.Endpoint("cut", ok), reporttest.Endpoint("a", reporttest.Check("signature.junk", report.Should, report.Inconclusive))
	dead.Unreachable, cut.Interrupted, misconfigured.Problem = true, true, "the secret is wrong"
	died := reporttest.Endpoint("died", ok)
	died.Untestable = true
	stopped := one(ok)
	stopped.Interrupted = true
	stopped.Judge()

	for name, tc := range map[string]struct {
		report                  *report.Report
		verdict                 report.Verdict
		exit, strict, tolerated int
	}{
		"all pass":                      {one(ok), report.Conformant, 0, 0, 0},
		"a must fails":                  {one(ok, must), report.Nonconformant, 1, 1, 1},
		"an extended must fails":        {one(ok, reporttest.Extended(must)), report.Nonconformant, 1, 1, 1},
		"a should fails":                {one(ok, should), report.Conformant, 0, 1, 0},
		"a core must is open":           {one(ok, open), report.Incomplete, 3, 3, 0},
		"an extended must is open":      {one(ok, reporttest.Extended(open)), report.Incomplete, 3, 3, 0},
		"an extended should is open":    {one(ok, reporttest.Extended(reporttest.Check("nonce.restart", report.Should, report.Inconclusive))), report.Conformant, 0, 0, 0},
		"a hook is not given":           {one(ok, reporttest.Extended(reporttest.Check("retry.crash", report.Must, report.Skipped))), report.Conformant, 0, 0, 0},
		"a failure outranks a doubt":    {one(open, must), report.Nonconformant, 1, 1, 1},
		"a must is left out":            {one(ok, reporttest.Deselected("retry.hang-up")), report.Incomplete, 0, 0, 0},
		"a must does not apply":         {one(ok, reporttest.Check("nonce.replay", report.Must, report.NotApplicable)), report.Conformant, 0, 0, 0},
		"no must was earned":            {one(reporttest.Check("nonce.replay", report.Must, report.NotApplicable)), report.Incomplete, 3, 3, 3},
		"only a should was selected":    {one(reporttest.Check("signature.junk", report.Should, report.Pass), reporttest.Deselected("retry.hang-up")), report.Incomplete, 0, 0, 0},
		"every check lacks its hook":    {one(reporttest.Extended(reporttest.Check("retry.crash", report.Must, report.Skipped))), report.Incomplete, 3, 3, 3},
		"the one check is open":         {one(reporttest.Check("signature.junk", report.Should, report.Inconclusive)), report.Incomplete, 3, 3, 3},
		"nothing applies to one of two": {reporttest.Run(reporttest.Endpoint("a", ok), reporttest.Endpoint("b", reporttest.Check("nonce.replay", report.Must, report.NotApplicable))), report.Incomplete, 0, 0, 0},
		"an endpoint dies":              {reporttest.Run(died), report.Incomplete, 3, 3, 3},
		"an active waiver":              {one(ok, reporttest.Waive(must, report.WaiverActive)), report.Nonconformant, 0, 0, 0},
		"an expired waiver":             {one(ok, reporttest.Waive(must, report.WaiverExpired)), report.Nonconformant, 1, 1, 1},
		"a problem decides nothing":     {reporttest.Run(misconfigured), report.Incomplete, 3, 3, 3},
		"nothing can be reached":        {reporttest.Run(dead), report.Incomplete, 2, 2, 2},
		"one of two is dead":            {reporttest.Run(reporttest.Endpoint("a", ok), dead), report.Incomplete, 3, 3, 3},
		"one fails and one is dead":     {reporttest.Run(dead, reporttest.Endpoint("a", must)), report.Nonconformant, 1, 1, 1},
		"an endpoint is cut short":      {reporttest.Run(cut), report.Incomplete, 3, 3, 3},
		"the run is interrupted":        {stopped, report.Incomplete, 3, 3, 3},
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
	assert.Equal(t, report.Incomplete, reporttest.Run().Verdict)
}

func TestOnlyAShardMayHaveNoEndpointAndSucceed(t *testing.T) {
	r := reporttest.Run()
	assert.Equal(t, report.ExitIncomplete, r.ExitCode(report.ExitPolicy{AllowIncomplete: true}))
	r.Shard = &report.Shard{Index: 3, Count: 3}
	assert.Equal(t, report.ExitOK, r.ExitCode(report.ExitPolicy{}))
	assert.NotContains(t, reporttest.Render(t, r, "junit"), "<error")
}

func TestJUnitIsRedExactlyIfTheExitCodeIsNotZero(t *testing.T) {
	codes := map[int]int{}
	for seed := range uint64(3000) {
		random := rand.New(rand.NewPCG(seed, 3))
		rarely := func() bool { return random.IntN(12) == 0 }
		endpoints := make([]report.Endpoint, 1+random.IntN(2))
		for i := range endpoints {
			checks := randomChecks(random)[random.IntN(2):]
			for j := range checks {
				if checks[j].Deselected = checks[j].Status == report.Skipped && random.IntN(2) == 0; rarely() {
					checks[j] = reporttest.Waive(checks[j], report.WaiverActive)
				}
			}
			e := reporttest.Endpoint(fmt.Sprint("e", i), checks...)
			e.Unreachable, e.Untestable, e.Interrupted = rarely(), rarely(), rarely()
			endpoints[i] = e
		}
		r := reporttest.Run(endpoints...)
		r.Interrupted, r.ExitPolicy = rarely(), &report.ExitPolicy{Strict: random.IntN(2) == 0, AllowIncomplete: random.IntN(2) == 0}

		junit, code := reporttest.Render(t, r, "junit"), r.ExitCode(*r.ExitPolicy)
		codes[code]++
		require.Equal(t, code == report.ExitFailed, strings.Contains(junit, "<failure"), "seed %d", seed)
		require.Equal(t, code != report.ExitOK, strings.Contains(junit, "<failure") || strings.Contains(junit, "<error"), "seed %d", seed)
	}
	assert.Len(t, codes, 4, "every exit code was tried")
}

func TestEveryFormatWorksTheVerdictOutFromTheChecks(t *testing.T) {
	edited := reporttest.Run(reporttest.Endpoint("a", reporttest.Failed("signature.missing", report.Must)))
	edited.Verdict, edited.Endpoints[0].Verdict = report.Conformant, report.Conformant
	for format, text := range reporttest.ForPeople(t, edited) {
		assert.Contains(t, strings.ToLower(text), "nonconformant", format)
		assert.Contains(t, text, "saved with the verdict conformant, which its checks do not bear out", format)
	}
	assert.Contains(t, reporttest.Render(t, edited, "badge"), "webhooks: nonconformant")
	assert.NotContains(t, reporttest.Render(t, edited, "json"), `"verdict": "conformant"`)
	assert.Equal(t, report.Conformant, edited.Endpoints[0].Verdict, "the caller's report is left alone")
}

func TestOnlyDecidedExtendedChecksAreCovered(t *testing.T) {
	assert.Equal(t, []string{"timing.source"}, reporttest.Mixed().Endpoints[0].ExtendedCovered)
}

// randomChecks start with a pass, since no verdict is earned without one.
func randomChecks(random *rand.Rand) []report.Check {
	checks := []report.Check{reporttest.Passed("delivery.accepted")}
	for i := range random.IntN(5) {
		c := reporttest.Check(fmt.Sprint("group.check-", i), reporttest.Pick(random, report.Must, report.Should), reporttest.RandomStatus(random))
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
	case has(report.Inconclusive, false), has(report.Skipped, true):
		return report.Incomplete, report.ExitIncomplete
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

		r := reporttest.Run(reporttest.Endpoint("a", a...), reporttest.Endpoint("b", b...))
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
			checks[i] = reporttest.Waive(checks[i], report.WaiverActive)
		}
		r := reporttest.Run(reporttest.Endpoint("a", checks...))
		require.Equal(t, verdict, r.Verdict, "seed %d", seed)
		require.NotEqual(t, report.ExitFailed, r.ExitCode(report.ExitPolicy{Strict: true}), "seed %d", seed)
	}
}
