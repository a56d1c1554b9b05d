// Package outcome holds the ways in which a check can end without a pass. An Outcome is an error,
// so that it travels up from wherever it is decided.
package outcome

import (
	"errors"
	"fmt"
	"strings"

	"github.com/hookconform/hookconform/internal/check/ledger"
	"github.com/hookconform/hookconform/report"
)

// Outcome ends a check with anything but a pass.
type Outcome struct {
	Status report.Status
	// Expected is set for a failure only.
	Expected string
	Observed string
	Symptom  ledger.Symptom
	// ByChance marks an outcome that a hitch which has nothing to do with the check could have caused.
	ByChance bool
}

// Failed says that the endpoint is at fault.
func Failed(expected, format string, args ...any) *Outcome {
	return &Outcome{Status: report.Fail, Expected: expected, Observed: fmt.Sprintf(format, args...)}
}

// Undecided says why nothing was shown either way.
func Undecided(format string, args ...any) *Outcome {
	return &Outcome{Status: report.Inconclusive, Observed: fmt.Sprintf(format, args...)}
}

// NotApplicable says why the check does not concern this provider or endpoint.
func NotApplicable(format string, args ...any) *Outcome {
	return &Outcome{Status: report.NotApplicable, Observed: fmt.Sprintf(format, args...)}
}

// Skipped says what the user would have to give for the check to run.
func Skipped(format string, args ...any) *Outcome {
	return &Outcome{Status: report.Skipped, Observed: fmt.Sprintf(format, args...)}
}

// Of is the outcome of any error. The errors of probes, hooks and launches begin with their subject.
func Of(err error) *Outcome {
	if known, ok := errors.AsType[*Outcome](err); ok {
		return known
	}
	text := err.Error()
	if rest, ok := strings.CutPrefix(text, "the "); ok {
		text = "The " + rest
	} else {
		text = "The harness could not go on: " + text
	}
	return Undecided("%s.", strings.TrimSuffix(text, "."))
}

// Showing names the symptom. A delivery can be lost, refused or late by chance; nothing is forged or doubled by it.
func (o *Outcome) Showing(symptom ledger.Symptom) *Outcome {
	o.Symptom, o.ByChance = symptom, symptom == ledger.Lost || symptom == ledger.Refused || symptom == ledger.Late
	return o
}

// Chance marks the outcome as one that may not come again.
func (o *Outcome) Chance() *Outcome {
	o.ByChance = true
	return o
}

func (o *Outcome) Error() string { return o.Observed }
