package cli

import (
	"slices"
	"strings"

	"github.com/spf13/cobra"

	"github.com/hookconform/hookconform/internal/provider/profile"
	"github.com/hookconform/hookconform/internal/suite"
	"github.com/hookconform/hookconform/report"
)

func completeFlag(cmd *cobra.Command, name string, complete cobra.CompletionFunc) {
	// It fails only for a flag that does not exist, which any test of the command shows.
	if err := cmd.RegisterFlagCompletionFunc(name, complete); err != nil {
		panic(err)
	}
}

// completeProviders leaves the shell to offer files, since a provider may be a profile's path.
func completeProviders(*cobra.Command, []string, string) ([]string, cobra.ShellCompDirective) {
	return profile.Names(), cobra.ShellCompDirectiveDefault
}

func completeReports(*cobra.Command, []string, string) ([]string, cobra.ShellCompDirective) {
	var starts []string
	for _, format := range report.Formats() {
		starts = append(starts, format+"=")
	}
	return starts, cobra.ShellCompDirectiveNoSpace
}

// completeSelection completes the last item of a list of groups and check ids.
func completeSelection(_ *cobra.Command, _ []string, typed string) ([]string, cobra.ShellCompDirective) {
	checks, err := suite.Load()
	if err != nil {
		return nil, cobra.ShellCompDirectiveError
	}
	before := typed[:strings.LastIndexByte(typed, ',')+1]
	var names []string
	for _, check := range checks.Checks {
		if !slices.Contains(names, before+check.Group) {
			names = append(names, before+check.Group)
		}
		names = append(names, cobra.CompletionWithDesc(before+check.ID, check.Title))
	}
	return names, cobra.ShellCompDirectiveNoFileComp
}
