package calibrate_test

import (
	"context"
	"net/http"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/hookconform/hookconform/harness"
	"github.com/hookconform/hookconform/internal/check"
	"github.com/hookconform/hookconform/internal/check/calibrate"
	"github.com/hookconform/hookconform/internal/check/checktest"
	"github.com/hookconform/hookconform/report"
)

func TestACorrectEndpointAndItsProbeAreTrusted(t *testing.T) {
	a := new(checktest.Endpoint).Assess(t)
	calibrate.Run(t.Context(), a)
	assert.NoError(t, a.RequireProbe())
	assert.Same(t, a.First.Answer, a.First.Handled)
	assert.Positive(t, a.Line.ResponseTime)
	assert.False(t, a.Prober.Queued())
}

func TestAProbeThatMiscountsIsNotBelieved(t *testing.T) {
	for problem, distort := range map[string]func(int) int{
		"counts 1 for a resource that was never sent":   func(n int) int { return n + 1 },
		"counts 2 for an event that was delivered once": func(n int) int { return 2 * n },
		"never showed a genuine":                        func(int) int { return 0 },
	} {
		a := new(checktest.Endpoint).Assess(t, func(s *check.Setup) {
			honest := s.Target.Probe
			s.Target.Probe = func(ctx context.Context, id string) (harness.Effect, error) {
				effect, err := honest(ctx, id)
				return harness.Effect{Count: distort(effect.Count)}, err
			}
		})
		calibrate.Run(t.Context(), a)
		assert.ErrorContains(t, a.RequireProbe(), problem)
		assert.NoError(t, a.RequireDiscernment(), "the endpoint refuses a forgery")
	}
}

func TestWithoutAProbeAnEndpointThatAcceptsEverythingEarnsNothing(t *testing.T) {
	endpoint := &checktest.Endpoint{Answer: func(checktest.Request) int { return http.StatusOK }}
	a := endpoint.Assess(t, func(s *check.Setup) { s.Target.Probe = nil })
	calibrate.Run(t.Context(), a)
	assert.ErrorContains(t, a.RequireDiscernment(), "such as effects.url or effects.cmd. The endpoint also answered 200 to a forgery")
}

func TestAWrongSecretIsDiagnosedAndHaltsTheRun(t *testing.T) {
	a := new(checktest.Endpoint).Assess(t, func(s *check.Setup) { s.Keys.Current, s.Endpoint.Secret = []byte("other"), "other" })
	calibrate.Run(t.Context(), a)
	require.NotNil(t, a.First.Diagnosis)
	assert.Equal(t, report.Fail, a.First.Diagnosis.Status)
	assert.ErrorContains(t, a.Gate.Halted(), "the secret is probably wrong")
}
