package session

import (
	"context"
	"crypto/tls"
	"crypto/x509"
	"errors"
	"net/http"
	"slices"

	"github.com/hookconform/hookconform/internal/network/pki"
	"github.com/hookconform/hookconform/internal/network/wire"
	"github.com/hookconform/hookconform/internal/provider/sender"
	"github.com/hookconform/hookconform/internal/provider/variation"
)

func (s *Session) usesTLS() bool { return s.clients[0].URL().Scheme == "https" }

// transportExempt says why this target shows nothing about the deployment's TLS, or is empty.
func (s *Session) transportExempt() string {
	switch {
	case s.Target.Launched:
		return "the harness launched the endpoint"
	case !s.usesTLS() && wire.IsLoopback(s.clients[0].URL().Hostname()):
		return "the endpoint is plain HTTP on loopback"
	}
	return ""
}

func (c *Case) requireTLS() error {
	if reason := c.transportExempt(); reason != "" {
		return notApplicable("Transport was not assessed: %s.", reason)
	}
	if c.usesTLS() {
		return nil
	}
	if c.Unreachable() {
		return c.traffic.halted()
	}
	return failed("The endpoint uses HTTPS.", "The endpoint is plain HTTP.")
}

func (s *Session) tlsConfig() *tls.Config {
	if s.Target.TLS == nil {
		return &tls.Config{}
	}
	return s.Target.TLS.Clone()
}

// handshake connects and sends nothing, so it goes ahead when deliveries have halted.
func (c *Case) handshake(ctx context.Context, config *tls.Config) (*tls.ConnectionState, error) {
	client, err := c.newClient(c.Target.URLs[0], config, nil)
	if err != nil {
		return nil, err
	}
	conn, err := client.Open(ctx, c.Profile.Delivery.Timeout)
	if err != nil {
		return nil, err
	}
	defer conn.Close()
	return conn.TLS(), nil
}

// ExpectValidCertificate verifies the chain, the dates and the host name.
func (c *Case) ExpectValidCertificate(ctx context.Context) error {
	if err := c.requireTLS(); err != nil {
		return err
	}
	state, err := c.handshake(ctx, c.tlsConfig())
	if invalid, ok := errors.AsType[*tls.CertificateVerificationError](err); ok {
		return failed("A certificate that is valid for this host.", "The certificate is not valid: %v. For a private authority, set --tls-ca.", invalid.Err)
	}
	if err != nil {
		return undecided("No certificate could be read: %s.", wire.Explain(err))
	}
	issuer := "a public authority"
	if c.Endpoint.TLS.CA != "" {
		issuer = "the authorities that were given, which the provider may not trust"
	}
	c.found("The certificate is valid until %s, by %s.", state.PeerCertificates[0].NotAfter.UTC().Format("2006-01-02"), issuer)
	return nil
}

// ExpectModernTLS tries a handshake with only new versions, and one with only old ones.
func (c *Case) ExpectModernTLS(ctx context.Context) error {
	const expected = "TLS 1.2 or later works, and older versions do not."
	if err := c.requireTLS(); err != nil {
		return err
	}
	// Only the version is in question here, and no event is sent.
	modern := c.tlsConfig()
	modern.InsecureSkipVerify = true
	old := modern.Clone()
	old.MinVersion, old.MaxVersion = tls.VersionTLS10, tls.VersionTLS11
	for _, suite := range slices.Concat(tls.CipherSuites(), tls.InsecureCipherSuites()) {
		old.CipherSuites = append(old.CipherSuites, suite.ID)
	}
	state, oldErr := c.handshake(ctx, old)
	if oldErr == nil {
		return failed(expected, "The endpoint accepts %s.", tls.VersionName(state.Version))
	}
	state, err := c.handshake(ctx, modern)
	if err != nil {
		return undecided("No handshake succeeded with any version: %s.", wire.Explain(err))
	}
	if wire.IsTimeout(oldErr) {
		return undecided("The handshake with an old version timed out, which is no refusal.")
	}
	c.found("The endpoint speaks %s, and refuses TLS 1.0 and 1.1.", tls.VersionName(state.Version))
	return nil
}

