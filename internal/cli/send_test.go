package cli

import (
	"bufio"
	"context"
	"crypto/tls"
	"io"
	"log"
	"net/http"
	"net/http/httptest"
	"os"
	"path/filepath"
	"strings"
	"sync/atomic"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/hookconform/hookconform/harness"
	"github.com/hookconform/hookconform/internal/dev/testkit"
	"github.com/hookconform/hookconform/internal/network/pki"
)

const sendSecret = "whsec_send0123456789"

// sendAsStripe runs the command with the secret in the environment.
func sendAsStripe(ctx context.Context, t *testing.T, args ...string) (code int, stdout, stderr string) {
	t.Helper()
	t.Setenv(harness.SecretVariable, sendSecret)
	var out, notes strings.Builder
	code = Execute(ctx, append([]string{"send", "--provider", "stripe"}, args...), &out, &notes)
	return code, out.String(), notes.String()
}

// verifyAsStripe refuses what Stripe's own library refuses.
func verifyAsStripe(w http.ResponseWriter, r *http.Request) {
	body, _ := io.ReadAll(r.Body)
	if !testkit.SignedByStripe(body, r.Header.Get("Stripe-Signature"), sendSecret) {
		http.Error(w, "bad signature", http.StatusUnauthorized)
	}
}

func sendReceiver(t *testing.T, handler http.HandlerFunc) (url string) {
	server := httptest.NewServer(handler)
	t.Cleanup(server.Close)
	return server.URL
}

func sendFile(t *testing.T, content string) (path string) {
	path = filepath.Join(t.TempDir(), "file")
	require.NoError(t, os.WriteFile(path, []byte(content), 0o600))
	return path
}

func TestSendOneEvent(t *testing.T) {
	url := sendReceiver(t, verifyAsStripe)
	code, stdout, _ := sendAsStripe(t.Context(), t, "--url", url, "--event", "invoice.paid", "--event-id", "evt_1", "--resource", "in_1")
	assert.Equal(t, 0, code)
	assert.Regexp(t, `^Event +invoice.paid from Stripe\nEvent id +evt_1\nResource +in_1\nAnswer +200 OK in \S+, acknowledged\n$`, stdout)

	code, stdout, _ = sendAsStripe(t.Context(), t, "--url", url, "--defect", "wrong-key")
	assert.Equal(t, 1, code)
	assert.Regexp(t, `401 Unauthorized in \S+, not acknowledged\nBody +bad signature\n$`, stdout)
}

func TestSendManyEvents(t *testing.T) {
	url := sendReceiver(t, verifyAsStripe)
	code, stdout, _ := sendAsStripe(t.Context(), t, "--url", url, "--count", "50", "--concurrency", "4")
	assert.Equal(t, 0, code)
	assert.Regexp(t, `^Sent +50 in .*\nRate .*\nAcknowledged +50\nLatency +p50 .* p99 .*\nStatus 200 +50\n$`, stdout)

	code, stdout, stderr := sendAsStripe(t.Context(), t, "--url", url, "--count", "3", "--defect", "no-signature", "--rate", "500")
	assert.Equal(t, 1, code)
	assert.Regexp(t, `Status 401 +3`, stdout)
	assert.Contains(t, stderr, "at most 500 events a second")
}

func TestSendRetriesOnTheSchedule(t *testing.T) {
	var requests atomic.Int32
	url := sendReceiver(t, func(w http.ResponseWriter, _ *http.Request) {
		if requests.Add(1) != 3 {
			w.WriteHeader(http.StatusInternalServerError)
		}
	})
	args := []string{"--url", url, "--retry", "--time-scale", "60000", "--provider-options", "retry_waits=1m,2m,3m"}
	code, stdout, _ := sendAsStripe(t.Context(), t, args...)
	assert.Equal(t, 0, code)
	assert.Regexp(t, `500 .*\nRetry +after 1m0s, shortened to 1ms\n.*500 .*\nRetry +after 2m0s.*\n.*200 OK.*\n$`, stdout)

	code, stdout, _ = sendAsStripe(t.Context(), t, args...)
	assert.Equal(t, 1, code)
	assert.Contains(t, stdout, "Stripe makes no further attempt")
	assert.EqualValues(t, 3+4, requests.Load())
}

func TestSendDryRunPrintsARequestThatVerifies(t *testing.T) {
	const body = "{\"n\": 1.0,\r\n\"note\":\"{{é}}\"}\n"
	for flag, value := range map[string]string{
		"--body":     sendFile(t, "\ufeff"+body),
		"--payloads": "own.type=" + sendFile(t, `{"id":"{{event_id}}","type":"{{event_type}}","r":"{{resource_id}}"}`),
	} {
		code, stdout, stderr := sendAsStripe(t.Context(), t, "--dry-run", flag, value)
		require.Equal(t, 0, code, stderr)
		request, err := http.ReadRequest(bufio.NewReader(strings.NewReader(stdout)))
		require.NoError(t, err)
		recorder := httptest.NewRecorder()
		verifyAsStripe(recorder, request)
		assert.Equal(t, 200, recorder.Code)
		assert.Contains(t, stdout, map[string]string{"--body": "\r\n\r\n" + body, "--payloads": `"type":"own.type"`}[flag])
	}
}

