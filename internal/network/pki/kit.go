package pki

import (
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"strings"
	"time"

	"github.com/hookconform/hookconform/internal/support/configkey"
)

// The settings that advice names.
const (
	outKey    configkey.Key = "out"
	clientKey configkey.Key = "client"
	serverKey configkey.Key = "server"
)

// Kit describes the files that a provider hands out for mutual TLS.
type Kit struct {
	Dir string
	// Client is the common name of the client certificate.
	Client string
	// ServerHosts, if there are any, get a server certificate too.
	ServerHosts []string
	// Wording names the settings in advice.
	Wording configkey.Wording
}

// Write issues the files from a new authority, whose key is not kept. It never overwrites a file.
func (k Kit) Write() ([]File, error) {
	files, err := k.issue()
	if err != nil {
		return nil, err
	}
	return files, k.save(files)
}

// File is one of the files that mutual TLS needs.
type File struct {
	Name string
	// Use says what the file is for.
	Use string

	content []byte
	mode    fs.FileMode
}

func (k Kit) issue() ([]File, error) {
	const public, private = 0o644, 0o600
	if strings.TrimSpace(k.Client) == "" {
		return nil, fmt.Errorf("%s must not be empty", k.Wording.Of(clientKey))
	}
	authority, err := NewAuthority("hookconform test authority")
	if err != nil {
		return nil, err
	}
	pair, err := authority.Client(k.Client)
	if err != nil {
		return nil, err
	}
	files := []File{
		{"ca.crt", "the authority that the endpoint must trust for clients", authority.CertPEM, public},
		{"client.crt", "the harness's tls.client_cert", pair.CertPEM, public},
		{"client.key", "the harness's tls.client_key", pair.KeyPEM, private},
	}
	if len(k.ServerHosts) == 0 {
		return files, nil
	}
	if pair, err = authority.Server(k.ServerHosts, time.Now().Add(Lifetime)); err != nil {
		return nil, fmt.Errorf("%s: %w", k.Wording.Of(serverKey), err)
	}
	return append(files,
		File{"server.crt", "the endpoint's certificate, trusted once ca.crt is the harness's tls.ca", pair.CertPEM, public},
		File{"server.key", "the endpoint's key", pair.KeyPEM, private},
	), nil
}

// save writes all files or none, since those of two authorities do not work together.
func (k Kit) save(files []File) error {
	if err := os.MkdirAll(k.Dir, 0o755); err != nil {
		return fmt.Errorf("%s: %w", k.Wording.Of(outKey), err)
	}
	for i, file := range files {
		if err := k.create(file); err != nil {
			for _, written := range files[:i] {
				os.Remove(filepath.Join(k.Dir, written.Name))
			}
			return err
		}
	}
	return nil
}

func (k Kit) create(f File) error {
	path := filepath.Join(k.Dir, f.Name)
	file, err := os.OpenFile(path, os.O_WRONLY|os.O_CREATE|os.O_EXCL, f.mode)
	if errors.Is(err, fs.ErrExist) {
		return fmt.Errorf("%s already exists; remove it or choose another %s", path, k.Wording.Of(outKey))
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
