package outcome

import (
	"errors"
	"fmt"
	"io"
	"testing"

	"github.com/stretchr/testify/assert"

	"github.com/hookconform/hookconform/internal/check/ledger"
)

func TestOfKeepsAnOutcomeAndLeavesAnyOtherErrorUndecided(t *testing.T) {
	failure := Failed("One.", "There were %d.", 2)
	assert.Same(t, failure, Of(fmt.Errorf("on the way up: %w", failure)))
	assert.Equal(t, Undecided("The effect probe timed out."), Of(errors.New("the effect probe timed out")))
	assert.Equal(t, Undecided("The harness could not go on: EOF."), Of(io.EOF))
}

func TestOnlyWhatAHitchCanCauseCountsAsChance(t *testing.T) {
	var byChance []ledger.Symptom
	for _, symptom := range ledger.Symptoms() {
		if Failed("", "").Showing(symptom).ByChance {
			byChance = append(byChance, symptom)
		}
	}
	assert.Equal(t, []ledger.Symptom{ledger.Lost, ledger.Refused, ledger.Late}, byChance)
}

func TestALongListIsCutAfterThreeItems(t *testing.T) {
	assert.Equal(t, "a; b; c", FirstFew([]string{"a", "b", "c"}))
	assert.Equal(t, "a; b; c; and 2 more", FirstFew([]string{"a", "b", "c", "d", "e"}))
}
