package serve

import (
	"context"
	"net"
	"net/http"
	"net/netip"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/hookconform/hookconform/internal/mockserver"
	"github.com/hookconform/hookconform/internal/mockserver/guard"
	"github.com/hookconform/hookconform/interop/internal/servertest"
)

func TestStoppingInMidAttemptCostsNoRetry(t *testing.T) {
	options := mockserver.Options{Data: filepath.Join(t.TempDir(), "mock.db")}
	mock := start(t, options)
	receiver := mock.receive(servertest.Hang(), nil)
	mock.Call("POST /api/events", acme, http.StatusAccepted)
	require.Eventually(t, func() bool { return len(receiver.Requests()) == 1 }, servertest.Patience, time.Millisecond)
	mock.stop()

	receiver.Answer(accept)
	mock = start(t, options)
	mock.Advance("0s")
	assert.Equal(t, `["delivered",[1]]`, mock.Get("/api/deliveries/1").Get("[status,attempts.#.number]").Raw)
}

func TestOnlyTheNewestEventsAreRetained(t *testing.T) {
	options := mockserver.Options{Data: filepath.Join(t.TempDir(), "mock.db"), Retain: 2}
	mock := start(t, options)
	receiver := mock.receive(fail, nil)
	mock.Fire(acme)
	receiver.Answer(accept)
	for range 4 {
		mock.Fire(acme)
	}
	mock.stop()
	start(t, options).Await("/api/deliveries", "deliveries.#.id", "[5,4,1]")
}

func TestDataNeedsTheProfilesThatItWasMadeWith(t *testing.T) {
	options := mockserver.Options{Data: filepath.Join(t.TempDir(), "mock.db")}
	mock := start(t, options)
	mock.receive(accept, nil)
	mock.stop()
	_, err := mockserver.New(options)
	assert.ErrorContains(t, err, `the provider "acme": name its file with profile`)
}

// The fixture was written by a stepped server of schema version 1, and is never regenerated.
// Its endpoints are at http://hooks.localhost, which is led to the test's receiver.
func TestADatabaseOfVersion1StillWorks(t *testing.T) {
	fixture, err := os.ReadFile("../../testdata/compat/v1/mock.db")
	require.NoError(t, err)
	data := filepath.Join(t.TempDir(), "mock.db")
	require.NoError(t, os.WriteFile(data, fixture, 0o600))
	receiver := servertest.NewReceiver(t, accept)
	mock := start(t, mockserver.Options{Data: data, Network: guard.Dialer{
		Lookup: func(context.Context, string, string) ([]netip.Addr, error) {
			return []netip.Addr{netip.IPv6Loopback()}, nil
		},
		Dial: func(ctx context.Context, network, _ string) (net.Conn, error) {
			return dialLoopback(ctx, network, strings.TrimPrefix(receiver.URL, "http://"))
		},
	}})

	assert.JSONEq(t, `[
		["kyve", "enabled", ["verification.completed"], ["X-Tenant"], {}],
		["truv", "disabled", [], [], {"drop": 1, "hold": "2s", "seed": 7}]
	]`, mock.Get("/api/endpoints").Get("endpoints.#.[provider,status,events,header_names,faults]").Raw)
	assert.JSONEq(t, `[["dropped", ["drop"], []], ["pending", [], [503, 503]], ["delivered", [], [200]]]`,
		mock.Get("/api/deliveries").Get("deliveries.#.[status,faults,attempts.#.response.status]").Raw)
	assert.Equal(t, "completed", mock.Get("/kyve/v1/verifications/ver_pending").Get("status").Str)

	mock.Advance("")
	require.Len(t, receiver.Requests(), 1)
	retry := receiver.Requests()[0]
	stampedHeader("KYC-Signature", "compat-second-secret")(t, retry)
	assert.Equal(t, []string{"evt_pending", "compat-tenant"}, []string{retry.Header.Get("KYC-Event-Id"), retry.Header.Get("X-Tenant")})
	assert.Equal(t, []time.Duration{30 * time.Second, time.Minute}, servertest.Gaps(mock.Get("/api/deliveries/2")))
}
