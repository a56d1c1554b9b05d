package suite_test

import (
	"slices"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/hookconform/hookconform/internal/check/ledger"
	"github.com/hookconform/hookconform/internal/suite"
)

func TestEveryCheckFollowsKnownChecksAndNeverItself(t *testing.T) {
	builtIn, err := suite.Load()
	require.NoError(t, err)
	var walk func(check suite.Check, path []string)
	walk = func(check suite.Check, path []string) {
		for _, id := range check.Follows {
			require.NotContains(t, path, id, "a circle")
			basic, err := builtIn.Find(id)
			require.NoError(t, err)
			walk(basic, append(slices.Clip(path), id))
		}
	}
	for _, check := range append(builtIn.Checks, suite.Check{ID: "own.check", Custom: true}) {
		walk(check, []string{check.ID})
	}
}

func TestEachSymptomThatTheAuditHandsOnHasOneCheck(t *testing.T) {
	builtIn, err := suite.Load()
	require.NoError(t, err)
	var audited []ledger.Symptom
	for _, check := range builtIn.Checks {
		audited = append(audited, check.Audits...)
	}
	assert.ElementsMatch(t, []ledger.Symptom{ledger.Lost, ledger.Doubled, ledger.Admitted, ledger.Refused}, audited)
}
