package report_test

import (
	"fmt"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/joshdk/go-junit"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/hookconform/hookconform/report"
)

const duplicate, followersAdvice = "idempotency.exact-duplicate", "Advice of a follower."

func following(cause string, c report.Check) report.Check {
	c.Cause, c.Why, c.Fix, c.Observed = cause, followersAdvice, followersAdvice, c.Message
	return c
}

// oneFault fails three checks for one reason, and has a follower ahead of its cause.
func oneFault(name string, more ...report.Check) report.Endpoint {
	return endpoint(name, append([]report.Check{
		following(duplicate, failed("retry.hang-up", report.Must)),
		failed(duplicate, report.Must),
		following(duplicate, failed("idempotency.disguised", report.Should)),
	}, more...)...)
}

func TestOneFaultIsOneFinding(t *testing.T) {
	r := run(oneFault("acme"))
	for format, text := range forPeople(t, r) {
		assert.Contains(t, text, "1 finding (2 required checks failed).", format)
		assert.Contains(t, text, "2 more failed checks: retry.hang-up, idempotency.disguised", format)
		assert.Contains(t, text, "Compare the signature before any work.", format)
		assert.NotContains(t, text, followersAdvice, format)
		listsEveryCheck := format != "terminal" && format != "markdown"
		assert.Equal(t, listsEveryCheck, strings.Contains(text, "message of retry.hang-up"), format)
		assert.Equal(t, listsEveryCheck, strings.Contains(text, "Follows from "+duplicate), format)
	}
	assert.Equal(t, 1, strings.Count(terminal(t, r, report.TerminalOptions{}), "FAIL"))
	assertInOrder(t, terminal(t, r, report.TerminalOptions{Verbose: true}), "FAIL "+duplicate, "FAIL retry.hang-up", "a forgery → 200")
}

func TestAFollowerIsAJUnitFailureButNoSARIFAlert(t *testing.T) {
	r := run(oneFault("acme"))
	tests := junitSuites(t, r)[0].Tests
	assert.Equal(t, junit.StatusFailed, tests[0].Status)
	assert.Equal(t, "Follows from "+duplicate+": message of retry.hang-up", tests[0].Message)
	assert.ErrorContains(t, tests[1].Error, "Explains: 2 more failed checks")
	assert.NotContains(t, render(t, r, "junit"), followersAdvice)

	for _, places := range [][]report.Finding{nil, {{File: "app.js", Line: 3, Message: "here"}}} {
		r.Endpoints[0].Checks[1].Findings = places
		results := validSARIF(t, r).Results
		require.Len(t, results, 1)
		assert.Equal(t, duplicate, *results[0].RuleID)
		assert.Contains(t, *results[0].Message.Text, "retry.hang-up, idempotency.disguised")
	}
}

func TestTheHeadlineTellsAdviceAndWaiversApart(t *testing.T) {
	e := oneFault("acme", waive(following(duplicate, failed("retry.crash", report.Must)), report.WaiverActive))
	e.Checks = slices.Insert(e.Checks, 0, failed("signature.junk", report.Should))
	assertInOrder(t, terminal(t, run(e), report.TerminalOptions{Width: 120}), "FAIL "+duplicate, "retry.crash (waived)", "FAIL signature.junk",
		"2 findings, 1 of them advisory (3 required checks failed, 1 waived). A waiver does not change")
}

func TestAFleetSharesAFindingAndKeepsEveryFollower(t *testing.T) {
	r := run(oneFault("a"), oneFault("b", following(duplicate, failed("retry.crash", report.Must))), endpoint("c", passed(duplicate)))
	texts := forPeople(t, r)
	for format, text := range texts {
		assert.Contains(t, text, "3 endpoints: 1 conformant, 2 nonconformant. 1 finding (5 required checks failed).", format)
	}
	assert.Contains(t, texts["terminal"], "3 more failed checks among these endpoints: retry.hang-up, idempotency.disguised, retry.crash")
	assert.Contains(t, texts["markdown"], "| failed "+duplicate+"; 3 more checks as a result |")

	r = run(oneFault("a"), endpoint("b", failed("retry.hang-up", report.Must)))
	assertInOrder(t, terminal(t, r, report.TerminalOptions{}), "FAIL "+duplicate, "FAIL retry.hang-up", "Endpoint  b\n", "2 findings")
}

func TestACauseThatDoesNotHoldIsIgnored(t *testing.T) {
	cause, follower := failed(duplicate, report.Must), following(duplicate, failed("retry.hang-up", report.Must))
	for name, checks := range map[string][]report.Check{
		"absent":                  {follower},
		"passed":                  {follower, passed(duplicate)},
		"inconclusive":            {follower, undecided(duplicate, "no probe")},
		"itself":                  {following(duplicate, cause)},
		"cyclic":                  {follower, following(follower.ID, cause)},
		"only a should":           {follower, failed(duplicate, report.Should)},
		"waived":                  {follower, waive(cause, report.WaiverActive)},
		"the check does not fail": {following(duplicate, undecided("retry.crash", "no probe")), cause},
	} {
		without := slices.Clone(checks)
		for i := range without {
			without[i].Cause = ""
		}
		got, want := run(endpoint("acme", checks...)), run(endpoint("acme", without...))
		assert.Equal(t, terminal(t, want, report.TerminalOptions{}), terminal(t, got, report.TerminalOptions{}), name)
		for _, format := range []string{"junit", "sarif", "markdown", "html"} {
			assert.Equal(t, render(t, want, format), render(t, got, format), "%s: %s", name, format)
		}
	}
}

func TestAWaiverOnTheCauseKeepsItsFollowerWhenItHidesNothing(t *testing.T) {
	cause, follower := failed(duplicate, report.Must), following(duplicate, failed("retry.hang-up", report.Must))
	for _, e := range []report.Endpoint{
		endpoint("expired", follower, waive(cause, report.WaiverExpired)),
		endpoint("both waived", waive(follower, report.WaiverActive), waive(cause, report.WaiverActive)),
	} {
		assert.Equal(t, duplicate, e.CauseOf(e.Checks[0]), e.Name)
	}
}

func TestNoCauseHidesAFailureOrMovesAVerdict(t *testing.T) {
	for seed := range uint64(500) {
		random := rand.New(rand.NewPCG(seed, 3))
		checks := make([]report.Check, 6)
		for i := range checks {
			checks[i] = check(fmt.Sprint("group.check-", i), pick(random, report.Must, report.Should), pick(random, report.Fail, report.Fail, report.Pass))
			checks[i] = pick(random, checks[i], checks[i], waive(checks[i], report.WaiverActive))
		}
		without := run(endpoint("a", slices.Clone(checks)...))
		for i := range checks {
			checks[i].Cause = pick(random, "", fmt.Sprint("group.check-", random.IntN(7)))
		}
		r := run(endpoint("a", checks...))
		require.Equal(t, without.Verdict, r.Verdict, "seed %d", seed)
		require.Equal(t, without.ExitCode(report.ExitPolicy{}), r.ExitCode(report.ExitPolicy{}), "seed %d", seed)
		text := terminal(t, r, report.TerminalOptions{})
		for _, c := range checks {
			require.Equal(t, c.Status == report.Fail, strings.Contains(text, c.ID), "seed %d, %s:\n%s", seed, c.ID, text)
		}
	}
}
