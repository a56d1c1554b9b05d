package cli

import (
	"fmt"
	"strings"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"

	"github.com/hookconform/hookconform/report"
)

const helpWidth = 100

// checkTerms is for the commands that show a check's level and kind.
const checkTerms = `A check is one scenario with an id, such as signature.wrong-key. The part of the
id before the dot is its group. A check at the level "must" is required, and one
at the level "should" is advisory.

A "core" check needs only the endpoint's URL, its secret and an effect probe,
which tells how many times the endpoint's work ran. An "extended" check needs
something more, such as a way to restart the endpoint, and is skipped without
it.`

// reportFlagHelp is for the commands that can write the report of a run.
func reportFlagHelp() string {
	return "write a report, given as `FORMAT=PATH` (repeatable); the formats are " + strings.Join(report.Formats(), ", ") +
		"; the path - means standard output, and {endpoint} in a path gives each endpoint a file of its own"
}

// jsonFlagHelp is for the commands whose result has only that format.
const jsonFlagHelp = "also write the result as JSON, given as `json=PATH`; the path - means standard output"

// wrapFlagHelp makes the help of root and its subcommands keep to helpWidth, which cobra's own does not.
func wrapFlagHelp(root *cobra.Command) {
	root.SetUsageTemplate(strings.ReplaceAll(root.UsageTemplate(), ".FlagUsages ", fmt.Sprintf(".FlagUsagesWrapped %d ", helpWidth)))
}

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
