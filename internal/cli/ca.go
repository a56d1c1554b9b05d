package cli

import (
	"fmt"
	"path/filepath"

	"github.com/spf13/cobra"

	"github.com/hookconform/hookconform/internal/network/pki"
)

const caDescription = `With mutual TLS, an endpoint accepts only senders that present a certificate
from an authority that it trusts. This command makes such an authority and a
client certificate, as a provider would.

Make your endpoint trust ca.crt for its clients, and give hookconform client.crt
and client.key. The authority's key is not kept, so it can sign nothing else.
Existing files are never overwritten.`

func newCACommand() *cobra.Command {
	kit := pki.Kit{Wording: flagWording}
	cmd := &cobra.Command{
		Use:     "ca",
		Short:   "Generate an authority and a client certificate for mutual TLS",
		Long:    caDescription,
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
