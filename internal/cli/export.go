package cli

import (
	"errors"
	"fmt"

	"github.com/spf13/cobra"

	"github.com/hookconform/hookconform/internal/provider/profile"
)

const exportDescription = `A profile is a YAML file that says how a provider signs, sends and retries its
webhooks. Export copies a built-in provider's profile and its payload templates
into a folder, where you can edit them to describe a provider of your own.`

func newExportCommand() *cobra.Command {
	return &cobra.Command{
		Use:   "export PROVIDER DIR",
		Short: "Copy a built-in profile and its payloads, as a start for your own",
		Long:  exportDescription,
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
