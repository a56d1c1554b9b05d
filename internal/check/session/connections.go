package session

import (
	"context"
	"crypto/tls"
	"maps"
	"slices"
	"time"

	"github.com/hookconform/hookconform/internal/network/wire"
	"github.com/hookconform/hookconform/internal/provider/sender"
)

// connect makes the clients afresh. Without keepAlive, each request asks for its connection to be closed.
func (s *Session) connect(keepAlive bool) (err error) {
	s.Close()
	header := s.customHeaders()
	if !keepAlive {
		header.Add("Connection", "close")
	}
	s.keepAlive = keepAlive
	s.Target.KeepAlive(keepAlive)
	s.clients = make([]*wire.Client, 0, len(s.Target.URLs))
	for _, url := range s.Target.URLs {
		// Most connections carry one request, so their handshakes are worth shortening.
		config := s.tlsConfig()
		config.ClientSessionCache = tls.NewLRUClientSessionCache(0)
		client, err := s.newClient(url, config, header)
		if err != nil {
			return err
		}
		s.clients = append(s.clients, client)
	}
	if a := s.first.answer; a != nil && a.response != nil && a.response.URL != "" {
		s.redirected, err = s.clients[0].At(a.response.URL)
	}
	return err
}

// chooseKeepAlive reuses connections only if an idle one does not hold up the others,
// as it does with a server that serves one connection at a time.
func (c *Case) chooseKeepAlive(ctx context.Context) error {
	idle, err := c.clients[0].Open(ctx, c.Profile.Delivery.Timeout)
	if err != nil {
		return c.connect(false)
	}
	defer idle.Close()
	release := time.AfterFunc(min(time.Second+4*c.first.answer.took(), c.Profile.Delivery.Timeout/2), idle.Close)
	a, err := c.sendNew(ctx, delivery{label: "a genuine delivery beside an idle connection"}, sender.EventSpec{})
	if err != nil {
		return err
	}
	if a.refused() {
		c.hitches.byChance(a)
	}
	return c.connect(release.Stop())
}

// direct is the client that reaches the application without a redirect, for requests that cannot follow one.
func (s *Session) direct(client *wire.Client) *wire.Client {
	if client == s.clients[0] && s.redirected != nil {
		return s.redirected
	}
	return client
}

// Close drops the session's idle connections. Later requests each use a new one.
func (s *Session) Close() {
	for _, client := range s.clients {
		client.Close()
	}
	if s.redirected != nil {
		s.redirected.Close()
	}
}

func (s *Session) newClient(url string, config *tls.Config, header wire.Headers) (*wire.Client, error) {
	return wire.NewClient(wire.Options{URL: url, TLS: config, Header: header, SendOnce: true, ResponseTime: s.first.responseTime})
}

func (s *Session) customHeaders() (header wire.Headers) {
	for _, name := range slices.Sorted(maps.Keys(s.Endpoint.Headers)) {
		header.Add(name, s.Endpoint.Headers[name])
	}
	return header
}
