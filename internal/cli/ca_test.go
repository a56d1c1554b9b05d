package cli

import (
	"bytes"
	"crypto/tls"
	"crypto/x509"
	"io"
	"net/http"
	"net/http/httptest"
	"os"
	"path/filepath"
	"runtime"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

func executeCA(t *testing.T, args ...string) (code int, output string) {
	var out bytes.Buffer
	code = Execute(t.Context(), append([]string{"ca"}, args...), &out, &out)
	return code, out.String()
}

func TestCAFilesWorkForMutualTLS(t *testing.T) {
	dir := filepath.Join(t.TempDir(), "tls")
	code, output := executeCA(t, "--out", dir, "--client", "Acme", "--server", "localhost,127.0.0.1")
	require.Zero(t, code, output)
	assert.NotContains(t, output, "PRIVATE KEY")

	authority, err := os.ReadFile(filepath.Join(dir, "ca.crt"))
	require.NoError(t, err)
	pool := x509.NewCertPool()
	require.True(t, pool.AppendCertsFromPEM(authority))
	load := func(name string) []tls.Certificate {
		key := filepath.Join(dir, name+".key")
		certificate, err := tls.LoadX509KeyPair(filepath.Join(dir, name+".crt"), key)
		require.NoError(t, err)
		if info, err := os.Stat(key); assert.NoError(t, err) && runtime.GOOS != "windows" {
			assert.Equal(t, os.FileMode(0o600), info.Mode().Perm())
		}
		return []tls.Certificate{certificate}
	}

	server := httptest.NewUnstartedServer(http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		_, _ = io.WriteString(w, r.TLS.PeerCertificates[0].Subject.CommonName)
	}))
	server.TLS = &tls.Config{Certificates: load("server"), ClientCAs: pool, ClientAuth: tls.RequireAndVerifyClientCert}
	server.StartTLS()
	defer server.Close()
	client := http.Client{Transport: &http.Transport{TLSClientConfig: &tls.Config{RootCAs: pool, Certificates: load("client")}}}
	response, err := client.Get(server.URL)
	require.NoError(t, err)
	defer response.Body.Close()
	name, err := io.ReadAll(response.Body)
	require.NoError(t, err)
	assert.Equal(t, "Acme", string(name))
}

func TestCANeverOverwritesAndLeavesNoHalfSet(t *testing.T) {
	dir := t.TempDir()
	key := filepath.Join(dir, "client.key")
	require.NoError(t, os.WriteFile(key, []byte("mine"), 0o600))

	code, output := executeCA(t, "--out", dir)
	assert.Equal(t, 2, code)
	assert.Contains(t, output, "client.key already exists")
	kept, err := os.ReadFile(key)
	require.NoError(t, err)
	assert.Equal(t, "mine", string(kept))
	entries, err := os.ReadDir(dir)
	require.NoError(t, err)
	assert.Len(t, entries, 1)
}

func TestCARefusesAURLForAHost(t *testing.T) {
	code, output := executeCA(t, "--out", t.TempDir(), "--server", "https://localhost:8443")
	assert.Equal(t, 2, code)
	assert.Contains(t, output, "leave out the scheme and the port")
}
