package dispatch

import (
	"crypto/tls"
	"crypto/x509"
	"maps"
	"net/netip"
	"slices"
	"strings"
	"time"

	"github.com/hookconform/hookconform/internal/mockserver/guard"
	"github.com/hookconform/hookconform/internal/mockserver/store"
	"github.com/hookconform/hookconform/internal/network/wire"
	"github.com/hookconform/hookconform/internal/provider/sender"
)

// connect makes a record ready for use. It opens no connection yet.
func (d *Dispatcher) connect(record store.Endpoint) (*endpoint, error) {
	p, err := d.options.Providers.Find(record.Provider)
	if err != nil {
		return nil, err
	}
	e := &endpoint{Endpoint: record, profile: p, faultDealer: newFaultDealer(record.Faults)}
	if e.key, err = p.Key(record.Secret); err != nil {
		return nil, Invalid("secret", "%v", err)
	}
	if record.PreviousSecret != "" {
		if e.previousKey, err = p.Key(record.PreviousSecret); err != nil {
			return nil, Invalid("secret", "%v", err)
		}
	}
	options := wire.Options{URL: record.URL, Dial: d.options.Network.DialContext}
	if options.TLS, err = tlsConfig(record.TLS); err != nil {
		return nil, err
	}
	// A first client without the headers tells a bad URL from a bad header.
	if _, err = wire.NewClient(options); err != nil {
		return nil, Invalid("url", "%v", err)
	}
	for _, name := range slices.Sorted(maps.Keys(record.Headers)) {
		options.Header.Add(name, record.Headers[name])
	}
	if e.client, err = wire.NewClient(options); err != nil {
		return nil, Invalid("headers", "%v", err)
	}
	return e, nil
}

func tlsConfig(pems store.TLS) (*tls.Config, error) {
	config := new(tls.Config)
	if pems.CA != "" {
		config.RootCAs = x509.NewCertPool()
		if !config.RootCAs.AppendCertsFromPEM([]byte(pems.CA)) {
			return nil, Invalid("tls.ca", "it must be the text of a PEM certificate, not a path")
		}
	}
	if pems.ClientCert == "" && pems.ClientKey == "" {
		return config, nil
	}
	if !x509.NewCertPool().AppendCertsFromPEM([]byte(pems.ClientCert)) {
		return nil, Invalid("tls.client_cert", "it must be the text of a PEM certificate, not a path")
	}
	pair, err := tls.X509KeyPair([]byte(pems.ClientCert), []byte(pems.ClientKey))
	if err != nil {
		return nil, Invalid("tls.client_key", "it must be the PEM text of the client certificate's key, not encrypted")
	}
	config.Certificates = []tls.Certificate{pair}
	return config, nil
}

// keyLines returns the base64 lines of a PEM key, each of which is hidden wherever it turns up.
func keyLines(key string) []string {
	const shortest = 16 // leaves out the words of the BEGIN and END lines
	return slices.DeleteFunc(strings.Fields(key), func(word string) bool { return len(word) < shortest })
}

func (d *Dispatcher) checkTarget(e *endpoint) error {
	target := e.client.URL()
	// Names are checked when they are dialled. An address can be refused now.
	if addr, err := netip.ParseAddr(target.Hostname()); err == nil {
		if err := guard.Check(addr); err != nil {
			return Invalid("url", "%v", err)
		}
	}
	if e.profile.Delivery.HTTPSOnly && target.Scheme != "https" && !d.options.AllowHTTP && !wire.IsLoopback(target.Host) {
		return Invalid("url", "%s delivers only over HTTPS; use https://, a loopback address or %s", e.profile.Title, d.options.Wording.Of(AllowHTTPKey))
	}
	return nil
}

func checkEvents(e *endpoint) error {
	for _, eventType := range e.Events {
		if _, err := e.profile.Event(eventType); err != nil {
			return Invalid("events", "%v", err)
		}
	}
	return nil
}

// checkHeaders refuses custom headers that would be ignored, or would garble the request.
func checkHeaders(e *endpoint) error {
	own := sender.NewDraft(e.profile, sender.Event{}, [][]byte{e.key}, time.Now()).Retry("", time.Now()).Request().Header
	own.Add("Content-Length", "")
	own.Add("Transfer-Encoding", "")
	for _, name := range slices.Sorted(maps.Keys(e.Headers)) {
		if own.Has(name) {
			return Invalid("headers", "%s is set by the provider", name)
		}
	}
	return nil
}
