package cli

import (
	"errors"

	"github.com/spf13/cobra"

	"github.com/hookconform/hookconform/internal/results/reportfile"
	"github.com/hookconform/hookconform/report"
)

const reportRenderDescription = `Render shows a saved JSON report, or writes it in other formats. Nothing is sent
to any endpoint, and the exit code is 0 whatever the report's verdict is.`

func newReportRenderCommand() *cobra.Command {
	var specs []string
	var verbose bool
	command := &cobra.Command{
		Use:   "render REPORT.json",
		Short: "Show a saved report, or write it in other formats",
		Long:  reportRenderDescription,
		Example: "  hookconform report render report.json\n" +
			"  hookconform report render report.json --report html=report.html --report pdf=report.pdf\n" +
			"  hookconform report render fleet.json --report 'html=reports/{endpoint}.html'",
		Args: func(_ *cobra.Command, args []string) error {
			if len(args) != 1 {
				return errors.New("report render needs one JSON report, such as run writes with --report json=report.json")
			}
			return nil
		},
		RunE: func(cmd *cobra.Command, args []string) error {
			saved, err := report.Load(args[0])
			if err != nil {
				return err
			}
			if len(specs) == 0 {
				options := terminalOptions(cmd.OutOrStdout())
				options.Verbose = verbose
				return saved.WriteTerminal(cmd.OutOrStdout(), options)
			}
			wanted, err := reportfile.Parse(specs, flagWording)
			if err != nil {
				return err
			}
			if err := wanted.SpareReport(args[0]); err != nil {
				return err
			}
			return wanted.Write(saved, cmd.OutOrStdout())
		},
	}
	command.Flags().StringArrayVar(&specs, "report", nil, reportFlagHelp())
	command.Flags().BoolVarP(&verbose, "verbose", "v", false, "show every check, and the requests and answers of those that failed")
	return command
}
