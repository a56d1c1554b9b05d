package report_test

import (
	"regexp"
	"strings"
	"testing"
	"unicode/utf8"

	"github.com/stretchr/testify/assert"

	"github.com/hookconform/hookconform/internal/dev/reporttest"
	"github.com/hookconform/hookconform/report"
)

func TestTerminalExplainsAFailure(t *testing.T) {
	r := reporttest.Run(reporttest.Endpoint("acme", append(reporttest.Measured(), reporttest.Failed("signature.wrong-key", report.Must))...))
	assert.Equal(t, `acme (TREVEX)  https://acme.example/hook
  timestamp       ✓ 1/1    accepts 5 min old to 5 min ahead
  retry           ✓ 1/1
  timing          ✓ 1/1    any timing leak is under 1.2 µs
  signature       ✗ 0/1    1 failed

Each score is the number of checks that passed, out of those that ran. A cross means that a required
check failed. A timing leak is a difference in response time that shows how much of a forged
signature is right. If there is one, it is smaller than the time shown.

A check marked "must" is required, and an endpoint that fails it does not conform.

FAIL signature.wrong-key (must)
  Title of signature.wrong-key
  Expected  a refusal
  Observed  200, and the work ran
  Why       Anyone can send events.
  Fix       Compare the signature before any work.
  Rerun     hookconform run --config hookconform.yaml --only signature.wrong-key --seed 7

Weaknesses of the provider's scheme, not of this endpoint
  - TREVEX: No id is signed.

NONCONFORMANT  1 required check failed.
3 passed, 1 failed in 1.5 s; seed 7
`, reporttest.Terminal(t, r, report.TerminalOptions{}))
}

func TestTerminalExplainsAWordOnlyWhereItOccurs(t *testing.T) {
	show := func(checks ...report.Check) string {
		return reporttest.Terminal(t, reporttest.Run(reporttest.Endpoint("acme", append(checks, reporttest.Passed("delivery.genuine"))...)), report.TerminalOptions{Width: 120})
	}
	plain := show()
	for explanation, check := range map[string]report.Check{
		`"should" is advisory`:          reporttest.Failed("signature.junk", report.Should),
		"An exclamation mark means":     reporttest.Failed("signature.junk", report.Should),
		"A question mark means":         reporttest.Undecided("signature.empty", "it timed out"),
		"An incomplete result is":       reporttest.Undecided("signature.empty", "it timed out"),
		"The result is partial because": reporttest.Deselected("retry.crash"),
		"The mark n/a means":            reporttest.Check("nonce.replay", report.Must, report.NotApplicable),
	} {
		assert.Contains(t, show(check), explanation)
		assert.NotContains(t, plain, explanation)
	}
}

func TestTerminalPutsTheMostUrgentFirst(t *testing.T) {
	r := reporttest.Mixed()
	r.Endpoints[0].Problem = "the probe is broken"
	reporttest.AssertInOrder(t, reporttest.Terminal(t, r, report.TerminalOptions{}),
		"the probe is broken",
		"FAIL signature.wrong-key (must)", "FAIL signature.junk (should)", "src/web hook.js:12: compared with ===",
		"WAIVED signature.empty", "Waived until 2026-04-01: fixed in the next release",
		"Inconclusive", "add an effect probe", "a replica is down",
		"Not assessed", "idempotency.restart",
		"Weaknesses of the provider's scheme", "2 required checks failed (1 waived)")
}

func TestTerminalSaysASharedCauseOnce(t *testing.T) {
	const probe, secret = "add an effect probe", "the secret is wrong"
	a := reporttest.Endpoint("a", reporttest.Undecided("retry.a", probe), reporttest.Undecided("retry.b", probe), reporttest.Failed("signature.missing", report.Must))
	b := reporttest.Endpoint("b", reporttest.Undecided("retry.a", secret), reporttest.Undecided("retry.b", probe), reporttest.Failed("signature.missing", report.Must))
	b.Problem = secret
	text := reporttest.Terminal(t, reporttest.Run(a, b), report.TerminalOptions{})
	for _, once := range []string{probe, secret, "FAIL"} {
		assert.Equal(t, 1, strings.Count(text, once), text)
	}
	assert.Contains(t, text, "retry.a, retry.b: "+probe)
	assert.Contains(t, text, "b: "+secret+" (1 check left undecided)")
	assert.Contains(t, text, "a (shown here), b")
}

func TestTerminalFlagsWaiversThatNeedAttention(t *testing.T) {
	r := reporttest.Run(reporttest.Endpoint("acme",
		reporttest.Waive(reporttest.Failed("signature.empty", report.Must), report.WaiverExpired), reporttest.Waive(reporttest.Passed("retry.crash"), report.WaiverUnneeded)))
	reporttest.AssertInOrder(t, reporttest.Terminal(t, r, report.TerminalOptions{}),
		"FAIL signature.empty", "Waivers to review", "expired on 2026-04-01", "retry.crash: The waiver is no longer needed")
}

