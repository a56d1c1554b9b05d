package cli

import (
	"errors"

	"github.com/spf13/cobra"

	"github.com/hookconform/hookconform/internal/results/reportset"
	"github.com/hookconform/hookconform/report"
)

const reportDiffDescription = `Diff compares the JSON reports of two runs. A regression is a check that newly
fails, or one that passed before and now has another result or is gone. A fix is
a check that failed before and now passes. The exit code is 1 if there is a
regression.`

func newReportDiffCommand() *cobra.Command {
	var specs []string
	command := &cobra.Command{
		Use:     "diff BEFORE.json AFTER.json",
		Short:   "Name the regressions and fixes between two runs",
		Long:    reportDiffDescription,
		Example: "  hookconform report diff main.json branch.json",
		RunE: func(cmd *cobra.Command, args []string) error {
			if len(args) != 2 {
				return errors.New("report diff needs two JSON reports, the earlier one first")
			}
			parts, wanted, err := loadReportParts(args, specs)
			if err != nil {
				return err
			}
			if err := wanted.OnlyJSON("report diff"); err != nil {
				return err
			}
			difference, err := reportset.Diff(parts[0], parts[1])
			if err != nil {
				return err
			}
			printDifference(textStream(cmd, wanted), difference)
			if err := wanted.WriteJSON(difference, cmd.OutOrStdout()); err != nil {
				return err
			}
			if len(difference.Regressions) > 0 {
				return exitError{code: report.ExitFailed}
			}
			return nil
		},
	}
	command.Flags().StringArrayVar(&specs, "report", nil, jsonFlagHelp)
	return command
}
