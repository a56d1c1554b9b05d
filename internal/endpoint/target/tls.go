package target

import (
	"crypto/tls"
	"crypto/x509"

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
		return nil, mistake("tls.ca", "is unusable: %v", err)
	}
	pool, err := x509.SystemCertPool()
	if err != nil {
		pool = x509.NewCertPool()
	}
	if !pool.AppendCertsFromPEM(text) {
		return nil, mistake("tls.ca", "names %s, which holds no PEM certificate", path)
	}
	return pool, nil
}

func loadClientCertificate(certPath, keyPath string) (tls.Certificate, error) {
	certPEM, err := textfile.Read(certPath)
	if err != nil {
		return tls.Certificate{}, mistake("tls.client_cert", "is unusable: %v", err)
	}
	keyPEM, err := textfile.Read(keyPath)
	if err != nil {
		return tls.Certificate{}, mistake("tls.client_key", "is unusable: %v", err)
	}
	certificate, err := tls.X509KeyPair(certPEM, keyPEM)
	if err != nil {
		return tls.Certificate{}, mistake("tls.client_key", "is unusable: %s and %s are not a PEM certificate and its unencrypted key (%v)", certPath, keyPath, err)
	}
	return certificate, nil
}
