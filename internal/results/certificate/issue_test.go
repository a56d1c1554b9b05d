package certificate

import (
	"bytes"
	"crypto/ed25519"
	"crypto/sha256"
	"encoding/json"
	"fmt"
	"slices"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/hookconform/hookconform/harness"
	"github.com/hookconform/hookconform/internal/provider/profile"
	"github.com/hookconform/hookconform/internal/run/remit"
	"github.com/hookconform/hookconform/internal/suite"
	"github.com/hookconform/hookconform/internal/support/configkey"
	"github.com/hookconform/hookconform/report"
)

var (
	testedAt = time.Date(2026, 3, 1, 12, 0, 0, 0, time.UTC)
	issuedAt = testedAt.Add(24 * time.Hour)
	testKey  = ed25519.NewKeyFromSeed(bytes.Repeat([]byte{1}, ed25519.SeedSize))
)

// passingRun is a whole run in which every check passed.
func passingRun(t testing.TB) *report.Report {
	t.Helper()
	builtIn, err := suite.Load()
	require.NoError(t, err)
	rules, err := profile.Load("trevex", nil)
	require.NoError(t, err)
	endpoint := report.Endpoint{
		Name: "acme", Provider: "trevex", URL: "https://staging.acme.example/webhook", StartedAt: testedAt,
	}
	for _, check := range builtIn.Checks {
		level, _ := check.LevelFor(rules)
		endpoint.Checks = append(endpoint.Checks, report.Check{ID: check.ID, Level: level, Extended: check.Extended, Status: report.Pass})
	}
	remit.Record(&endpoint, harness.Endpoint{}, rules, builtIn)
	r := &report.Report{
		SchemaVersion: report.SchemaVersion, ToolVersion: "1.0.0",
		Suite: report.Suite{Version: builtIn.Version, Digest: builtIn.Digest}, Endpoints: []report.Endpoint{endpoint},
	}
	r.Judge()
	return r
}

func requestFor(t testing.TB, r *report.Report) Request {
	t.Helper()
	saved, err := json.Marshal(r)
	require.NoError(t, err)
	read, err := report.Parse(saved)
	require.NoError(t, err)
	return Request{Report: read, ReportDigest: fmt.Sprintf("%x", sha256.Sum256(saved)), ReportName: "report.json", Key: testKey, Now: issuedAt, Wording: configkey.CommandLine}
}

func firstCheck(r *report.Report, level report.Level, extended bool) *report.Check {
	checks := r.Endpoints[0].Checks
	return &checks[slices.IndexFunc(checks, func(c report.Check) bool { return c.Level == level && c.Extended == extended })]
}

func TestIssueBindsTheRun(t *testing.T) {
	r := passingRun(t)
	failed, uncovered := firstCheck(r, report.Should, false), firstCheck(r, report.Must, true)
	failed.Status, failed.Waiver = report.Fail, &report.Waiver{State: report.WaiverActive}
	uncovered.Status = report.Skipped
	firstCheck(r, report.Must, false).Waiver = &report.Waiver{State: report.WaiverUnneeded}
	request := requestFor(t, r)

	signed, _, err := Issue(t.Context(), request)
	require.NoError(t, err)
	statement, err := Verify(t.Context(), signed, publicOf(testKey), issuedAt)
	require.NoError(t, err)
	assert.Equal(t, request.ReportDigest, statement.ReportDigest())
	claim := statement.Predicate
	assert.Equal(t, Endpoint{"acme", "https://staging.acme.example/webhook"}, claim.Endpoint)
	assert.Equal(t, r.Suite, claim.Suite)
	assert.Equal(t, Profile{Version: 1, Digest: r.Endpoints[0].Profile.Digest, Lineage: report.Lineage{Origin: report.BuiltInProfile}}, claim.Profile)
	assert.Equal(t, []string{failed.ID}, claim.Checks[report.Fail])
	assert.NotEmpty(t, claim.ExtendedCovered)
	assert.NotContains(t, claim.ExtendedCovered, uncovered.ID, "the saved list is not believed")
	assert.Equal(t, KeyID(publicOf(testKey)), claim.Issuer)
	assert.Equal(t, testedAt.AddDate(0, 0, DefaultDays), claim.ExpiresAt)
}

