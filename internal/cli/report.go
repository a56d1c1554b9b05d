package cli

import "github.com/spf13/cobra"

func newReportCommand() *cobra.Command {
	command := &cobra.Command{
		Use:   "report",
		Short: "Work with saved JSON reports",
		// Without these two, cobra answers a misspelt subcommand with the help and exit code 0.
		Args: cobra.NoArgs,
		RunE: func(cmd *cobra.Command, _ []string) error { return cmd.Help() },
	}
	command.AddCommand(newReportRenderCommand(), newReportMergeCommand(), newReportDiffCommand())
	return command
}
