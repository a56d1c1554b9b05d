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

const scanDescription = `An ordinary comparison stops at the first difference, so the time that it takes
can show an attacker how much of a forged signature is right. Scan looks for
HMACs, hashes of a secret and shared tokens that are compared in this way.

It reads Go, JavaScript, TypeScript, Python, Ruby, PHP, Java and C#, and leaves
out tests and vendored code. It prints a digest of the files that it searched.
The exit code is one of these:

  0  Signatures are verified, every HMAC is accounted for, and no such
     comparison was found.
  1  Such a comparison was found.
  2  The command line was wrong.
  3  No code that verifies signatures was found, an HMAC was lost from sight,
     or a file that may verify signatures could not be read.`

func newScanCommand() *cobra.Command {
	var specs []string
	command := &cobra.Command{
		Use:     "scan DIR",
		Short:   "Find signature comparisons in source code that leak timing",
		Long:    scanDescription,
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
			if err := wanted.WriteJSON(result.Document(), cmd.OutOrStdout()); err != nil {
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
	command.Flags().StringArrayVar(&specs, "report", nil, jsonFlagHelp)
	return command
}

func printScan(w io.Writer, result sourcecheck.Result) {
	for _, finding := range result.Findings {
		fmt.Fprintf(w, "%s:%d: %s\n", printable.Line(finding.File), finding.Line, printable.Line(finding.Message))
	}
	for _, finding := range result.Suppressed {
		fmt.Fprintf(w, "%s:%d: suppressed: %s\n", printable.Line(finding.File), finding.Line, printable.Line(finding.Message))
	}
	for _, lost := range result.Lost {
		fmt.Fprintf(w, "%s:%d: lost sight: %s\n", printable.Line(lost.File), lost.Line, printable.Line(lost.Message))
	}
	for _, unread := range result.Unread {
		fmt.Fprintln(w, "not read:", printable.Line(unread))
	}
	fmt.Fprintf(w, "scanned: %s\n", result.Digest)
	fmt.Fprintf(w, "%s: %s\n", result.Status(), result.Summary())
}