func TestSendReadsTheBodyFromStandardInput(t *testing.T) {
	body, err := readSendBody("-", strings.NewReader("\xff\xfe{\x00}\x00"))
	require.NoError(t, err)
	assert.Equal(t, "{}", string(body))
}

func TestSendShowsNoCredentialOrControlCharacter(t *testing.T) {
	t.Setenv("GATE", "header-credential")
	url := sendReceiver(t, func(w http.ResponseWriter, r *http.Request) {
		_, password, _ := r.BasicAuth()
		_, _ = io.WriteString(w, strings.Join([]string{"\x1b[2J", sendSecret, r.Header.Get("X-Gate"), password, r.URL.RawQuery}, " "))
	})
	args := []string{"--url", strings.Replace(url, "//", "//user:url-credential@", 1) + "/?token=query-credential-0123", "--headers-env", "X-Gate=GATE"}

	_, stdout, _ := sendAsStripe(t.Context(), t, args...)
	assert.Contains(t, stdout, `\x1b[2J [redacted] [redacted] [redacted] token=[redacted]`)

	_, stdout, _ = sendAsStripe(t.Context(), t, append(args, "--dry-run")...)
	assert.Contains(t, stdout, "POST /?token=[redacted] ")
	assert.Contains(t, stdout, "X-Gate: [redacted]\r\nAuthorization: Basic [redacted]\r\n")
}

func TestSendOverMutualTLS(t *testing.T) {
	authority, err := pki.NewAuthority("test")
	require.NoError(t, err)
	serverPair, err := authority.Server([]string{"127.0.0.1"}, time.Now().Add(time.Hour))
	require.NoError(t, err)
	certificate, err := serverPair.TLS()
	require.NoError(t, err)
	client, err := authority.Client("provider")
	require.NoError(t, err)
	server := httptest.NewUnstartedServer(http.HandlerFunc(verifyAsStripe))
	server.TLS = &tls.Config{Certificates: []tls.Certificate{certificate}, ClientCAs: authority.Pool(), ClientAuth: tls.RequireAndVerifyClientCert}
	server.Config.ErrorLog = log.New(io.Discard, "", 0)
	server.StartTLS()
	defer server.Close()

	code, _, stderr := sendAsStripe(t.Context(), t, "--url", server.URL, "--tls-ca", sendFile(t, string(authority.CertPEM)),
		"--tls-client-cert", sendFile(t, string(client.CertPEM)), "--tls-client-key", sendFile(t, string(client.KeyPEM)))
	assert.Equal(t, 0, code, stderr)

	for _, more := range [][]string{nil, {"--count", "1000"}} {
		code, _, stderr = sendAsStripe(t.Context(), t, append(more, "--url", server.URL)...)
		assert.Equal(t, 2, code)
		assert.Regexp(t, `could not reach 127.0.0.1:\d+: TLS handshake failed`, stderr)
	}
}

func TestSendInterruptedStillSumsUp(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	defer cancel()
	var requests atomic.Int32
	url := sendReceiver(t, func(http.ResponseWriter, *http.Request) {
		if requests.Add(1) == 3 {
			cancel()
			<-t.Context().Done()
		}
	})
	code, stdout, stderr := sendAsStripe(ctx, t, "--url", url, "--count", "100")
	assert.Equal(t, 3, code)
	assert.Regexp(t, `^Sent +2 in`, stdout)
	assert.Contains(t, stderr, "interrupted")
}

func TestSendRefusesBadUsageBeforeSending(t *testing.T) {
	url := sendReceiver(t, func(http.ResponseWriter, *http.Request) { t.Error("a request was sent") })
	for want, args := range map[string][]string{
		"--url is missing":                   {"--url", ""},
		"--url must start with http":         {"--url", "localhost"},
		`did you mean "wrong-key"`:           {"--defect", "wrong-ky"},
		"does not apply":                     {"--defect", "no-nonce"},
		`no event type "nope"`:               {"--event", "nope"},
		"holds a line break":                 {"--provider", "kyve", "--event-id", "a\nb"},
		"is empty; to send no body":          {"--body", sendFile(t, "")},
		"--secret-file is unusable":          {"--secret-file", sendFile(t, "\n")},
		"cannot be planted":                  {"--body", sendFile(t, "text"), "--defect", "added-field"},
		"--retry and --count cannot be used": {"--retry", "--count", "2"},
		"--concurrency needs --count":        {"--concurrency", "2"},
		"--concurrency must be from 1":       {"--count", "2", "--concurrency", "0"},
		"--count must be at least 1":         {"--count", "0"},
		"--time-scale must be at least 1":    {"--retry", "--time-scale", "0"},
		"--rate must be more than zero":      {"--rate", "0"},
		"send takes only flags":              {"extra"},
	} {
		code, stdout, stderr := sendAsStripe(t.Context(), t, append([]string{"--url", url}, args...)...)
		assert.Equal(t, 2, code, want)
		assert.Contains(t, stderr, want)
		assert.Empty(t, stdout)
	}
}
