package conformance

import (
	"cmp"
	"context"
	"net/http"
	"net/http/httptest"
	"slices"
	"strings"
	"testing"

	"github.com/cucumber/godog"

	"github.com/hookconform/hookconform/harness"
	"github.com/hookconform/hookconform/internal/support/printable"
	"github.com/hookconform/hookconform/report"
)

// Options say how [Test] tests a handler. Provider, Secret and Effects are needed for a verdict of conformant.
type Options struct {
	// Provider is a built-in name or the path of a profile.
	Provider string
	// Secret is the one with which the handler verifies signatures.
	Secret string
	// Effects says what the handler has done about one resource. It is called from several goroutines.
	Effects func(ctx context.Context, resourceID string) (harness.Effect, error)
	// Path is where deliveries are posted. The default is "/".
	Path string

	// Only and Skip hold groups or check ids.
	Only, Skip []string
	// Strict makes a failed should fail the test.
	Strict bool
	// Seed repeats the choices of an earlier run. Zero picks one.
	Seed int64
	// Features are folders of your own scenarios.
	Features []string
	// Steps defines steps of your own for them, as in [RunWithSteps].
	Steps func(*godog.ScenarioContext)
	// Configure may set anything else, such as hooks, a second secret or waivers.
	Configure func(*harness.Endpoint)
}

// Test serves handler on loopback, runs the suite against it, and reports each
// selected check as a subtest that is named by its id. It returns the report, for rendering.
//
// A subtest fails when a must fails or is inconclusive: what
// was not shown does not pass. Any other check that did not pass is skipped, with the reason.
func Test(t *testing.T, handler http.Handler, options Options) *report.Report {
	t.Helper()
	if handler == nil || options.Secret == "" {
		t.Fatal("conformance: Test needs a handler, and the handler's signing secret in Options.Secret")
	}
	server := httptest.NewServer(handler)
	defer server.Close()
	// Close waits for handlers, and one may be waiting for its client to go away.
	defer server.CloseClientConnections()

	result, err := RunWithSteps(t.Context(), options.config(t.Name(), server.URL), options.Steps)
	if err != nil {
		t.Fatal("conformance:", err)
	}
	endpoint := result.Endpoints[0]
	policy := *result.ExitPolicy
	// A check fails the test if it would fail the command beside one that passed, so that the two cannot disagree.
	failsTest := func(check report.Check) bool {
		beside := report.Report{Endpoints: []report.Endpoint{{Checks: []report.Check{{Status: report.Pass}, check}}}}
		return beside.ExitCode(policy) != report.ExitOK
	}
	for _, check := range causesFirst(&endpoint) {
		if check.Deselected {
			continue
		}
		t.Run(check.ID, func(t *testing.T) {
			t.Helper()
			switch {
			case failsTest(check):
				t.Error(describe(&endpoint, check, result.Seed))
			case check.Status != report.Pass:
				t.Skip(describe(&endpoint, check, result.Seed))
			case check.Waiver != nil:
				t.Log("this check passes, so its waiver can go")
			}
		})
	}
	if endpoint.EffectsIdempotent {
		t.Log("conformance: the owner declares that the work is idempotent, so states were judged and counts were not")
	}
	for _, note := range endpoint.Notes {
		t.Log("conformance:", printable.Text(note))
	}
	if options.Effects == nil && endpoint.Verdict == report.Incomplete {
		t.Log("conformance: set Options.Effects, so that the checks can see what the handler did")
	}
	// A problem, such as a wrong secret, may have left no selected check to fail.
	if result.ExitCode(policy) != report.ExitOK && (endpoint.Problem != "" || !slices.ContainsFunc(endpoint.Checks, failsTest)) {
		t.Error("conformance:", printable.Text(cmp.Or(endpoint.Problem, "no selected check could be decided, so the test shows nothing")))
	}
	return result
}

func (o Options) config(name, serverURL string) harness.Config {
	endpoint := harness.Endpoint{
		Name:     name,
		Provider: o.Provider,
		URL:      serverURL + "/" + strings.TrimPrefix(o.Path, "/"),
		Secret:   o.Secret,
		Effects:  harness.Effects{Func: o.Effects},
		Only:     o.Only,
		Skip:     o.Skip,
	}
	if o.Configure != nil {
		o.Configure(&endpoint)
	}
	return harness.Config{Endpoints: []harness.Endpoint{endpoint}, Seed: o.Seed, Features: o.Features, Strict: o.Strict}
}
