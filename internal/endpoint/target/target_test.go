//go:build !windows

package target

import (
	"context"
	"crypto/tls"
	"fmt"
	"net/http"
	"net/http/httptest"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/hookconform/hookconform/harness"
	"github.com/hookconform/hookconform/internal/network/pki"
)

// unused is the address of an endpoint that a test never contacts.
const unused = "http://127.0.0.1/webhook"

func open(t *testing.T, endpoint harness.Endpoint) *Target {
	target, err := Open(t.Context(), endpoint)
	require.NoError(t, err)
	t.Cleanup(func() { assert.NoError(t, target.Close()) })
	return target
}

func writeFile(t *testing.T, content string) string {
	path := filepath.Join(t.TempDir(), "file")
	require.NoError(t, os.WriteFile(path, []byte(content), 0o600))
	return path
}

func TestABareURLOffersNothingElse(t *testing.T) {
	target := open(t, harness.Endpoint{URL: unused, Replicas: []string{unused + "2"}})
	assert.Equal(t, &Target{URLs: []string{unused, unused + "2"}}, target)
}

func TestARelativeProbeGetsTheEndpointsCredentials(t *testing.T) {
	authority, err := pki.NewAuthority("test")
	require.NoError(t, err)
	serverPair, err := authority.Server([]string{"127.0.0.1"}, time.Now().Add(time.Hour))
	require.NoError(t, err)
	certificate, err := serverPair.TLS()
	require.NoError(t, err)
	client, err := authority.Client("provider")
	require.NoError(t, err)

	server := httptest.NewUnstartedServer(http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		user, _, _ := r.BasicAuth()
		fmt.Fprintf(w, `{"count":1,"id":"id","state":"%s %s %s"}`, r.RequestURI, user, r.Header.Get("X-Gateway"))
	}))
	server.TLS = &tls.Config{Certificates: []tls.Certificate{certificate}, ClientCAs: authority.Pool(), ClientAuth: tls.RequireAndVerifyClientCert}
	server.StartTLS()
	defer server.Close()

	endpoint := harness.Endpoint{
		URL:     strings.Replace(server.URL, "//", "//acme:password@", 1) + "/webhook?tenant=1",
		Headers: map[string]string{"x-gateway": "open"},
		TLS: harness.TLS{
			CA:         writeFile(t, "\ufeff"+strings.ReplaceAll(string(authority.CertPEM), "\n", "\r\n")),
			ClientCert: writeFile(t, string(client.CertPEM)), ClientKey: writeFile(t, string(client.KeyPEM)),
		},
	}
	for template, want := range map[string]string{
		"/effects/{resource_id}":              "/effects/r1 acme open",
		server.URL + "/effects/{resource_id}": "/effects/r1  ",
	} {
		endpoint.Effects.URL = template
		effect, err := open(t, endpoint).Probe(t.Context(), "r1")
		require.NoError(t, err)
		assert.Equal(t, want, effect.State)
	}
}

func TestErrorsNameTheProbeOrHook(t *testing.T) {
	target := open(t, harness.Endpoint{
		URL:     unused,
		Effects: harness.Effects{Cmd: "echo $HOOKCONFORM_ENDPOINT_URL; exit 1"},
		Prepare: harness.Hook{Cmd: "exit 2"},
		Fail:    harness.Hook{Func: func(context.Context, string) (string, error) { return "", os.ErrClosed }},
	})
	_, err := target.Probe(t.Context(), "r1")
	assert.EqualError(t, err, "the effect probe exited with status 1: "+unused)
	_, err = target.Prepare(t.Context(), "r1")
	assert.EqualError(t, err, "the prepare hook exited with status 2")
	assert.EqualError(t, target.Fail(t.Context(), "r1"), "the fail hook failed: file already closed")

	cancelled, cancel := context.WithCancel(t.Context())
	cancel()
	_, err = target.Probe(cancelled, "r1")
	assert.ErrorIs(t, err, context.Canceled)
}

func TestALogFileIsAProbe(t *testing.T) {
	path := writeFile(t, "")
	target := open(t, harness.Endpoint{URL: unused, Effects: harness.Effects{Log: &harness.Log{File: path, Pattern: "did {resource_id}"}}})
	require.NoError(t, os.WriteFile(path, []byte("did r1\n"), 0o600))
	effect, err := target.Probe(t.Context(), "r1")
	require.NoError(t, err)
	assert.Equal(t, 1, effect.Count)
}
