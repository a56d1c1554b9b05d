package pki

import (
	"crypto/x509"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

func TestCertificatesHoldOnlyForWhatTheyWereIssuedFor(t *testing.T) {
	authority, err := NewAuthority("test")
	require.NoError(t, err)
	other, err := NewAuthority("test")
	require.NoError(t, err)
	leaf := func(pair Pair, err error) *x509.Certificate {
		require.NoError(t, err)
		certificate, err := pair.TLS()
		require.NoError(t, err)
		return certificate.Leaf
	}
	server := leaf(authority.Server([]string{"localhost", "127.0.0.1"}, time.Now().Add(time.Hour)))
	expired := leaf(authority.Server([]string{"localhost"}, time.Now().Add(-time.Hour)))
	client := leaf(authority.Client("provider"))
	forClients := []x509.ExtKeyUsage{x509.ExtKeyUsageClientAuth}

	for name, c := range map[string]struct {
		certificate *x509.Certificate
		options     x509.VerifyOptions
		fault       string
	}{
		"name":              {server, x509.VerifyOptions{Roots: authority.Pool(), DNSName: "localhost"}, ""},
		"address":           {server, x509.VerifyOptions{Roots: authority.Pool(), DNSName: "127.0.0.1"}, ""},
		"client":            {client, x509.VerifyOptions{Roots: authority.Pool(), KeyUsages: forClients}, ""},
		"another name":      {server, x509.VerifyOptions{Roots: authority.Pool(), DNSName: "acme.example"}, "not acme.example"},
		"another authority": {server, x509.VerifyOptions{Roots: other.Pool()}, "unknown authority"},
		"expired":           {expired, x509.VerifyOptions{Roots: authority.Pool()}, "expired"},
		"server as client":  {server, x509.VerifyOptions{Roots: authority.Pool(), KeyUsages: forClients}, "key usage"},
	} {
		if _, err := c.certificate.Verify(c.options); c.fault == "" {
			assert.NoError(t, err, name)
		} else {
			assert.ErrorContains(t, err, c.fault, name)
		}
	}
}
