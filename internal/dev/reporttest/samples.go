// Package reporttest makes sample reports, and renders them, for the tests of both modules.
package reporttest

import (
	"fmt"
	"strings"
	"time"

	"github.com/hookconform/hookconform/report"
)

var noon = time.Date(2026, 3, 4, 12, 0, 0, 0, time.UTC)

// Check is a check with a title and a message that name it.
func Check(id string, level report.Level, status report.Status) report.Check {
	group, _, _ := strings.Cut(id, ".")
	return report.Check{ID: id, Group: group, Level: level, Status: status, Title: "Title of " + id, Message: "message of " + id}
}

// Passed is a must that passed.
func Passed(id string) report.Check { return Check(id, report.Must, report.Pass) }

// Failed is a failed check with its evidence and advice.
func Failed(id string, level report.Level) report.Check {
	c := Check(id, level, report.Fail)
	c.Expected, c.Observed = "a refusal", "200, and the work ran"
	c.Why, c.Fix = "Anyone can send events.", "Compare the signature before any work."
	c.Rerun = "hookconform run --config hookconform.yaml --only " + id + " --seed 7"
	c.Gherkin = "Scenario: Forgery\n  When a forgery arrives\n  Then it is refused"
	c.Exchanges = []report.Exchange{{
		Label: "a forgery", Method: "POST", URL: "https://acme.example/hook", Status: 200,
		Request:  report.Message{Headers: []string{"X-Signature: 00"}, Body: `{"id":"evt_1"}`},
		Response: &report.Message{Body: "thank you"},
	}}
	return c
}

// Undecided is an inconclusive must.
func Undecided(id, message string) report.Check {
	c := Check(id, report.Must, report.Inconclusive)
	c.Message = message
	return c
}

// Extended marks a check as extended.
func Extended(c report.Check) report.Check {
	c.Extended = true
	return c
}

// Deselected is a must that the run left out.
func Deselected(id string) report.Check {
	c := Check(id, report.Must, report.Skipped)
	c.Deselected = true
	return c
}

// Waive gives a check a waiver.
func Waive(c report.Check, state report.WaiverState) report.Check {
	c.Waiver = &report.Waiver{Reason: "fixed in the next release", Expires: "2026-04-01", State: state}
	return c
}

// Measured is passing checks with a window, retries and timing.
func Measured() []report.Check {
	window, retries, timing := Passed("timestamp.too-old"), Passed("retry.lost-acknowledgement"), Passed("timing.response")
	edge := report.Edge{AcceptedSeconds: 300, RefusedSeconds: 310}
	window.Window = &report.Window{DocumentedSeconds: 300, Past: edge, Future: edge}
	retries.Retries = []report.Retry{{Attempt: 1, Outcome: "lost"}, {Attempt: 2, OffsetSeconds: 7200, Status: 200, Outcome: "acknowledged"}}
	quantiles := []float64{40e3, 50e3, 60e3, 70e3, 200e3}
	timing.Timing = &report.Timing{
		Pairs: 5000, DifferenceNS: 100, LowNS: -900, HighNS: 1200, BoundNS: 1200,
		EarlyNS: quantiles, LateNS: quantiles, DifferencesNS: quantiles, ControlNS: quantiles,
	}
	return []report.Check{window, retries, timing}
}

// Endpoint is a TREVEX endpoint with these checks.
func Endpoint(name string, checks ...report.Check) report.Endpoint {
	return report.Endpoint{
		Name: name, Provider: "trevex", URL: "https://acme.example/hook", StartedAt: noon, Checks: checks,
		Profile: report.Profile{Title: "TREVEX", Weaknesses: []string{"No id is signed."}, Assumptions: []string{"Any 2xx acknowledges."}},
	}
}

// Run is the judged report of these endpoints.
func Run(endpoints ...report.Endpoint) *report.Report {
	r := &report.Report{SchemaVersion: report.SchemaVersion, ToolVersion: "1.0.0", Seed: 7, StartedAt: noon, DurationMS: 1500, Endpoints: endpoints}
	r.Judge()
	return r
}

// Mixed has a check of every sort.
func Mixed() *report.Report {
	source := Extended(Failed("timing.source", report.Should))
	source.Findings = []report.Finding{{File: "src/web hook.js", Line: 12, Message: "compared with ==="}}
	return Run(Endpoint("acme", append(Measured(),
		Waive(Failed("signature.empty", report.Must), report.WaiverActive),
		Failed("signature.junk", report.Should),
		Failed("signature.wrong-key", report.Must),
		Undecided("idempotency.exact-duplicate", "add an effect probe"),
		Extended(Undecided("idempotency.replicas", "a replica is down")),
		Extended(Check("idempotency.restart", report.Must, report.Skipped)),
		Check("nonce.replay", report.Must, report.NotApplicable),
		source,
	)...))
}

// Fleet makes every tenth endpoint fail, and gives every other one another provider.
func Fleet(size int) *report.Report {
	endpoints := make([]report.Endpoint, size)
	for i := range endpoints {
		forgery := Passed("signature.wrong-key")
		if i%10 == 9 {
			forgery = Failed("signature.wrong-key", report.Must)
		}
		endpoints[i] = Endpoint(fmt.Sprintf("partner-%03d", i), append(Measured(), forgery)...)
		if i%2 == 0 {
			endpoints[i].Provider = "truv"
		}
	}
	return Run(endpoints...)
}

const (
	// Duplicate is the check that causes the other failures of OneFault.
	Duplicate = "idempotency.exact-duplicate"
	// FollowersAdvice is the advice of a check that follows from another, which no format may show.
	FollowersAdvice = "Advice of a follower."
)

// Following makes a check follow from a cause.
func Following(cause string, c report.Check) report.Check {
	c.Cause, c.Why, c.Fix, c.Observed = cause, FollowersAdvice, FollowersAdvice, c.Message
	return c
}

// OneFault fails three checks for one reason, and has a follower ahead of its cause.
func OneFault(name string, more ...report.Check) report.Endpoint {
	return Endpoint(name, append([]report.Check{
		Following(Duplicate, Failed("retry.hang-up", report.Must)),
		Failed(Duplicate, report.Must),
		Following(Duplicate, Failed("idempotency.disguised", report.Should)),
	}, more...)...)
}
