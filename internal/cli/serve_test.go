package cli

import (
	"context"
	"io"
	"net"
	"net/http"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/hookconform/hookconform/internal/mockserver"
	"github.com/hookconform/hookconform/internal/mockserver/servertest"
)

const serveTestProfile = "../../internal/mockserver/testdata/acme.yaml"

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
		code <- Execute(ctx, []string{
			"serve", "--listen", "127.0.0.1:0", "--stepped", "--time-scale", "60", "--token-file", tokenFile, "--verbose",
			"--profile", serveTestProfile, "--provider-options", "Trébol.retry_waits=1s, 2s",
		}, stdoutWriter, &stderr)
	}()

	mock := servertest.Connect(t, stdout)
	mock.Call("GET /api/clock", nil, http.StatusUnauthorized)
	mock = mock.With("Authorization", "Bearer the-token")
	assert.Equal(t, "[true,60]", mock.Get("/api/clock").Get("[stepped,time_scale]").Raw)
	assert.Equal(t, "[1,2]", mock.Get("/api/providers").Get(`providers.#(name=="trebol").retry_waits_seconds`).Raw)
	mock.Register(servertest.Object{"provider": "acme", "url": servertest.NewReceiver(t, servertest.Status(http.StatusOK)).URL})
	mock.Fire(servertest.Object{"provider": "acme"})

	assert.Zero(t, Execute(ctx, []string{"serve", "ping", mock.URL + "/healthz"}, io.Discard, io.Discard))
	assert.Equal(t, 1, Execute(ctx, []string{"serve", "ping", mock.URL + "/nothing"}, io.Discard, io.Discard))

	stop()
	assert.Zero(t, <-code)
	assert.Contains(t, stderr.String(), "msg=delivered delivery=1 provider=acme type=order.paid")
}

func TestServeExplainsBadUsage(t *testing.T) {
	t.Setenv(mockserver.TokenVariable, "")
	taken, err := net.Listen("tcp", "127.0.0.1:0")
	require.NoError(t, err)
	defer taken.Close()
	stopped, stop := context.WithCancel(t.Context())
	stop() // so that a server which should not have started ends at once

	for args, want := range map[string]string{
		"--listen 0.0.0.0:0":                "set HOOKCONFORM_TOKEN",
		"--listen :0":                       "set HOOKCONFORM_TOKEN",
		"--listen 8025":                     "is not HOST:PORT",
		"--listen " + taken.Addr().String(): "cannot listen on",
		"--time-scale 0":                    "above 0",
		"--time-scale NaN":                  "above 0",
		"--retain 0":                        "at least 1",
		"--data no/such/folder/mock.db":     "cannot use no/such/folder/mock.db for data",
		"--profile stripe":                  "cannot read ./stripe",
		"--token-file " + os.DevNull:        "holds no token",
		"--provider-options timeout=1s":     "PROVIDER.OPTION=VALUE",
		"--provider-options kyve.waits=1s":  `no provider option "waits"`,
		"--provider-options kyev.a=b":       `did you mean "kyve"`,
		"--profile " + serveTestProfile + " --profile " + serveTestProfile: "both describe the provider acme",
	} {
		var output strings.Builder
		code := Execute(stopped, append([]string{"serve", "--listen", "127.0.0.1:0"}, strings.Fields(args)...), &output, &output)
		assert.Equal(t, 2, code, args)
		assert.Contains(t, output.String(), want, args)
	}
}
