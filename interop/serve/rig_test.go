package serve

import (
	"context"
	"crypto/hmac"
	"crypto/sha256"
	"encoding/hex"
	"errors"
	"net"
	"net/http"
	"net/http/httptest"
	"net/netip"
	"sync"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/hookconform/hookconform/internal/mockserver"
	"github.com/hookconform/hookconform/interop/internal/servertest"
)

const secret = "whsec_dGVzdC1zaWduaW5nLXNlY3JldC0wMQ=="

type object = servertest.Object

const acmeProfile = "../../internal/mockserver/testdata/acme.yaml"

// rig is a server that also plays the provider in acmeProfile.
type rig struct {
	servertest.Client
	stop func()
}

// start returns a server with a stepped clock.
func start(t testing.TB, options mockserver.Options) rig {
	t.Helper()
	options.Stepped = true
	return startRunning(t, options)
}

func startRunning(t testing.TB, options mockserver.Options) rig {
	t.Helper()
	options.Profiles = append(options.Profiles, acmeProfile)
	if options.Network.Lookup == nil {
		options.Network.Lookup = func(context.Context, string, string) ([]netip.Addr, error) {
			return nil, errors.New("tests look up no names")
		}
	}
	if options.Network.Dial == nil {
		options.Network.Dial = dialLoopback
	}
	mock, err := mockserver.New(options)
	require.NoError(t, err)
	front := httptest.NewServer(mock)
	stop := sync.OnceFunc(func() {
		assert.NoError(t, mock.Close())
		front.Close()
	})
	t.Cleanup(stop)
	return rig{Client: servertest.Client{T: t, URL: front.URL}, stop: stop}
}

// dialLoopback keeps a test on this machine whatever the code under test does.
func dialLoopback(ctx context.Context, network, address string) (net.Conn, error) {
	if target, err := netip.ParseAddrPort(address); err != nil || !target.Addr().IsLoopback() {
		return nil, errors.New("tests dial only loopback")
	}
	return new(net.Dialer).DialContext(ctx, network, address)
}

// receive registers a new receiver, for acme unless the settings name another provider.
func (r rig) receive(answer http.Handler, settings object) *servertest.Receiver {
	r.T.Helper()
	receiver := servertest.NewReceiver(r.T, answer)
	endpoint := object{"provider": "acme", "url": receiver.URL, "secret": secret}
	for key, value := range settings {
		endpoint[key] = value
	}
	r.Register(endpoint)
	return receiver
}

var (
	accept = servertest.Status(http.StatusOK)
	fail   = servertest.Status(http.StatusInternalServerError)
	acme   = object{"provider": "acme"}
)

func eventIDs(receiver *servertest.Receiver) (ids []string) {
	for _, request := range receiver.Requests() {
		ids = append(ids, request.Header.Get("Acme-Event"))
	}
	return ids
}

// The tests verify signatures with the standard library, and share no code with the signer.
func sum(key, content string) []byte {
	mac := hmac.New(sha256.New, []byte(key))
	mac.Write([]byte(content))
	return mac.Sum(nil)
}

func hexSum(key, content string) string { return hex.EncodeToString(sum(key, content)) }
