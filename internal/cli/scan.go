package cli

import (
	"fmt"
	"io"

	"github.com/spf13/cobra"

	"github.com/hookconform/hookconform/internal/constanttime/sourcecheck"
	"github.com/hookconform/hookconform/internal/results/reportfile"
	"github.com/hookconform/hookconform/internal/support/printable"
	"github.com/hookconform/hookconform/report"
)

func newScanCommand() *cobra.Command {
	var specs []string
	command := &cobra.Command{
		Use:   "scan DIR",
		Short: "Find signatures that source code compares in variable time",
		Long: "Find signatures that source code compares in variable time, in Go, JavaScript, TypeScript,\n" +
			"Python, Ruby, PHP, Java and C#. Vendored code and tests are left out.\n\n" +
			"Exits 1 if there is a finding, 3 if no verification code was found or a file that may\n" +
			"hold some could not be read, and otherwise 0.",
		Example: "  hookconform scan .\n  hookconform scan src --report json=scan.json",
		Args:    needOneArgument("scan needs one folder of source code, such as ."),
		RunE: func(cmd *cobra.Command, args []string) error {
			wanted, err := reportfile.Parse(specs, flagWording)
			if err != nil {
				return err
			}
			if err := wanted.OnlyJSON("scan"); err != nil {
				return err
			}
			result, err := sourcecheck.Scan(cmd.Context(), args[0])
			if err != nil {
				return err
			}
			printScan(textStream(cmd, wanted), result)
			if err := wanted.WriteJSON(scanDocument{result.Status(), result.Summary(), result}, cmd.OutOrStdout()); err != nil {
				return err
			}
			switch result.Status() {
			case report.Pass:
				return nil
			case report.Fail:
				return exitError{code: report.ExitFailed}
			}
			return exitError{code: report.ExitIncomplete}
		},
	}
	command.Flags().StringArrayVar(&specs, "report", nil, "write `json=PATH`; - is standard output")
	return command
}

type scanDocument struct {
	Status  report.Status `json:"status"`
	Message string        `json:"message"`
	sourcecheck.Result
}

func printScan(w io.Writer, result sourcecheck.Result) {
	for _, finding := range result.Findings {
		fmt.Fprintf(w, "%s:%d: %s\n", printable.Line(finding.File), finding.Line, printable.Line(finding.Message))
	}
	for _, finding := range result.Suppressed {
		fmt.Fprintf(w, "%s:%d: suppressed: %s\n", printable.Line(finding.File), finding.Line, printable.Line(finding.Message))
	}
	for _, unread := range result.Unread {
		fmt.Fprintln(w, "not read:", printable.Line(unread))
	}
	fmt.Fprintf(w, "%s: %s\n", result.Status(), result.Summary())
}