// Each report still says "conformant", as one that was edited would.
func TestIssueRefuses(t *testing.T) {
	must := func(r *report.Report) *report.Check { return firstCheck(r, report.Must, false) }
	add := func(r *report.Report, check report.Check) {
		r.Endpoints[0].Checks = append(r.Endpoints[0].Checks, check)
	}
	for _, test := range []struct {
		reason string
		change func(r *report.Report)
	}{
		{"was interrupted", func(r *report.Report) { r.Interrupted = true }},
		{"was not finished", func(r *report.Report) { r.Endpoints[0].Interrupted = true }},
		{"was not finished", func(r *report.Report) { r.Endpoints[0].Unreachable = true }},
		{"was not finished", func(r *report.Report) { r.Endpoints[0].Untestable = true }},
		{"does not say what narrowed", func(r *report.Report) { r.Endpoints[0].Scope = nil }},
		{"laxer than the built-in", func(r *report.Report) { r.Endpoints[0].Profile.Relaxed = []string{"timestamp.tolerance"} }},
		{"laxer than the built-in", func(r *report.Report) { r.Endpoints[0].Profile.Options = map[string]string{"retry_waits": ""} }},
		{"the evidence of a failure", func(r *report.Report) {
			c := firstCheck(r, report.Must, true)
			c.Status, c.Expected = report.Skipped, "Each event has 1 effect."
		}},
		{"shard 1 of 2", func(r *report.Report) { r.Shard = &report.Shard{Index: 1, Count: 2} }},
		{"another suite", func(r *report.Report) { r.Suite.Digest = "sha256:00" }},
		{"holds no endpoint", func(r *report.Report) { r.Endpoints = []report.Endpoint{} }},
		{"is missing", func(r *report.Report) { r.Endpoints[0].Checks = r.Endpoints[0].Checks[1:] }},
		{"appears twice", func(r *report.Report) { add(r, *must(r)) }},
		{"neither built in", func(r *report.Report) { add(r, report.Check{ID: "own.a", Level: report.Must, Status: report.Pass}) }},
		{`"own.a" failed`, func(r *report.Report) {
			add(r, report.Check{ID: "own.a", Level: report.Must, Status: report.Fail, Custom: true})
		}},
		{"is a should in the report", func(r *report.Report) { c := must(r); c.Status, c.Level = report.Fail, report.Should }},
		{"not of the kind", func(r *report.Report) { c := must(r); c.Status, c.Extended = report.Skipped, true }},
		{"failed", func(r *report.Report) { must(r).Status = report.Fail }},
		{"failed", func(r *report.Report) { firstCheck(r, report.Must, true).Status = report.Fail }},
		{"was not decided", func(r *report.Report) { must(r).Status = report.Inconclusive }},
		{"was not decided", func(r *report.Report) { must(r).Status = report.Skipped }},
		{"was not decided", func(r *report.Report) { firstCheck(r, report.Must, true).Status = report.Inconclusive }},
		{"was left out", func(r *report.Report) {
			c := firstCheck(r, report.Must, true)
			c.Status, c.Deselected = report.Skipped, true
		}},
		{"is waived", func(r *report.Report) {
			c := must(r)
			c.Status, c.Waiver = report.Fail, &report.Waiver{State: report.WaiverActive}
		}},
		{"is incomplete", func(r *report.Report) {
			for i := range r.Endpoints[0].Checks {
				r.Endpoints[0].Checks[i].Status = report.NotApplicable
			}
		}},
		{"has been edited", func(r *report.Report) { r.Endpoints[0].Verdict = report.Nonconformant }},
		{"does not say when", func(r *report.Report) { r.Endpoints[0].StartedAt = time.Time{} }},
		{"in the future", func(r *report.Report) { r.Endpoints[0].StartedAt = issuedAt.AddDate(0, 0, 1) }},
		{"expired already", func(r *report.Report) { r.Endpoints[0].StartedAt = testedAt.AddDate(-2, 0, 0) }},
	} {
		r := passingRun(t)
		test.change(r)
		signed, _, err := Issue(t.Context(), requestFor(t, r))
		assert.ErrorContains(t, err, test.reason)
		assert.Nil(t, signed)
	}
}

func TestIssueForOneOfAFleet(t *testing.T) {
	r := passingRun(t)
	r.Endpoints = append(r.Endpoints, passingRun(t).Endpoints[0])
	r.Endpoints[1].Name = "globex"
	firstCheck(r, report.Must, false).Status = report.Fail
	r.Judge()
	request := requestFor(t, r)
	for name, reason := range map[string]string{"": "--endpoint", "acme": "failed", "globx": `did you mean "globex"`} {
		request.Endpoint = name
		_, _, err := Issue(t.Context(), request)
		assert.ErrorContains(t, err, reason)
	}
	request.Endpoint = "globex"
	_, claim, err := Issue(t.Context(), request)
	require.NoError(t, err)
	assert.Equal(t, "globex", claim.Endpoint.Name)
}

func TestAMustThatAlwaysAppliesCannotBeEditedAway(t *testing.T) {
	edited := func(id string) (Claim, error) {
		r := passingRun(t)
		checks := r.Endpoints[0].Checks
		checks[slices.IndexFunc(checks, func(c report.Check) bool { return c.ID == id })].Status = report.NotApplicable
		_, claim, err := Issue(t.Context(), requestFor(t, r))
		return claim, err
	}
	for _, id := range []string{
		"signature.missing", "timestamp.too-old", "idempotency.exact-duplicate", "retry.lost-acknowledgement",
		"delivery.raw-whitespace", "timing.measured", "transport.https", "idempotency.restart",
	} {
		_, err := edited(id)
		assert.ErrorContains(t, err, id+" is not applicable in the report, but it applies", id)
	}
	claim, err := edited("nonce.replay")
	require.NoError(t, err, "the provider sends no nonce")
	assert.Empty(t, claim.Scope.SetAside)

	claim, err = edited("delivery.raw-numbers")
	require.NoError(t, err, "an endpoint may refuse the field that this needs")
	assert.Equal(t, []string{"delivery.raw-numbers"}, claim.Scope.SetAside, "the report's own list is not believed")
}

func TestAProfileThatIsNotTheBuiltInOneIsMarkedWhateverTheReportSays(t *testing.T) {
	r := passingRun(t)
	r.Endpoints[0].Profile.Digest = "sha256:00"
	_, claim, err := Issue(t.Context(), requestFor(t, r))
	require.NoError(t, err)
	assert.True(t, claim.Profile.Modified)
	assert.Contains(t, claim.ScopeInWords, report.ScopeFact{Label: "Rules", Text: "not the built-in profile for trevex"})
}

func TestTheLastExpiryIsOneThatCanBeWritten(t *testing.T) {
	request := requestFor(t, passingRun(t))
	request.ExpiresAt = time.Date(9999, 12, 31, 0, 0, 0, 0, time.UTC)
	_, _, err := Issue(t.Context(), request)
	require.NoError(t, err)
	request.ExpiresAt = request.ExpiresAt.AddDate(0, 0, 1)
	_, _, err = Issue(t.Context(), request)
	assert.ErrorContains(t, err, "cannot hold beyond 9999-12-30")
}
