// Package customprovider_test runs the example of docs/profiles.md exactly as it is printed there.
package customprovider_test

import (
	"context"
	"crypto/hmac"
	"crypto/sha256"
	"encoding/hex"
	"encoding/json"
	"io"
	"net/http"
	"net/http/httptest"
	"os"
	"strconv"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/hookconform/hookconform/conformance"
	"github.com/hookconform/hookconform/harness"
	"github.com/hookconform/hookconform/report"
)

const secret = "a-secret-for-this-test-only"

// receiver is an endpoint for Acme Pay.
type receiver struct {
	repeatsRefunds bool

	mu      sync.Mutex
	seen    map[string]bool
	effects map[string]int
}

func (r *receiver) ServeHTTP(w http.ResponseWriter, request *http.Request) {
	body, err := io.ReadAll(http.MaxBytesReader(w, request.Body, 1<<20))
	if err != nil || !genuine(request.Header, body) {
		w.WriteHeader(http.StatusUnauthorized)
		return
	}
	var event struct{ ID, Type, Payment string }
	if json.Unmarshal(body, &event) != nil {
		w.WriteHeader(http.StatusBadRequest)
		return
	}
	r.mu.Lock()
	defer r.mu.Unlock()
	if !r.seen[event.ID] || r.repeatsRefunds && event.Type == "payment.refunded" {
		r.seen[event.ID] = true
		r.effects[event.Payment]++
	}
}

func genuine(header http.Header, body []byte) bool {
	timestamp := header.Get("Acme-Timestamp")
	seconds, err := strconv.ParseInt(timestamp, 10, 64)
	if err != nil || time.Since(time.Unix(seconds, 0)).Abs() > 5*time.Minute {
		return false
	}
	mac := hmac.New(sha256.New, []byte(secret))
	mac.Write([]byte(timestamp + "."))
	mac.Write(body)
	return hmac.Equal([]byte(header.Get("Acme-Signature")), []byte("v1="+hex.EncodeToString(mac.Sum(nil))))
}

func (r *receiver) probe(_ context.Context, payment string) (harness.Effect, error) {
	r.mu.Lock()
	defer r.mu.Unlock()
	return harness.Effect{Count: r.effects[payment]}, nil
}

// run returns the verdict, and the ids of the checks by their status.
func run(t *testing.T, r *receiver) (report.Verdict, map[report.Status][]string) {
	r.seen, r.effects = map[string]bool{}, map[string]int{}
	server := httptest.NewServer(r)
	defer server.Close()

	result, err := conformance.Run(t.Context(), harness.Config{
		Features: []string{"features"},
		Endpoints: []harness.Endpoint{{
			Provider: "./acme.yaml", URL: server.URL, Secret: secret,
			Effects: harness.Effects{Func: r.probe}, Skip: []string{"timing"}, Settle: time.Minute,
		}},
	})
	require.NoError(t, err)
	byStatus := map[report.Status][]string{}
	for _, check := range result.Endpoints[0].Checks {
		byStatus[check.Status] = append(byStatus[check.Status], check.ID)
	}
	return result.Verdict, byStatus
}

func TestACorrectReceiverIsConformant(t *testing.T) {
	verdict, checks := run(t, &receiver{})
	assert.Equal(t, report.Conformant, verdict)
	assert.Empty(t, checks[report.Fail])
	assert.Subset(t, checks[report.Pass], []string{"acme.refund-once", "signature.wrong-key", "timestamp.too-old"})
}

func TestTheCustomScenarioCatchesARepeatedRefund(t *testing.T) {
	verdict, checks := run(t, &receiver{repeatsRefunds: true})
	assert.Equal(t, report.Nonconformant, verdict)
	assert.Contains(t, checks[report.Fail], "acme.refund-once")
}

func TestTheManualShowsTheseFilesInUnder40Lines(t *testing.T) {
	manual, err := os.ReadFile("../../docs/profiles.md")
	require.NoError(t, err)
	lines := 0
	for path, language := range map[string]string{"acme.yaml": "yaml", "features/refunds.feature": "gherkin"} {
		text, err := os.ReadFile(path)
		require.NoError(t, err)
		assert.Contains(t, string(manual), "```"+language+"\n"+string(text)+"```")
		lines += strings.Count(string(text), "\n")
	}
	assert.Less(t, lines, 40)
}
