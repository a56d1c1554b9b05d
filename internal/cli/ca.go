package cli

import (
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"strings"
	"time"

	"github.com/spf13/cobra"

	"github.com/hookconform/hookconform/internal/network/pki"
)

func newCACommand() *cobra.Command {
	var (
		dir, client string
		hosts       []string
	)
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
			files, err := issueCAFiles(client, hosts)
			if err != nil {
				return err
			}
			if err := writeCAFiles(dir, files); err != nil {
				return err
			}
			for _, file := range files {
				fmt.Fprintf(cmd.OutOrStdout(), "wrote %s: %s\n", filepath.Join(dir, file.name), file.use)
			}
			return nil
		},
	}
	cmd.Flags().StringVar(&dir, "out", "tls", "`folder` for the files")
	cmd.Flags().StringVar(&client, "client", "hookconform", "common `name` of the client certificate")
	cmd.Flags().StringSliceVar(&hosts, "server", nil, "also issue a server certificate for these `hosts`, for local tests")
	return cmd
}

type caFile struct {
	name, use string
	content   []byte
	mode      fs.FileMode
}

func issueCAFiles(client string, hosts []string) ([]caFile, error) {
	const public, private = 0o644, 0o600
	if strings.TrimSpace(client) == "" {
		return nil, errors.New("--client must not be empty")
	}
	authority, err := pki.NewAuthority("hookconform test authority")
	if err != nil {
		return nil, err
	}
	pair, err := authority.Client(client)
	if err != nil {
		return nil, err
	}
	files := []caFile{
		{"ca.crt", "the authority that the endpoint must trust for clients", authority.CertPEM, public},
		{"client.crt", "the harness's tls.client_cert", pair.CertPEM, public},
		{"client.key", "the harness's tls.client_key", pair.KeyPEM, private},
	}
	if len(hosts) == 0 {
		return files, nil
	}
	if pair, err = authority.Server(hosts, time.Now().Add(pki.Lifetime)); err != nil {
		return nil, fmt.Errorf("--server: %w", err)
	}
	return append(files,
		caFile{"server.crt", "the endpoint's certificate, trusted once ca.crt is the harness's tls.ca", pair.CertPEM, public},
		caFile{"server.key", "the endpoint's key", pair.KeyPEM, private},
	), nil
}

// writeCAFiles writes all files or none, since those of two authorities do not work together.
func writeCAFiles(dir string, files []caFile) error {
	if err := os.MkdirAll(dir, 0o755); err != nil {
		return fmt.Errorf("--out: %w", err)
	}
	for i, file := range files {
		if err := file.create(dir); err != nil {
			for _, written := range files[:i] {
				os.Remove(filepath.Join(dir, written.name))
			}
			return err
		}
	}
	return nil
}

func (f caFile) create(dir string) error {
	path := filepath.Join(dir, f.name)
	file, err := os.OpenFile(path, os.O_WRONLY|os.O_CREATE|os.O_EXCL, f.mode)
	if errors.Is(err, fs.ErrExist) {
		return fmt.Errorf("%s already exists; remove it or choose another --out", path)
	}
	if err != nil {
		return err
	}
	_, err = file.Write(f.content)
	if err = errors.Join(err, file.Close()); err != nil {
		os.Remove(path)
	}
	return err
}
