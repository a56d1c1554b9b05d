package certificate

import (
	"crypto/ed25519"
	"crypto/x509"
	"encoding/pem"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"

	"github.com/secure-systems-lab/go-securesystemslib/dsse"

	"github.com/hookconform/hookconform/internal/support/textfile"
)

// The PEM types that openssl uses too.
const (
	privateKeyType = "PRIVATE KEY"
	publicKeyType  = "PUBLIC KEY"
)

// GenerateKeys writes a new key pair to two files, of which neither may exist.
func GenerateKeys(privatePath, publicPath string) (ed25519.PublicKey, error) {
	public, private, err := ed25519.GenerateKey(nil)
	if err != nil {
		return nil, err
	}
	privateDER, privateErr := x509.MarshalPKCS8PrivateKey(private)
	publicDER, publicErr := x509.MarshalPKIXPublicKey(public)
	if err := errors.Join(privateErr, publicErr); err != nil {
		return nil, err
	}
	if err := createPEM(privatePath, 0o600, &pem.Block{Type: privateKeyType, Bytes: privateDER}); err != nil {
		return nil, err
	}
	if err := createPEM(publicPath, 0o644, &pem.Block{Type: publicKeyType, Bytes: publicDER}); err != nil {
		return nil, errors.Join(err, os.Remove(privatePath))
	}
	return public, nil
}

func createPEM(path string, perm fs.FileMode, block *pem.Block) error {
	if err := os.MkdirAll(filepath.Dir(path), 0o777); err != nil {
		return fmt.Errorf("cannot write %s: %w", path, err)
	}
	file, err := os.OpenFile(path, os.O_WRONLY|os.O_CREATE|os.O_EXCL, perm)
	if errors.Is(err, fs.ErrExist) {
		return fmt.Errorf("%s already exists, and a key is never overwritten; choose another name", path)
	}
	if err != nil {
		return err
	}
	if err := errors.Join(pem.Encode(file, block), file.Close()); err != nil {
		return errors.Join(err, os.Remove(path))
	}
	return nil
}

// LoadPrivateKey reads an Ed25519 key in PKCS #8 PEM.
func LoadPrivateKey(path string) (ed25519.PrivateKey, error) {
	return loadKey[ed25519.PrivateKey](path, privateKeyType, x509.ParsePKCS8PrivateKey)
}

// LoadPublicKey reads an Ed25519 key in PKIX PEM.
func LoadPublicKey(path string) (ed25519.PublicKey, error) {
	return loadKey[ed25519.PublicKey](path, publicKeyType, x509.ParsePKIXPublicKey)
}

func loadKey[Key ~[]byte](path, pemType string, parse func([]byte) (any, error)) (Key, error) {
	text, err := textfile.Read(path)
	if err != nil {
		return nil, err
	}
	block, _ := pem.Decode(text)
	if block == nil {
		return nil, fmt.Errorf("%s is not a key in PEM form, such as keygen writes", path)
	}
	if block.Type != pemType {
		return nil, fmt.Errorf("%s holds a %.40q where a %q is needed", path, block.Type, pemType)
	}
	parsed, err := parse(block.Bytes)
	if err != nil {
		return nil, fmt.Errorf("%s holds a damaged key", path)
	}
	key, isEd25519 := parsed.(Key)
	if !isEd25519 {
		return nil, fmt.Errorf("%s holds a key that is not Ed25519", path)
	}
	return key, nil
}

// KeyID is a key's fingerprint, as OpenSSH spells it.
func KeyID(key ed25519.PublicKey) string {
	id, _ := dsse.SHA256KeyID(key) // it fails only for a key of another type or length
	return id
}
