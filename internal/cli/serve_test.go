package cli

import (
	"context"
	"net"
	"os"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/hookconform/hookconform/internal/mockserver"
)

const serveTestProfile = "../../internal/mockserver/testdata/acme.yaml"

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
