package check

import (
	"cmp"
	"slices"
	"time"

	"github.com/hookconform/hookconform/internal/check/deliver"
	"github.com/hookconform/hookconform/internal/check/ledger"
	"github.com/hookconform/hookconform/internal/suite"
	"github.com/hookconform/hookconform/report"
)

// Result is what came of a check. It is provisional until the audit has weighed it against the whole run.
type Result struct {
	report.Check
	Spec suite.Check
	// Symptom is what went wrong, if that is of a known kind.
	Symptom ledger.Symptom
	Circumstances
	ByChance bool
	// Sporadic marks forgeries that got through, and did not when they were sent again.
	Sporadic bool
	// Intermittent marks a loss in a race or a breakdown that some repetition did not show.
	Intermittent bool
	// Otherwise is a pass that its repetitions gave. It holds if another check can answer for the loss.
	Otherwise *Result
	// Suspects are the deliveries that anything but a pass rests on.
	Suspects deliver.Answers
	// Awaited is the work that was missing. With AwaitsOnly, nothing else stands between the check and a pass.
	Awaited    []*Awaited
	AwaitsOnly bool
}

// Gravest is the result of a scenario that ran once for each row of its examples.
func Gravest(rows []*Result) *Result {
	gravity := []report.Status{report.Fail, report.Inconclusive, report.Skipped, report.Pass, report.NotApplicable}
	gravest := slices.MinFunc(rows, func(a, b *Result) int {
		// Missing work may yet come, and must not hide another row's failure when it does.
		return cmp.Or(slices.Index(gravity, a.Status)-slices.Index(gravity, b.Status), min(len(a.Awaited), 1)-min(len(b.Awaited), 1))
	})
	for _, row := range rows {
		gravest.CountsRepeats = gravest.CountsRepeats || row.CountsRepeats
		if row != gravest && len(gravest.Awaited) > 0 && row.Status != report.Pass && row.Status != report.NotApplicable {
			gravest.Awaited, gravest.AwaitsOnly = append(gravest.Awaited, row.Awaited...), gravest.AwaitsOnly && row.AwaitsOnly
		}
	}
	return gravest
}

// Milliseconds is a duration as reports give it.
func Milliseconds(d time.Duration) float64 { return float64(d.Microseconds()) / 1000 }
