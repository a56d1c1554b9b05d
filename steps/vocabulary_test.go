package steps

import (
	"os"
	"slices"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/hookconform/hookconform/internal/run/suite"
)

func TestEveryBuiltInStepMatchesOneSentenceAndEveryParticularOneIsUsed(t *testing.T) {
	checks, err := suite.Load()
	require.NoError(t, err)
	used := map[string]bool{}
	for _, check := range checks.Checks {
		require.NoError(t, Validate(check))
		for _, s := range check.Steps {
			matches := slices.DeleteFunc(slices.Clone(vocabulary()), func(e entry) bool { return !e.pattern.MatchString(s.Text) })
			require.Len(t, matches, 1, s.Text)
			used[matches[0].sentence] = true
		}
	}
	for _, s := range particular(nil) {
		assert.True(t, used[s.sentence], s.sentence)
	}
}

func TestTheGeneralStepsAreDocumented(t *testing.T) {
	page, err := os.ReadFile("../docs/scenarios.md")
	require.NoError(t, err)
	for _, s := range general(nil) {
		assert.Contains(t, string(page), "`"+spellings(s.sentence)[0]+"`")
	}
}

func TestValidateNamesThePlaceAndTheCause(t *testing.T) {
	for want, step := range map[string]suite.Step{
		`the nearest is "it is acknowledged"`:              {Text: "it was acknowledged"},
		`the nearest is "it has exactly {n} effect"`:       {Text: "it has exactly one effect"},
		`did you mean "no signature header"`:               {Text: "it is delivered with no signature headr"},
		`"nonsense" is not a known defect`:                 {Text: "deliveries arrive with each of these:", Rows: []string{"nonsense"}},
		"needs a table":                                    {Text: "deliveries arrive with each of these:"},
		"takes no table":                                   {Text: "it is delivered", Rows: []string{"x"}},
		"would disturb other checks; tag the scenario @re": {Text: "the endpoint is killed and started again"},
	} {
		step.Line = 7
		err := Validate(suite.Check{File: &suite.File{Name: "own.feature"}, Steps: []suite.Step{step}})
		assert.ErrorContains(t, err, "own.feature:7: ")
		assert.ErrorContains(t, err, want)
	}
}
