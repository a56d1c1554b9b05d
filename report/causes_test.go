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

func TestOneFaultIsOneFinding(t *testing.T) {
	r := reporttest.Run(reporttest.OneFault("acme"))
	for format, text := range reporttest.ForPeople(t, r) {
		assert.Contains(t, text, "1 finding (2 required checks failed).", format)
		assert.Contains(t, text, "2 more failed checks: retry.hang-up, idempotency.disguised", format)
		assert.Contains(t, text, "Compare the signature before any work.", format)
		assert.NotContains(t, text, reporttest.FollowersAdvice, format)
		listsEveryCheck := format != "terminal" && format != "markdown"
		assert.Equal(t, listsEveryCheck, strings.Contains(text, "message of retry.hang-up"), format)
		assert.Equal(t, listsEveryCheck, strings.Contains(text, "Follows from "+reporttest.Duplicate), format)
	}
	assert.Equal(t, 1, strings.Count(reporttest.Terminal(t, r, report.TerminalOptions{}), "FAIL"))
	reporttest.AssertInOrder(t, reporttest.Terminal(t, r, report.TerminalOptions{Verbose: true}), "FAIL "+reporttest.Duplicate, "FAIL retry.hang-up", "a forgery → 200")
}

func TestTheHeadlineTellsAdviceAndWaiversApart(t *testing.T) {
	e := reporttest.OneFault("acme", reporttest.Waive(reporttest.Following(reporttest.Duplicate, reporttest.Failed("retry.crash", report.Must)), report.WaiverActive))
	e.Checks = slices.Insert(e.Checks, 0, reporttest.Failed("signature.junk", report.Should))
	reporttest.AssertInOrder(t, reporttest.Terminal(t, reporttest.Run(e), report.TerminalOptions{Width: 120}), "FAIL "+reporttest.Duplicate, "retry.crash (waived)", "FAIL signature.junk",
		"2 findings, 1 of them advisory (3 required checks failed, 1 waived). A waiver does not change")
}

func TestAFleetSharesAFindingAndKeepsEveryFollower(t *testing.T) {
	r := reporttest.Run(reporttest.OneFault("a"), reporttest.OneFault("b", reporttest.Following(reporttest.Duplicate, reporttest.Failed("retry.crash", report.Must))), reporttest.Endpoint("c", reporttest.Passed(reporttest.Duplicate)))
	texts := reporttest.ForPeople(t, r)
	for format, text := range texts {
		assert.Contains(t, text, "3 endpoints: 1 conformant, 2 nonconformant. 1 finding (5 required checks failed).", format)
	}
	assert.Contains(t, texts["terminal"], "3 more failed checks among these endpoints: retry.hang-up, idempotency.disguised, retry.crash")
	assert.Contains(t, texts["markdown"], "| failed "+reporttest.Duplicate+"; 3 more checks as a result |")

	r = reporttest.Run(reporttest.OneFault("a"), reporttest.Endpoint("b", reporttest.Failed("retry.hang-up", report.Must)))
	reporttest.AssertInOrder(t, reporttest.Terminal(t, r, report.TerminalOptions{}), "FAIL "+reporttest.Duplicate, "FAIL retry.hang-up", "Endpoint  b\n", "2 findings")
}

func TestACauseThatDoesNotHoldIsIgnored(t *testing.T) {
	cause, follower := reporttest.Failed(reporttest.Duplicate, report.Must), reporttest.Following(reporttest.Duplicate, reporttest.Failed("retry.hang-up", report.Must))
	for name, checks := range map[string][]report.Check{
		"absent":                  {follower},
		"passed":                  {follower, reporttest.Passed(reporttest.Duplicate)},
		"inconclusive":            {follower, reporttest.Undecided(reporttest.Duplicate, "no probe")},
		"itself":                  {reporttest.Following(reporttest.Duplicate, cause)},
		"cyclic":                  {follower, reporttest.Following(follower.ID, cause)},
		"only a should":           {follower, reporttest.Failed(reporttest.Duplicate, report.Should)},
		"waived":                  {follower, reporttest.Waive(cause, report.WaiverActive)},
		"the check does not fail": {reporttest.Following(reporttest.Duplicate, reporttest.Undecided("retry.crash", "no probe")), cause},
	} {
		without := slices.Clone(checks)
		for i := range without {
			without[i].Cause = ""
		}
		got, want := reporttest.Run(reporttest.Endpoint("acme", checks...)), reporttest.Run(reporttest.Endpoint("acme", without...))
		assert.Equal(t, reporttest.Terminal(t, want, report.TerminalOptions{}), reporttest.Terminal(t, got, report.TerminalOptions{}), name)
		for _, format := range []string{"junit", "sarif", "markdown", "html"} {
			assert.Equal(t, reporttest.Render(t, want, format), reporttest.Render(t, got, format), "%s: %s", name, format)
		}
	}
}

func TestAWaiverOnTheCauseKeepsItsFollowerWhenItHidesNothing(t *testing.T) {
	cause, follower := reporttest.Failed(reporttest.Duplicate, report.Must), reporttest.Following(reporttest.Duplicate, reporttest.Failed("retry.hang-up", report.Must))
	for _, e := range []report.Endpoint{
		reporttest.Endpoint("expired", follower, reporttest.Waive(cause, report.WaiverExpired)),
		reporttest.Endpoint("both waived", reporttest.Waive(follower, report.WaiverActive), reporttest.Waive(cause, report.WaiverActive)),
	} {
		assert.Equal(t, reporttest.Duplicate, e.CauseOf(e.Checks[0]), e.Name)
	}
}

func TestNoCauseHidesAFailureOrMovesAVerdict(t *testing.T) {
	for seed := range uint64(500) {
		random := rand.New(rand.NewPCG(seed, 3))
		checks := make([]report.Check, 6)
		for i := range checks {
			checks[i] = reporttest.Check(fmt.Sprint("group.check-", i), reporttest.Pick(random, report.Must, report.Should), reporttest.Pick(random, report.Fail, report.Fail, report.Pass))
			checks[i] = reporttest.Pick(random, checks[i], checks[i], reporttest.Waive(checks[i], report.WaiverActive))
		}
		without := reporttest.Run(reporttest.Endpoint("a", slices.Clone(checks)...))
		for i := range checks {
			checks[i].Cause = reporttest.Pick(random, "", fmt.Sprint("group.check-", random.IntN(7)))
		}
		r := reporttest.Run(reporttest.Endpoint("a", checks...))
		require.Equal(t, without.Verdict, r.Verdict, "seed %d", seed)
		require.Equal(t, without.ExitCode(report.ExitPolicy{}), r.ExitCode(report.ExitPolicy{}), "seed %d", seed)
		text := reporttest.Terminal(t, r, report.TerminalOptions{})
		for _, c := range checks {
			require.Equal(t, c.Status == report.Fail, strings.Contains(text, c.ID), "seed %d, %s:\n%s", seed, c.ID, text)
		}
	}
}
