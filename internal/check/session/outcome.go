package session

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

	symptom ledger.Symptom
	// byChance marks an outcome that a hitch which has nothing to do with the check could have caused.
	byChance bool
	// awaited is work that may yet come. With awaitsOnly, the step needs nothing else.
	awaited    []*awaited
	awaitsOnly bool
}

// showing names the symptom. A delivery can be lost, refused or late by chance; nothing is forged or doubled by it.
func (o *Outcome) showing(symptom ledger.Symptom) *Outcome {
	o.symptom, o.byChance = symptom, symptom == ledger.Lost || symptom == ledger.Refused || symptom == ledger.Late
	return o
}

func (o *Outcome) chance() *Outcome {
	o.byChance = true
	return o
}

func (o *Outcome) Error() string { return o.Observed }

func failed(expected, format string, args ...any) *Outcome {
	return &Outcome{Status: report.Fail, Expected: expected, Observed: fmt.Sprintf(format, args...)}
}

func undecided(format string, args ...any) *Outcome {
	return &Outcome{Status: report.Inconclusive, Observed: fmt.Sprintf(format, args...)}
}

// Broken is the outcome for any error. Those of probes, hooks and launches begin with their subject.
func Broken(err error) *Outcome {
	if outcome, ok := errors.AsType[*Outcome](err); ok {
		return outcome
	}
	text := err.Error()
	if rest, ok := strings.CutPrefix(text, "the "); ok {
		text = "The " + rest
	} else {
		text = "The harness could not go on: " + text
	}
	return undecided("%s.", strings.TrimSuffix(text, "."))
}

func notApplicable(format string, args ...any) *Outcome {
	return &Outcome{Status: report.NotApplicable, Observed: fmt.Sprintf(format, args...)}
}

func skipped(reason string) *Outcome { return &Outcome{Status: report.Skipped, Observed: reason} }

// counted writes "1 delivery" or "2 deliveries".
func counted(n int, one, many string) string {
	if n == 1 {
		return "1 " + one
	}
	return fmt.Sprintf("%d %s", n, many)
}

// firstFew joins the start of a list, so that a message stays one readable sentence.
func firstFew(items []string) string {
	const shown = 3
	if len(items) <= shown {
		return strings.Join(items, "; ")
	}
	return fmt.Sprintf("%s; and %d more", strings.Join(items[:shown], "; "), len(items)-shown)
}
