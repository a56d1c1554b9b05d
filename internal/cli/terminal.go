package cli

import (
	"io"
	"os"
	"strconv"

	"github.com/spf13/cobra"
	"golang.org/x/term"

	"github.com/hookconform/hookconform/internal/results/reportfile"
	"github.com/hookconform/hookconform/report"
)

// terminalOptions gives colour only to a terminal that wants it. COLUMNS sets the width of a pipe.
func terminalOptions(w io.Writer) report.TerminalOptions {
	var options report.TerminalOptions
	if file, ok := w.(*os.File); ok && term.IsTerminal(int(file.Fd())) {
		options.Color = os.Getenv("NO_COLOR") == "" && os.Getenv("TERM") != "dumb"
		options.Width, _, _ = term.GetSize(int(file.Fd()))
	}
	if columns, err := strconv.Atoi(os.Getenv("COLUMNS")); err == nil && columns > 0 {
		options.Width = columns
	}
	return options
}

// textStream is where text for people goes, so that it never mixes with a report on standard output.
func textStream(cmd *cobra.Command, files reportfile.Set) io.Writer {
	if files.UsesStdout() {
		return cmd.ErrOrStderr()
	}
	return cmd.OutOrStdout()
}
