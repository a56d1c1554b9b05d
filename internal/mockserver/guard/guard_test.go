package guard_test

import (
	"context"
	"errors"
	"net"
	"net/netip"
	"testing"

	"github.com/stretchr/testify/assert"

	"github.com/hookconform/hookconform/internal/mockserver/guard"
)

var errFake = errors.New("this dialler is fake")

// dial returns the addresses that a fake network was asked for, where every name has the given addresses.
func dial(t *testing.T, address string, resolved ...string) (dialled []string, err error) {
	t.Helper()
	_, err = guard.Dialer{
		Lookup: func(context.Context, string, string) (addrs []netip.Addr, err error) {
			for _, text := range resolved {
				addrs = append(addrs, netip.MustParseAddr(text))
			}
			return addrs, nil
		},
		Dial: func(_ context.Context, _, address string) (net.Conn, error) {
			dialled = append(dialled, address)
			return nil, errFake
		},
	}.DialContext(t.Context(), "tcp", address)
	return dialled, err
}

func TestLinkLocalAddressesAreRefusedInEverySpelling(t *testing.T) {
	for _, addr := range []string{
		"169.254.0.9", "::ffff:169.254.0.9", "64:ff9b::a9fe:9", "fe80::9", "fe80::9%eth0", "ff02::9", "fd00:ec2::254", "100.100.100.200",
	} {
		dialled, err := dial(t, net.JoinHostPort(addr, "80"))
		assert.ErrorIs(t, err, guard.ErrRefused, addr)
		assert.Empty(t, dialled, addr)

		dialled, err = dial(t, "name.test:80", "127.0.0.1", addr)
		assert.ErrorIs(t, err, guard.ErrRefused, "a name for %s", addr)
		assert.Empty(t, dialled, "a name for %s", addr)
	}
}

func TestTheCheckedAddressesAreDialledInTurn(t *testing.T) {
	dialled, err := dial(t, "name.test:8080", "::1", "::ffff:127.0.0.1", "192.0.2.1")
	assert.ErrorIs(t, err, errFake)
	assert.Equal(t, []string{"[::1]:8080", "127.0.0.1:8080", "192.0.2.1:8080"}, dialled)
}

func TestANameWithoutAddressesIsAnError(t *testing.T) {
	_, err := dial(t, "name.test:80")
	assert.ErrorContains(t, err, "no such host")
}
