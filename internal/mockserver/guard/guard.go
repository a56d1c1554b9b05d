// Package guard keeps deliveries away from link-local addresses, where cloud
// machines hand out their credentials to whoever asks.
package guard

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"net"
	"net/netip"
	"time"
)

// ErrRefused marks an address that the server does not connect to.
var ErrRefused = errors.New("link-local and cloud metadata addresses are refused")

// patience is how long one address of a host may take while others are still to try.
const patience = 2 * time.Second

// Check returns an error that wraps ErrRefused if addr must not be dialled.
func Check(addr netip.Addr) error {
	plain := addr.WithZone("").Unmap()
	if netip.MustParsePrefix("64:ff9b::/96").Contains(plain) { // NAT64 reaches the IPv4 address in the last bytes
		plain = netip.AddrFrom4([4]byte(plain.AsSlice()[12:]))
	}
	switch {
	case plain.IsLinkLocalUnicast(), plain.IsLinkLocalMulticast(),
		// These metadata services lie outside the link-local ranges.
		plain == netip.MustParseAddr("fd00:ec2::254"), plain == netip.MustParseAddr("100.100.100.200"):
		return fmt.Errorf("%w (%s)", ErrRefused, plain)
	}
	return nil
}

// Dialer connects only to addresses that pass Check. The zero value uses the real network.
type Dialer struct {
	Lookup func(ctx context.Context, network, host string) ([]netip.Addr, error)
	Dial   func(ctx context.Context, network, address string) (net.Conn, error)
}

// DialContext resolves the host once and dials the addresses that it checked,
// so a name cannot change its answer between the check and the connection.
func (d Dialer) DialContext(ctx context.Context, network, address string) (net.Conn, error) {
	host, port, err := net.SplitHostPort(address)
	if err != nil {
		return nil, err
	}
	addrs, err := d.resolve(ctx, host)
	if err != nil {
		return nil, err
	}
	for _, addr := range addrs {
		if err := Check(addr); err != nil {
			return nil, err
		}
	}
	var firstErr error
	for i, addr := range addrs {
		conn, err := d.dial(ctx, network, net.JoinHostPort(addr.Unmap().String(), port), i == len(addrs)-1)
		if err == nil {
			return conn, nil
		}
		firstErr = cmp.Or(firstErr, err)
	}
	return nil, cmp.Or[error](firstErr, &net.DNSError{Err: "no such host", Name: host, IsNotFound: true})
}

func (d Dialer) resolve(ctx context.Context, host string) ([]netip.Addr, error) {
	if addr, err := netip.ParseAddr(host); err == nil {
		return []netip.Addr{addr}, nil
	}
	if d.Lookup != nil {
		return d.Lookup(ctx, "ip", host)
	}
	return net.DefaultResolver.LookupNetIP(ctx, "ip", host)
}

func (d Dialer) dial(ctx context.Context, network, address string, last bool) (net.Conn, error) {
	if !last {
		var cancel context.CancelFunc
		ctx, cancel = context.WithTimeout(ctx, patience)
		defer cancel()
	}
	if d.Dial != nil {
		return d.Dial(ctx, network, address)
	}
	return new(net.Dialer).DialContext(ctx, network, address)
}
