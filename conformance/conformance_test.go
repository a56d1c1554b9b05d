package conformance_test

import (
	"context"
	"net/http/httptest"
	"os"
	"os/exec"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/hookconform/hookconform/conformance"
	"github.com/hookconform/hookconform/fixtures/receiver"
	"github.com/hookconform/hookconform/harness"
	"github.com/hookconform/hookconform/report"
)

const caseVariable = "CONFORMANCE_TEST_CASE"

func runChild(test, name string) (string, error) {
	child := exec.Command(os.Args[0], "-test.run=^"+test+"$", "-test.v")
	child.Env = append(os.Environ(), caseVariable+"="+name)
	output, err := child.CombinedOutput()
	return string(output), err
}

func TestACorrectHandlerIsConformant(t *testing.T) {
	t.Parallel()
	// A second process keeps the checks that do not apply out of this one's list of skipped tests.
	if os.Getenv(caseVariable) == "" {
		output, err := runChild(t.Name(), "correct")
		require.NoError(t, err, output)
		assert.Contains(t, output, "--- PASS: "+t.Name()+"/idempotency.simultaneous")
		assert.Contains(t, output, "--- SKIP: "+t.Name()+"/nonce.replay")
		assert.NotContains(t, output, "timing.measured")
		return
	}
	app, err := receiver.New(receiver.Options{Provider: "truv", Secret: secret})
	require.NoError(t, err)
	defer app.Close()
	result := conformance.Test(t, app, conformance.Options{
		Provider: "truv", Secret: secret, Path: "/webhook", Skip: []string{"timing"},
		Effects: func(_ context.Context, id string) (harness.Effect, error) {
			count, state, err := app.Effect(id)
			return harness.Effect{Count: count, State: state}, err
		},
	})
	assert.Equal(t, report.Conformant, result.Verdict)
}

// TestOutcomes has each case run by a second go test process, since some are meant to fail.
func TestOutcomes(t *testing.T) {
	t.Parallel()
	const duplicate = "idempotency.exact-duplicate"
	waive := func(expires string) func(*conformance.Options) {
		return func(o *conformance.Options) {
			o.Configure = func(e *harness.Endpoint) {
				e.Waivers = []harness.Waiver{{Check: duplicate, Reason: "known", Expires: expires}}
			}
		}
	}
	cases := map[string]struct {
		adjust func(*conformance.Options)
		fails  bool
		says   []string
	}{
		"a must fails": {
			func(o *conformance.Options) { o.Seed = 7 }, true,
			[]string{"--- FAIL: TestOutcomes/" + duplicate, "--- PASS: TestOutcomes/signature.missing", "How to fix it: ", "Seed: 7"},
		},
		"no probe": {
			func(o *conformance.Options) { o.Effects = nil }, true,
			[]string{"--- FAIL: TestOutcomes/" + duplicate, "inconclusive (must)", "set Options.Effects"},
		},
		"a wrong secret": {
			func(o *conformance.Options) { o.Secret, o.Only = "another-secret", []string{"delivery.chunked"} }, true,
			[]string{"conformance: "},
		},
		"idempotent work without a probe": {
			func(o *conformance.Options) {
				o.Effects, o.Configure = nil, func(e *harness.Endpoint) { e.Effects.Idempotent = true }
			}, true,
			[]string{"effects.idempotent needs an effect probe"},
		},
		"a misspelt provider": {func(o *conformance.Options) { o.Provider = "truvv" }, true, []string{`did you mean "truv"?`}},
		"an expired waiver":   {waive("2001-01-01"), true, []string{"Waiver: expired"}},
		"an active waiver":    {waive("9999-01-01"), false, []string{"--- SKIP: TestOutcomes/" + duplicate, "Waiver: active"}},
	}
	if name := os.Getenv(caseVariable); name != "" {
		app := &tasks{handled: map[string]int{}}
		options := conformance.Options{Provider: "truv", Secret: secret, Effects: app.effects, Only: []string{duplicate, "signature.missing"}}
		cases[name].adjust(&options)
		conformance.Test(t, app, options)
		return
	}
	for name, c := range cases {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			output, err := runChild("TestOutcomes", name)
			assert.Equal(t, c.fails, err != nil, "%s", output)
			for _, words := range c.says {
				assert.Contains(t, output, words)
			}
			assert.NotRegexp(t, ` --[a-z]`, output, "there are no flags in go test")
		})
	}
}

func TestRunLeavesItsConfigurationAloneAndReportsCancellation(t *testing.T) {
	server := httptest.NewServer(&tasks{})
	defer server.Close()
	endpoint := harness.Endpoint{Provider: "truv", URL: server.URL, Secret: secret}
	config := harness.Config{Endpoints: []harness.Endpoint{endpoint}}
	ctx, cancel := context.WithCancel(t.Context())
	cancel()

	result, err := conformance.Run(ctx, config)
	require.NoError(t, err)
	assert.Equal(t, endpoint, config.Endpoints[0])
	assert.True(t, result.Interrupted)
	assert.Equal(t, report.Incomplete, result.Verdict)
	for _, check := range result.Endpoints[0].Checks {
		assert.NotContains(t, []report.Status{report.Pass, report.Fail}, check.Status, check.ID)
	}
}

func TestRunNamesTheEndpointAtFault(t *testing.T) {
	_, err := conformance.Run(t.Context(), harness.Config{})
	assert.EqualError(t, err, "there is no endpoint to test")

	_, err = conformance.Run(t.Context(), harness.Config{Endpoints: []harness.Endpoint{
		{Name: "good", Provider: "truv", URL: "http://127.0.0.1:1", Secret: secret},
		{Name: "bad", Provider: "truv", URL: "127.0.0.1:1", Secret: secret},
	}})
	assert.EqualError(t, err, `endpoint "bad": url must start with http:// or https://`)
	assert.ErrorAs(t, err, new(*harness.SettingError))
}
