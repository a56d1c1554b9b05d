package cli

import (
	"errors"
	"fmt"
	"os"

	"github.com/spf13/cobra"

	"github.com/hookconform/hookconform/internal/results/certificate"
)

const keygenDescription = `Keygen makes an Ed25519 key pair. "hookconform certify" signs certificates with
NAME.key, and "hookconform verify" checks them with NAME.pub. Existing files are
never overwritten.`

func newKeygenCommand() *cobra.Command {
	var name string
	command := &cobra.Command{
		Use:     "keygen --out NAME",
		Short:   "Make a key pair for signing certificates",
		Long:    keygenDescription,
		Example: "  hookconform keygen --out issuer",
		Args:    cobra.NoArgs,
		RunE: func(cmd *cobra.Command, _ []string) error {
			if name == "" || os.IsPathSeparator(name[len(name)-1]) {
				return errors.New("keygen needs a name for its two files, such as --out issuer")
			}
			private, public := name+".key", name+".pub"
			key, err := certificate.GenerateKeys(private, public)
			if err != nil {
				return err
			}
			fmt.Fprintf(cmd.OutOrStdout(), "Wrote %s, which must stay secret, and %s, which verifiers need.\nFingerprint: %s\n",
				private, public, certificate.KeyID(key))
			return nil
		},
	}
	command.Flags().StringVar(&name, "out", "", "write `NAME`.key and NAME.pub")
	return command
}
