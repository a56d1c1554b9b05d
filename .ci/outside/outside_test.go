// Package outside is copied into a module of its own by install-test, to show that the
// public packages can be used without anything internal.
package outside

import (
	"bytes"
	"context"
	"crypto/hmac"
	"crypto/sha256"
	"fmt"
	"io"
	"net/http"
	"net/http/httptest"
	"sync"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/hookconform/hookconform/conformance"
	"github.com/hookconform/hookconform/harness"
	"github.com/hookconform/hookconform/mockproviders"
	"github.com/hookconform/hookconform/report"
)

const (
	secret = "an-outside-secret"
	check  = "signature.wrong-key"
)

// inbox keeps the Truv events that it accepts.
type inbox struct {
	trusting bool

	mu     sync.Mutex
	bodies []byte
}

func (i *inbox) ServeHTTP(w http.ResponseWriter, r *http.Request) {
	body, _ := io.ReadAll(r.Body)
	mac := hmac.New(sha256.New, []byte(secret))
	mac.Write(body)
	if !i.trusting && !hmac.Equal([]byte(r.Header.Get("X-Webhook-Sign")), fmt.Appendf(nil, "v1=%x", mac.Sum(nil))) {
		w.WriteHeader(http.StatusUnauthorized)
		return
	}
	i.mu.Lock()
	defer i.mu.Unlock()
	i.bodies = append(i.bodies, body...)
}

func (i *inbox) effects(_ context.Context, resourceID string) (harness.Effect, error) {
	i.mu.Lock()
	defer i.mu.Unlock()
	return harness.Effect{Count: bytes.Count(i.bodies, []byte(resourceID))}, nil
}

func TestMockProvider(t *testing.T) {
	handler, recorder := &inbox{}, httptest.NewRecorder()
	truv := mockproviders.Must(mockproviders.New("truv", secret))
	handler.ServeHTTP(recorder, mockproviders.Must(truv.Request("/", mockproviders.Event{Resource: "task-1"})))
	assert.Equal(t, http.StatusOK, recorder.Code)
	assert.Contains(t, string(handler.bodies), "task-1")
}

func TestVerifyingHandlerPasses(t *testing.T) {
	handler := &inbox{}
	result := conformance.Test(t, handler, conformance.Options{Provider: "truv", Secret: secret, Effects: handler.effects, Only: []string{check}})
	assert.Equal(t, report.Pass, statusOfCheck(result))
}

func TestTrustingHandlerFails(t *testing.T) {
	handler := &inbox{trusting: true}
	server := httptest.NewServer(handler)
	defer server.Close()
	result, err := conformance.Run(t.Context(), harness.Config{Endpoints: []harness.Endpoint{{
		Provider: "truv", URL: server.URL, Secret: secret, Effects: harness.Effects{Func: handler.effects}, Only: []string{check},
	}}})
	require.NoError(t, err)
	assert.Equal(t, report.Fail, statusOfCheck(result))
}

func statusOfCheck(result *report.Report) report.Status {
	for _, ran := range result.Endpoints[0].Checks {
		if ran.ID == check {
			return ran.Status
		}
	}
	return ""
}
