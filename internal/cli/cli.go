// Package cli is the command line. It parses arguments and prints results, with one file for each command.
package cli

import (
	"context"
	"errors"
	"fmt"
	"io"

	"github.com/spf13/cobra"

	"github.com/hookconform/hookconform/internal/support/printable"
	"github.com/hookconform/hookconform/internal/support/version"
	"github.com/hookconform/hookconform/report"
)

const rootDescription = `hookconform tests an endpoint that receives webhooks. It sends deliveries as a
real provider would, along with forged, repeated and late ones, and then judges
what the endpoint answered and what it did.

Start with "hookconform demo", which tests a built-in endpoint. Then use
"hookconform run" on your own.`

// exitError ends the program with a code of its own. Any other error is bad usage.
type exitError struct {
	code  int
	cause error // nil when the command has already said what there is to say
}

func (e exitError) Error() string {
	if e.cause == nil {
		return fmt.Sprintf("exit status %d", e.code)
	}
	return e.cause.Error()
}

// Execute runs a command line, and returns its exit code.
func Execute(ctx context.Context, args []string, stdout, stderr io.Writer) int {
	root := newRootCommand()
	root.SetArgs(args)
	root.SetOut(stdout)
	root.SetErr(stderr)
	err := root.ExecuteContext(ctx)
	if err == nil {
		return report.ExitOK
	}
	exit := exitError{code: report.ExitUsage, cause: err}
	errors.As(err, &exit)
	if exit.cause != nil {
		fmt.Fprintln(stderr, "hookconform:", printable.Text(exit.cause.Error()))
	}
	return exit.code
}

func newRootCommand() *cobra.Command {
	root := &cobra.Command{
		Use:   "hookconform",
		Short: "Play a webhook provider against an endpoint and judge it",
		Long:  rootDescription,
		Example: `  hookconform demo
  hookconform init
  hookconform run --provider trevex --url http://localhost:8080/webhook`,
		Version:       version.String(),
		SilenceErrors: true,
		SilenceUsage:  true,
	}
	root.SetFlagErrorFunc(explainFlagError)
	for _, newCommand := range commands {
		root.AddCommand(newCommand())
	}
	requireSubcommands(root)
	wrapFlagHelp(root)
	return root
}
