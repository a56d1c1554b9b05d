package cli

import (
	"errors"
	"fmt"

	"github.com/spf13/cobra"

	"github.com/hookconform/hookconform/internal/provider/profile"
)

func newExportCommand() *cobra.Command {
	return &cobra.Command{
		Use:   "export PROVIDER DIR",
		Short: "Copy a built-in profile and its payloads, as a start for your own",
		Example: "  hookconform export standard ours\n" +
			"  hookconform run --provider ours/standard.yaml --url http://localhost:3000/webhook",
		Args: func(_ *cobra.Command, args []string) error {
			if len(args) != 2 || args[1] == "" {
				return errors.New("export takes a provider and a folder, as in: hookconform export standard ours")
			}
			return nil
		},
		ValidArgsFunction: func(_ *cobra.Command, args []string, _ string) ([]string, cobra.ShellCompDirective) {
			if len(args) == 0 {
				return profile.Names(), cobra.ShellCompDirectiveNoFileComp
			}
			return nil, cobra.ShellCompDirectiveFilterDirs
		},
		RunE: func(cmd *cobra.Command, args []string) error {
			path, err := profile.Export(args[0], args[1])
			if err != nil {
				return err
			}
			_, err = fmt.Fprintf(cmd.OutOrStdout(), "Wrote %s and its payloads. Edit them, and give that path as the provider.\n", path)
			return err
		},
	}
}
