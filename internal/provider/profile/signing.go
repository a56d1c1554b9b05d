package profile

import (
	"crypto/hmac"
	"crypto/rand"
	"crypto/sha1"
	"crypto/sha256"
	"crypto/sha512"
	"encoding/base64"
	"encoding/hex"
	"fmt"
	"hash"
	"strings"
)

// secretBytes is the entropy of a new secret. Standard Webhooks asks for 24 to 64.
const secretBytes = 24

// Sum is the HMAC of content. Loading has checked Algorithm, so an unknown one is a programming error.
func (s Signature) Sum(key, content []byte) []byte {
	mac := hmac.New(s.hash(), key)
	mac.Write(content)
	return mac.Sum(nil)
}

func (s Signature) hash() func() hash.Hash {
	switch s.Algorithm {
	case "sha1":
		return sha1.New
	case "sha256":
		return sha256.New
	case "sha512":
		return sha512.New
	}
	panic(fmt.Sprintf("profile: unknown algorithm %q", s.Algorithm))
}

// Encode writes a sum as the provider does.
func (s Signature) Encode(sum []byte) string {
	if s.Encoding == "base64" {
		return base64.StdEncoding.EncodeToString(sum)
	}
	return hex.EncodeToString(sum)
}

// Signs reports whether "timestamp", "event_id" or "nonce" is part of what is signed.
func (p *Profile) Signs(placeholder string) bool {
	return strings.Contains(p.Signature.Content, "{"+placeholder+"}")
}

// Key turns a secret into the HMAC key. Its errors never quote the secret.
func (p *Profile) Key(secret string) ([]byte, error) {
	text := strings.TrimPrefix(secret, p.Signature.KeyPrefix)
	key := []byte(text)
	var err error
	switch p.Signature.KeyEncoding {
	case "base64":
		key, err = base64.RawStdEncoding.DecodeString(strings.TrimRight(text, "="))
	case "hex":
		key, err = hex.DecodeString(text)
	}
	switch {
	case err != nil && p.Signature.KeyPrefix != "":
		return nil, fmt.Errorf("a %s secret is %s followed by %s, and this one is not", p.Title, p.Signature.KeyPrefix, p.Signature.KeyEncoding)
	case err != nil:
		return nil, fmt.Errorf("a %s secret is %s, and this one is not", p.Title, p.Signature.KeyEncoding)
	case len(key) == 0:
		return nil, fmt.Errorf("the %s secret is empty", p.Title)
	}
	return key, nil
}

// NewSecret makes a random secret of the form that the provider issues.
func (p *Profile) NewSecret() string {
	random := make([]byte, secretBytes)
	_, _ = rand.Read(random) // crypto/rand.Read never fails
	if p.Signature.KeyEncoding == "base64" {
		return p.Signature.SecretPrefix + base64.StdEncoding.EncodeToString(random)
	}
	return p.Signature.SecretPrefix + hex.EncodeToString(random)
}
