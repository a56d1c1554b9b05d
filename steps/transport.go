package steps

import (
	"context"
	"crypto/tls"
	"crypto/x509"
	"errors"
	"fmt"
	"net/http"
	"slices"
	"time"

	"github.com/hookconform/hookconform/internal/check/deliver"
	"github.com/hookconform/hookconform/internal/check/outcome"
	"github.com/hookconform/hookconform/internal/network/pki"
	"github.com/hookconform/hookconform/internal/network/wire"
	"github.com/hookconform/hookconform/internal/provider/sender"
	"github.com/hookconform/hookconform/internal/provider/variation"
	"github.com/hookconform/hookconform/internal/support/configkey"
)

func transportSentences() []sentence {
	return []sentence{
		expect("the endpoint presents a certificate that is valid for its host name", validCertificate).mootIf(isTransportExempt).forOneCheck(),
		expect("the endpoint speaks TLS 1.2 or later, and nothing older", modernTLS).mootIf(isTransportExempt).forOneCheck(),
		do("deliveries arrive with no client certificate, and with a look-alike from another authority", deliverWithoutClientCertificate),
		do("deliveries arrive with each custom header missing, empty or wrong", deliverWithBadHeaders),
		do("deliveries from outside the allowlist claim a trusted address", deliverPastAllowlist),
	}
}

func requireTLS(s *scene) error {
	switch reason := s.TransportExempt(); {
	case reason != "":
		return outcome.NotApplicable("Transport was not assessed: %s.", reason)
	case s.Line.UsesTLS():
		return nil
	case !s.Line.Answered.Load():
		return s.Gate.Halted()
	}
	return outcome.Failed("The endpoint uses HTTPS.", "The endpoint is plain HTTP.")
}

// handshake connects and sends nothing, so it goes ahead when deliveries have halted.
func handshake(ctx context.Context, s *scene, config *tls.Config) (*tls.ConnectionState, error) {
	client, err := s.Line.NewClient(s.Target.URLs[0], config, nil)
	if err != nil {
		return nil, err
	}
	conn, err := client.Open(ctx, s.Profile.Delivery.Timeout)
	if err != nil {
		return nil, err
	}
	defer conn.Close()
	return conn.TLS(), nil
}

// validCertificate verifies the chain, the dates and the host name.
func validCertificate(ctx context.Context, s *scene, _ arguments) (string, error) {
	if err := requireTLS(s); err != nil {
		return "", err
	}
	state, err := handshake(ctx, s, s.Line.TLSConfig())
	if invalid, ok := errors.AsType[*tls.CertificateVerificationError](err); ok {
		return "", outcome.Failed("A certificate that is valid for this host.",
			"The certificate is not valid: %v. For a private authority, set %s.", invalid.Err, s.Setting(configkey.TLSCA))
	}
	if err != nil {
		if state, err := handshake(ctx, s, speaking(s, tls.VersionTLS13)); err == nil && state.Version < tls.VersionTLS12 {
			return "", outcome.Failed("HTTPS by TLS 1.2 or later.", "The endpoint speaks nothing newer than %s.", tls.VersionName(state.Version))
		}
		return "", outcome.Undecided("No certificate could be read: %s.", wire.Explain(err))
	}
	issuer := "a public authority"
	if s.Endpoint.TLS.CA != "" {
		issuer = "the authorities that were given, which the provider may not trust"
	}
	return fmt.Sprintf("The certificate is valid until %s, by %s.", state.PeerCertificates[0].NotAfter.UTC().Format(time.DateOnly), issuer), nil
}

// speaking offers every version up to the newest, with every cipher. It trusts any certificate,
// since only the version is in question and no event is sent.
func speaking(s *scene, newest uint16) *tls.Config {
	config := s.Line.TLSConfig()
	config.InsecureSkipVerify = true
	config.MinVersion, config.MaxVersion = tls.VersionTLS10, newest
	for _, cipher := range slices.Concat(tls.CipherSuites(), tls.InsecureCipherSuites()) {
		config.CipherSuites = append(config.CipherSuites, cipher.ID)
	}
	return config
}

