package target

import (
	"crypto/tls"
	"crypto/x509"
	"errors"
	"fmt"

	"github.com/hookconform/hookconform/harness"
	"github.com/hookconform/hookconform/internal/support/textfile"
)

func loadTLS(files harness.TLS) (config *tls.Config, err error) {
	if files == (harness.TLS{}) {
		return nil, nil
	}
	config = &tls.Config{}
	if files.CA != "" {
		if config.RootCAs, err = loadAuthorities(files.CA); err != nil {
			return nil, err
		}
	}
	if files.ClientCert != "" || files.ClientKey != "" {
		certificate, err := loadClientCertificate(files.ClientCert, files.ClientKey)
		if err != nil {
			return nil, err
		}
		config.Certificates = []tls.Certificate{certificate}
	}
	return config, nil
}

// loadAuthorities adds to the system's authorities, since a probe may live on another host.
func loadAuthorities(path string) (*x509.CertPool, error) {
	text, err := textfile.Read(path)
	if err != nil {
		return nil, fmt.Errorf("tls.ca: %w", err)
	}
	pool, err := x509.SystemCertPool()
	if err != nil {
		pool = x509.NewCertPool()
	}
	if !pool.AppendCertsFromPEM(text) {
		return nil, fmt.Errorf("tls.ca: %s holds no PEM certificate", path)
	}
	return pool, nil
}

func loadClientCertificate(certPath, keyPath string) (tls.Certificate, error) {
	if certPath == "" || keyPath == "" {
		return tls.Certificate{}, errors.New("tls.client_cert and tls.client_key must be given together")
	}
	certPEM, err := textfile.Read(certPath)
	if err != nil {
		return tls.Certificate{}, fmt.Errorf("tls.client_cert: %w", err)
	}
	keyPEM, err := textfile.Read(keyPath)
	if err != nil {
		return tls.Certificate{}, fmt.Errorf("tls.client_key: %w", err)
	}
	certificate, err := tls.X509KeyPair(certPEM, keyPEM)
	if err != nil {
		return tls.Certificate{}, fmt.Errorf("%s and %s are not a PEM certificate and its unencrypted key (%w)", certPath, keyPath, err)
	}
	return certificate, nil
}
