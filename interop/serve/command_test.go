package serve

import (
	"context"
	"io"
	"net/http"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/hookconform/hookconform/internal/cli"
	"github.com/hookconform/hookconform/interop/internal/servertest"
)

func TestServeTakesItsOptionsAndStopsCleanly(t *testing.T) {
	tokenFile := filepath.Join(t.TempDir(), "token")
	require.NoError(t, os.WriteFile(tokenFile, []byte("\uFEFFthe-token\r\n"), 0o600))
	ctx, stop := context.WithCancel(t.Context())
	defer stop()
	stdout, stdoutWriter := io.Pipe()
	var stderr strings.Builder
	code := make(chan int, 1)
	go func() {
		defer stdoutWriter.Close()
		code <- cli.Execute(ctx, []string{
			"serve", "--listen", "127.0.0.1:0", "--stepped", "--time-scale", "60", "--token-file", tokenFile, "--verbose",
			"--profile", acmeProfile, "--provider-options", "Trébol.retry_waits=1s, 2s",
		}, stdoutWriter, &stderr)
	}()

	mock := servertest.Connect(t, stdout)
	mock.Call("GET /api/clock", nil, http.StatusUnauthorized)
	mock = mock.With("Authorization", "Bearer the-token")
	assert.Equal(t, "[true,60]", mock.Get("/api/clock").Get("[stepped,time_scale]").Raw)
	assert.Equal(t, "[1,2]", mock.Get("/api/providers").Get(`providers.#(name=="trebol").retry_waits_seconds`).Raw)
	mock.Register(servertest.Object{"provider": "acme", "url": servertest.NewReceiver(t, servertest.Status(http.StatusOK)).URL})
	mock.Fire(servertest.Object{"provider": "acme"})

	assert.Zero(t, cli.Execute(ctx, []string{"serve", "ping", mock.URL + "/healthz"}, io.Discard, io.Discard))
	assert.Equal(t, 1, cli.Execute(ctx, []string{"serve", "ping", mock.URL + "/nothing"}, io.Discard, io.Discard))

	stop()
	assert.Zero(t, <-code)
	assert.Contains(t, stderr.String(), "msg=delivered delivery=1 provider=acme type=order.paid")
}
