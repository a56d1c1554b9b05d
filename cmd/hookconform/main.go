// Command hookconform plays a webhook provider against an endpoint and judges it.
package main

import (
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"os/signal"
	"syscall"
	"time"

	"github.com/spf13/cobra"

	"github.com/hookconform/hookconform/internal/plain"
	"github.com/hookconform/hookconform/internal/startup"
	"github.com/hookconform/hookconform/internal/version"
	"github.com/hookconform/hookconform/report"
)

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

func init() { startup.Restore() }

func main() {
	os.Exit(execute(untilInterrupted(), os.Args[1:], os.Stdout, os.Stderr))
}

// untilInterrupted returns a context that the first Ctrl-C ends, so that the
// command can save its work and clean up. A second ends the program at once.
func untilInterrupted() context.Context {
	// Wrappers such as timeout(1) deliver one signal twice: to the process and to its group.
	const echo = 250 * time.Millisecond
	const exitInterrupted = 130
	ctx, cancel := context.WithCancel(context.Background())
	signals := make(chan os.Signal, 1)
	signal.Notify(signals, os.Interrupt, syscall.SIGTERM)
	go func() {
		<-signals
		first := time.Now()
		cancel()
		for range signals {
			if time.Since(first) > echo {
				os.Exit(exitInterrupted)
			}
		}
	}()
	return ctx
}

func execute(ctx context.Context, args []string, stdout, stderr io.Writer) int {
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
		fmt.Fprintln(stderr, "hookconform:", plain.Text(exit.cause.Error()))
	}
	return exit.code
}

func newRootCommand() *cobra.Command {
	root := &cobra.Command{
		Use:   "hookconform",
		Short: "Play a webhook provider against an endpoint and judge it",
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
	return root
}
