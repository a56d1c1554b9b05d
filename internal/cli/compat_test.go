package cli

import (
	"testing"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"

	"github.com/hookconform/hookconform/internal/dev/keptlist"
)

func TestPromisedCommandsAndFlagsStay(t *testing.T) {
	root := newRootCommand()
	// Cobra adds these only when it runs.
	root.InitDefaultHelpCmd()
	root.InitDefaultCompletionCmd()
	root.InitDefaultVersionFlag()
	keptlist.Hold(t, "commands.txt", commandsAndFlags(root))
}

// commandsAndFlags gives a shorthand a line of its own, so that a flag may gain one.
func commandsAndFlags(cmd *cobra.Command) []string {
	lines := []string{cmd.CommandPath()}
	cmd.LocalFlags().VisitAll(func(flag *pflag.Flag) {
		lines = append(lines, cmd.CommandPath()+" --"+flag.Name+" "+flag.Value.Type())
		if flag.Shorthand != "" {
			lines = append(lines, cmd.CommandPath()+" -"+flag.Shorthand+" is --"+flag.Name)
		}
	})
	for _, child := range cmd.Commands() {
		lines = append(lines, commandsAndFlags(child)...)
	}
	return lines
}