// deliverThrough sends a genuine new event through a client of its own, as something to be refused.
func (c *Case) deliverThrough(ctx context.Context, label, url string, config *tls.Config, header wire.Headers, build variation.Build) error {
	client, err := c.newClient(url, config, header)
	if err != nil {
		return err
	}
	defer client.Close()
	e, err := c.newEvent(ctx, sender.EventSpec{})
	if err != nil {
		return err
	}
	a, err := c.send(ctx, delivery{label: label, event: e, build: build, class: variation.BadCredential, client: client})
	if a != nil {
		c.answers = append(c.answers, a)
	}
	return err
}

// DeliverWithoutClientCertificate tries none, and one with the right names from the wrong authority.
func (c *Case) DeliverWithoutClientCertificate(ctx context.Context) error {
	if c.Endpoint.TLS.ClientCert == "" {
		return skipped("No client certificate is set, so mutual TLS is not declared.")
	}
	lookAlike, err := lookAlikeOf(c.Target.TLS)
	if err != nil {
		return err
	}
	c.answers = nil
	for label, certificate := range map[string]*tls.Certificate{"a delivery with no client certificate": {}, "a delivery with a look-alike certificate": &lookAlike} {
		config := c.tlsConfig()
		// Left to itself, crypto/tls would hold back a certificate whose issuer the server does not name.
		config.GetClientCertificate = func(*tls.CertificateRequestInfo) (*tls.Certificate, error) { return certificate, nil }
		if err := c.deliverThrough(ctx, label, c.Target.URLs[0], config, c.customHeaders(), nil); err != nil {
			return err
		}
	}
	return nil
}

func lookAlikeOf(config *tls.Config) (tls.Certificate, error) {
	genuine, err := x509.ParseCertificate(config.Certificates[0].Certificate[0])
	if err != nil {
		return tls.Certificate{}, err
	}
	authority, err := pki.NewAuthority(genuine.Issuer.CommonName)
	if err != nil {
		return tls.Certificate{}, err
	}
	pair, err := authority.Client(genuine.Subject.CommonName)
	if err != nil {
		return tls.Certificate{}, err
	}
	return pair.TLS()
}

// DeliverWithBadHeaders spoils each custom header in turn, and leaves the others right.
func (c *Case) DeliverWithBadHeaders(ctx context.Context) error {
	all := c.customHeaders()
	if len(all) == 0 {
		return skipped("No custom headers are set.")
	}
	c.answers = nil
	for _, h := range all {
		for _, spoilt := range []struct{ how, value string }{
			{"missing", ""}, {"empty", ""}, {"wrong", "hookconform-wrong"}, {"cut short", h.Value[:len(h.Value)/2]},
		} {
			header := c.customHeaders()
			if header.Set(h.Name, spoilt.value); spoilt.how == "missing" {
				header.Del(h.Name)
			}
			if err := c.deliverThrough(ctx, "a delivery with "+h.Name+" "+spoilt.how, c.Target.URLs[0], c.Target.TLS, header, nil); err != nil {
				return err
			}
		}
	}
	return nil
}

// DeliverPastAllowlist claims trusted addresses at the URL whose allowlist the harness is not on.
func (c *Case) DeliverPastAllowlist(ctx context.Context) error {
	url := c.Endpoint.AllowlistURL
	if url == "" {
		return skipped("No address allowlist is declared (--allowlist-url).")
	}
	c.answers = nil
	if err := c.deliverThrough(ctx, "a delivery from outside the allowlist", url, c.Target.TLS, c.customHeaders(), nil); err != nil {
		return err
	}
	if plain := c.answers[0]; plain.status() == http.StatusNotFound {
		return undecided("The allowlist's URL may be wrong: %s.", blame(plain))
	}
	for _, form := range variation.Forwarded(c.Profile) {
		if err := c.deliverThrough(ctx, "a delivery forwarded for "+form.Detail, url, c.Target.TLS, c.customHeaders(), form.Build); err != nil {
			return err
		}
	}
	return nil
}
