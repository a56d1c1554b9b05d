package cli

import (
	"fmt"
	"io"
	"strings"

	"github.com/hookconform/hookconform/internal/results/reportset"
	"github.com/hookconform/hookconform/internal/support/printable"
)

func printDifference(w io.Writer, d reportset.Difference) {
	regressions := printChanges(w, "Regressions", d.Regressions, true)
	fixes := printChanges(w, "Fixes", d.Fixes, false)
	other := printChanges(w, "Other changes", d.Other, false)
	for _, note := range d.Notes {
		fmt.Fprintf(w, "Note: %s.\n", printable.Line(note))
	}
	fmt.Fprintf(w, "Regressions: %s. Fixes: %s. Other changes: %s.\n", regressions, fixes, other)
}

// printChanges returns how many there were, in words for the last line.
func printChanges(w io.Writer, heading string, changes []reportset.Change, explain bool) (count string) {
	if len(changes) == 0 {
		return "0"
	}
	fmt.Fprintln(w, heading)
	leading := reportset.GroupByCause(changes)
	for _, change := range leading {
		what := "the whole endpoint"
		if change.Check != "" {
			what = fmt.Sprintf("%.100s (%s)", change.Check, change.Level)
		}
		fmt.Fprintln(w, printable.Line(fmt.Sprintf("  %.100s: %s: %s -> %s", change.Endpoint, what, change.Before, change.After)))
		if explain && change.Message != "" {
			fmt.Fprintln(w, printable.Line(fmt.Sprintf("    %.300s", change.Message)))
		}
		if explain && change.Cause != "" {
			fmt.Fprintln(w, printable.Line(fmt.Sprintf("    Follows from %.100s.", change.Cause)))
		}
		if ids := change.Followers; len(ids) > 0 {
			fmt.Fprintln(w, printable.Line(fmt.Sprintf("    Explains %d more: %.2000s", len(ids), strings.Join(ids, ", "))))
		}
	}
	fmt.Fprintln(w)
	if len(leading) < len(changes) {
		return fmt.Sprintf("%d (%d checks)", len(leading), len(changes))
	}
	return fmt.Sprint(len(changes))
}
