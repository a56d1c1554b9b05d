package cli

import (
	"fmt"
	"strings"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"
)

const helpWidth = 100

// flagGroup is a heading in a command's help, and the flags under it.
type flagGroup struct {
	heading string
	flags   *pflag.FlagSet
}

func newFlagGroup(heading string) flagGroup {
	flags := pflag.NewFlagSet(heading, pflag.ContinueOnError)
	flags.SortFlags = false
	return flagGroup{heading, flags}
}

// addFlagGroups gives cmd the groups' flags, and a help that lists them under their headings.
func addFlagGroups(cmd *cobra.Command, groups ...flagGroup) {
	for _, group := range groups {
		cmd.Flags().AddFlagSet(group.flags)
	}
	cmd.SetUsageFunc(func(cmd *cobra.Command) error {
		var help strings.Builder
		fmt.Fprintf(&help, "Usage:\n  %s\n\nExamples:\n%s\n", cmd.UseLine(), cmd.Example)
		for _, group := range groups {
			fmt.Fprintf(&help, "\n%s:\n%s", group.heading, group.flags.FlagUsagesWrapped(helpWidth))
		}
		_, err := fmt.Fprint(cmd.OutOrStderr(), help.String())
		return err
	})
}
