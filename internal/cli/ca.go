package cli

import (
	"fmt"
	"path/filepath"

	"github.com/spf13/cobra"

	"github.com/hookconform/hookconform/internal/network/pki"
)

func newCACommand() *cobra.Command {
	kit := pki.Kit{Wording: flagWording}
	cmd := &cobra.Command{
		Use:   "ca",
		Short: "Generate an authority and a client certificate for mutual TLS",
		Long: `Generate a certificate authority and a client certificate, as a provider does
for mutual TLS. Make the endpoint trust ca.crt for clients, and give the harness
client.crt and client.key. The authority's key is not kept, so it can sign
nothing else. Existing files are never overwritten.`,
		Example: "  hookconform ca --out tls\n  hookconform ca --out tls --server localhost,127.0.0.1",
		Args:    cobra.NoArgs,
		RunE: func(cmd *cobra.Command, _ []string) error {
			files, err := kit.Write()
			if err != nil {
				return err
			}
			for _, file := range files {
				fmt.Fprintf(cmd.OutOrStdout(), "wrote %s: %s\n", filepath.Join(kit.Dir, file.Name), file.Use)
			}
			return nil
		},
	}
	cmd.Flags().StringVar(&kit.Dir, "out", "tls", "`folder` for the files")
	cmd.Flags().StringVar(&kit.Client, "client", "hookconform", "common `name` of the client certificate")
	cmd.Flags().StringSliceVar(&kit.ServerHosts, "server", nil, "also issue a server certificate for these `hosts`, for local tests")
	return cmd
}
