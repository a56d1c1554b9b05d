// Package pki issues the certificates that mutual TLS and local TLS tests need.
package pki

import (
	"crypto/ecdsa"
	"crypto/elliptic"
	"crypto/rand"
	"crypto/tls"
	"crypto/x509"
	"crypto/x509/pkix"
	"encoding/pem"
	"fmt"
	"net"
	"strings"
	"time"
)

// Lifetime is how long an authority and its client certificates are valid.
const Lifetime = 365 * 24 * time.Hour

// backdating allows for a peer whose clock runs behind.
const backdating = 24 * time.Hour

// Pair is a certificate and its private key.
type Pair struct {
	CertPEM, KeyPEM []byte
}

// TLS returns the pair in the form that a tls.Config takes.
func (p Pair) TLS() (tls.Certificate, error) {
	return tls.X509KeyPair(p.CertPEM, p.KeyPEM)
}

// Authority is a self-signed certificate authority.
type Authority struct {
	Pair
	certificate *x509.Certificate
	key         *ecdsa.PrivateKey
}

// NewAuthority makes an authority with a fresh key.
func NewAuthority(name string) (*Authority, error) {
	template := newTemplate(name, time.Now().Add(Lifetime))
	template.IsCA = true
	template.MaxPathLenZero = true
	template.KeyUsage = x509.KeyUsageCertSign | x509.KeyUsageCRLSign

	key, err := ecdsa.GenerateKey(elliptic.P256(), rand.Reader)
	if err != nil {
		return nil, err
	}
	authority := &Authority{certificate: template, key: key}
	if authority.Pair, err = authority.sign(template, key); err != nil {
		return nil, err
	}
	// Parsing yields the key identifier, which strict verifiers want repeated in what is issued.
	block, _ := pem.Decode(authority.CertPEM)
	authority.certificate, err = x509.ParseCertificate(block.Bytes)
	return authority, err
}

// Pool returns a pool that trusts this authority alone.
func (a *Authority) Pool() *x509.CertPool {
	pool := x509.NewCertPool()
	pool.AddCert(a.certificate)
	return pool
}

// Server issues a certificate for host names and addresses. notAfter may lie in the past.
func (a *Authority) Server(hosts []string, notAfter time.Time) (Pair, error) {
	template := newTemplate("hookconform test server", notAfter)
	template.ExtKeyUsage = []x509.ExtKeyUsage{x509.ExtKeyUsageServerAuth}
	for _, host := range hosts {
		if address := net.ParseIP(host); address != nil {
			template.IPAddresses = append(template.IPAddresses, address)
			continue
		}
		if host == "" || strings.ContainsFunc(host, func(r rune) bool { return r <= ' ' || r > '~' || r == ':' || r == '/' }) {
			return Pair{}, fmt.Errorf("%q is not a host name or an address; leave out the scheme and the port", host)
		}
		template.DNSNames = append(template.DNSNames, host)
	}
	return a.issue(template)
}

// Client issues a certificate that a sender presents.
func (a *Authority) Client(name string) (Pair, error) {
	template := newTemplate(name, a.certificate.NotAfter)
	template.ExtKeyUsage = []x509.ExtKeyUsage{x509.ExtKeyUsageClientAuth}
	return a.issue(template)
}

func newTemplate(name string, notAfter time.Time) *x509.Certificate {
	start := time.Now()
	if notAfter.Before(start) {
		start = notAfter
	}
	return &x509.Certificate{
		Subject:               pkix.Name{CommonName: name},
		NotBefore:             start.Add(-backdating),
		NotAfter:              notAfter,
		KeyUsage:              x509.KeyUsageDigitalSignature,
		BasicConstraintsValid: true,
	}
}

func (a *Authority) issue(template *x509.Certificate) (Pair, error) {
	key, err := ecdsa.GenerateKey(elliptic.P256(), rand.Reader)
	if err != nil {
		return Pair{}, err
	}
	return a.sign(template, key)
}

func (a *Authority) sign(template *x509.Certificate, key *ecdsa.PrivateKey) (Pair, error) {
	certificate, err := x509.CreateCertificate(rand.Reader, template, a.certificate, key.Public(), a.key)
	if err != nil {
		return Pair{}, fmt.Errorf("cannot issue a certificate for %q: %w", template.Subject.CommonName, err)
	}
	private, err := x509.MarshalPKCS8PrivateKey(key)
	if err != nil {
		return Pair{}, err
	}
	return Pair{
		CertPEM: pem.EncodeToMemory(&pem.Block{Type: "CERTIFICATE", Bytes: certificate}),
		KeyPEM:  pem.EncodeToMemory(&pem.Block{Type: "PRIVATE KEY", Bytes: private}),
	}, nil
}
