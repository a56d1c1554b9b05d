package main

import (
	"errors"
	"fmt"
	"io"

	"github.com/spf13/cobra"

	"github.com/hookconform/hookconform/internal/plain"
	"github.com/hookconform/hookconform/internal/reportset"
	"github.com/hookconform/hookconform/report"
)

func newReportDiffCommand() *cobra.Command {
	var specs []string
	command := &cobra.Command{
		Use:   "diff BEFORE.json AFTER.json",
		Short: "Name the regressions and fixes between two runs",
		Long: "Name the regressions and fixes between two runs, and exit 1 if there is a regression.\n" +
			"A regression is a new failure, or a pass that became anything else or is gone.",
		Example: "  hookconform report diff main.json branch.json",
		RunE: func(cmd *cobra.Command, args []string) error {
			if len(args) != 2 {
				return errors.New("report diff needs two JSON reports, the earlier one first")
			}
			parts, wanted, err := loadReportParts(args, specs)
			if err != nil {
				return err
			}
			if err := wanted.onlyJSON("report diff"); err != nil {
				return err
			}
			difference, err := reportset.Diff(parts[0], parts[1])
			if err != nil {
				return err
			}
			printDifference(textStream(cmd, wanted), difference)
			if err := wanted.saveJSON(difference, cmd.OutOrStdout()); err != nil {
				return err
			}
			if len(difference.Regressions) > 0 {
				return exitError{code: report.ExitFailed}
			}
			return nil
		},
	}
	command.Flags().StringArrayVar(&specs, "report", nil, "write `json=PATH`; - is standard output")
	return command
}

func printDifference(w io.Writer, d reportset.Difference) {
	printChanges(w, "Regressions", d.Regressions, true)
	printChanges(w, "Fixes", d.Fixes, false)
	printChanges(w, "Other changes", d.Other, false)
	for _, note := range d.Notes {
		fmt.Fprintf(w, "Note: %s.\n", plain.Line(note))
	}
	fmt.Fprintf(w, "Regressions: %d. Fixes: %d. Other changes: %d.\n", len(d.Regressions), len(d.Fixes), len(d.Other))
}

func printChanges(w io.Writer, heading string, changes []reportset.Change, explain bool) {
	if len(changes) == 0 {
		return
	}
	fmt.Fprintln(w, heading)
	for _, change := range changes {
		what := "the whole endpoint"
		if change.Check != "" {
			what = fmt.Sprintf("%.100s (%s)", change.Check, change.Level)
		}
		fmt.Fprintln(w, plain.Line(fmt.Sprintf("  %.100s: %s: %s -> %s", change.Endpoint, what, change.Before, change.After)))
		if explain && change.Message != "" {
			fmt.Fprintln(w, plain.Line(fmt.Sprintf("    %.300s", change.Message)))
		}
	}
	fmt.Fprintln(w)
}