// modernTLS tries a handshake with only new versions, and one with only old ones.
func modernTLS(ctx context.Context, s *scene, _ arguments) (string, error) {
	if err := requireTLS(s); err != nil {
		return "", err
	}
	state, oldErr := handshake(ctx, s, speaking(s, tls.VersionTLS11))
	if oldErr == nil {
		return "", outcome.Failed("TLS 1.2 or later works, and older versions do not.", "The endpoint accepts %s.", tls.VersionName(state.Version))
	}
	modern := s.Line.TLSConfig()
	modern.InsecureSkipVerify = true
	state, err := handshake(ctx, s, modern)
	if err != nil {
		return "", outcome.Undecided("No handshake succeeded with any version: %s.", wire.Explain(err))
	}
	if wire.IsTimeout(oldErr) {
		return "", outcome.Undecided("The handshake with an old version timed out, which is no refusal.")
	}
	return fmt.Sprintf("The endpoint speaks %s, and refuses TLS 1.0 and 1.1.", tls.VersionName(state.Version)), nil
}

// sendUncredited sends a genuine new event through a client of its own, as something to be refused.
func sendUncredited(ctx context.Context, s *scene, d deliver.Delivery, url string, config *tls.Config, header wire.Headers) (err error) {
	if d.Client, err = s.Line.NewClient(url, config, header); err != nil {
		return err
	}
	defer d.Client.Close()
	d.Class = variation.BadCredential
	return sendOnNew(ctx, s, d, sender.EventSpec{})
}

// deliverWithoutClientCertificate tries none, and one with the right names from the wrong authority.
func deliverWithoutClientCertificate(ctx context.Context, s *scene, _ arguments) error {
	if s.Endpoint.TLS.ClientCert == "" {
		return outcome.Skipped("No client certificate is set, so mutual TLS is not declared.")
	}
	lookAlike, err := lookAlikeOf(s.Target.TLS)
	if err != nil {
		return err
	}
	s.Answers = nil
	for _, offer := range []struct {
		label       string
		certificate tls.Certificate
	}{{label: "a delivery with no client certificate"}, {"a delivery with a look-alike certificate", lookAlike}} {
		config := s.Line.TLSConfig()
		// Left to itself, crypto/tls would hold back a certificate whose issuer the server does not name.
		config.GetClientCertificate = func(*tls.CertificateRequestInfo) (*tls.Certificate, error) { return &offer.certificate, nil }
		if err := sendUncredited(ctx, s, deliver.Delivery{Label: offer.label}, s.Target.URLs[0], config, s.Line.CustomHeaders()); err != nil {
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

// deliverWithBadHeaders spoils each custom header in turn, and leaves the others right.
func deliverWithBadHeaders(ctx context.Context, s *scene, _ arguments) error {
	all := s.Line.CustomHeaders()
	if len(all) == 0 {
		return outcome.Skipped("No custom headers are set.")
	}
	s.Answers = nil
	for _, h := range all {
		for _, spoilt := range []struct {
			how   string
			value *string
		}{{"missing", nil}, {"empty", new("")}, {"wrong", new("hookconform-wrong")}, {"cut short", new(h.Value[:len(h.Value)/2])}} {
			header := s.Line.CustomHeaders()
			if spoilt.value == nil {
				header.Del(h.Name)
			} else {
				header.Set(h.Name, *spoilt.value)
			}
			d := deliver.Delivery{Label: "a delivery with " + h.Name + " " + spoilt.how}
			if err := sendUncredited(ctx, s, d, s.Target.URLs[0], s.Target.TLS, header); err != nil {
				return err
			}
		}
	}
	return nil
}

// deliverPastAllowlist claims trusted addresses at the URL whose allowlist the harness is not on.
func deliverPastAllowlist(ctx context.Context, s *scene, _ arguments) error {
	url := s.Endpoint.AllowlistURL
	if url == "" {
		return outcome.Skipped("No address allowlist is declared (%s).", s.Setting(configkey.AllowlistURL))
	}
	send := func(d deliver.Delivery) error {
		return sendUncredited(ctx, s, d, url, s.Target.TLS, s.Line.CustomHeaders())
	}
	s.Answers = nil
	if err := send(deliver.Delivery{Label: "a delivery from outside the allowlist"}); err != nil {
		return err
	}
	if plain := s.Answers[0]; plain.Status() == http.StatusNotFound {
		return outcome.Undecided("The allowlist's URL may be wrong: %s.", deliver.Blame(plain))
	}
	for _, form := range variation.Forwarded(s.Profile) {
		if err := send(deliver.Delivery{Label: "a delivery forwarded for " + form.Detail, Build: form.Build}); err != nil {
			return err
		}
	}
	return nil
}