func TestAPartialSelectionIsNoAlarmAndNoFalsePass(t *testing.T) {
	const allPassed = "The selected checks passed."
	show := func(checks ...report.Check) string {
		return reporttest.Terminal(t, reporttest.Run(reporttest.Endpoint("acme", append(checks, reporttest.Deselected("retry.hang-up"), reporttest.Deselected("retry.crash"))...)), report.TerminalOptions{})
	}
	text := show(reporttest.Passed("signature.missing"))
	assert.Contains(t, text, "PARTIAL  "+allPassed)
	assert.NotRegexp(t, "(?i)incomplete|conformant|retry", text)

	ok := reporttest.Passed("signature.missing")
	for want, text := range map[string]string{
		"No required check in the selection failed": show(ok, reporttest.Failed("signature.junk", report.Should)),
		"INCOMPLETE":    show(ok, reporttest.Undecided("signature.empty", "it timed out")),
		"NONCONFORMANT": show(ok, reporttest.Failed("signature.empty", report.Must)),
		"INCOMPLETE  No selected check could be decided": show(reporttest.Check("nonce.replay", report.Must, report.NotApplicable)),
	} {
		assert.Contains(t, text, want)
		assert.NotContains(t, text, allPassed)
	}
}

func TestAFewEndpointsGetAColumnEachAndAFleetALineEach(t *testing.T) {
	reporttest.AssertInOrder(t, reporttest.Terminal(t, reporttest.Fleet(3), report.TerminalOptions{}), "partner-000  partner-001  partner-002\n", "< 1.2 µs", "All 3 endpoints")

	text := reporttest.Terminal(t, reporttest.Fleet(50), report.TerminalOptions{})
	assert.Len(t, regexp.MustCompile(`(?m)^partner-\d+ +(non)?conformant`).FindAllString(text, -1), 50)
	reporttest.AssertInOrder(t, text, "partner-009  nonconformant  failed signature.wrong-key", "FAIL", "50 endpoints: 45 conformant, 5 nonconformant.")
	assert.Equal(t, 1, strings.Count(text, "FAIL"))
}

func TestAFleetsNotesNameTheirEndpointsAndAreBounded(t *testing.T) {
	r := reporttest.Fleet(25)
	for i := range r.Endpoints {
		r.Endpoints[i].Notes = []string{"Shared.", "About " + r.Endpoints[i].Name + "."}
	}
	reporttest.AssertInOrder(t, reporttest.Terminal(t, r, report.TerminalOptions{}), "\nShared.\npartner-000: About partner-000.\n", "--verbose shows 6 more notes")
}

func TestTerminalWrapsAllButTheCommand(t *testing.T) {
	for _, r := range []*report.Report{reporttest.Mixed(), reporttest.Fleet(4), reporttest.Fleet(12)} {
		for _, options := range []report.TerminalOptions{{Width: 40}, {Width: 60}, {Width: 40, Verbose: true}} {
			for line := range strings.SplitSeq(reporttest.Terminal(t, r, options), "\n") {
				if strings.Contains(line, "Rerun") {
					assert.True(t, strings.HasSuffix(line, "--seed 7"), line)
				} else {
					assert.LessOrEqual(t, utf8.RuneCountInString(line), options.Width, line)
				}
			}
		}
	}
}

func TestColorAddsNothingButColor(t *testing.T) {
	for _, r := range []*report.Report{reporttest.Mixed(), reporttest.Fleet(3), reporttest.Fleet(12)} {
		colored := reporttest.Terminal(t, r, report.TerminalOptions{Color: true})
		assert.Contains(t, colored, "\x1b[32m")
		assert.Equal(t, reporttest.Terminal(t, r, report.TerminalOptions{}), regexp.MustCompile("\x1b\\[[0-9;]+m").ReplaceAllString(colored, ""))
	}
}

func TestVerboseShowsEveryCheckAndTheExchangesOfFailures(t *testing.T) {
	r := reporttest.Mixed()
	r.Endpoints[0].Checks[5].Log = "started\n" + strings.Repeat("handled\n", 100) + "panic\n"
	text := reporttest.Terminal(t, r, report.TerminalOptions{Verbose: true})
	assert.NotContains(t, text, "started", "only the end of a log is shown")
	reporttest.AssertInOrder(t, text,
		"pass timestamp.too-old", "a forgery → 200", "> POST https://acme.example/hook", "> X-Signature: 00", "< HTTP 200", "< thank you", "| panic")
}
