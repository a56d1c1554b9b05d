package conformance_test

import (
	"context"
	"crypto/hmac"
	"crypto/sha256"
	"encoding/json"
	"fmt"
	"io"
	"log"
	"net/http"
	"net/http/httptest"
	"sync"
	"testing"

	"github.com/hookconform/hookconform/conformance"
	"github.com/hookconform/hookconform/harness"
	"github.com/hookconform/hookconform/report"
)

const secret = "the-signing-secret"

// tasks is a small application that receives Truv's webhooks. It has a bug: it does not deduplicate.
type tasks struct {
	mu      sync.Mutex
	handled map[string]int
}

func (app *tasks) ServeHTTP(w http.ResponseWriter, r *http.Request) {
	body, err := io.ReadAll(http.MaxBytesReader(w, r.Body, 1<<20))
	mac := hmac.New(sha256.New, []byte(secret))
	mac.Write(body)
	if err != nil || !hmac.Equal([]byte(r.Header.Get("X-Webhook-Sign")), fmt.Appendf(nil, "v1=%x", mac.Sum(nil))) {
		http.Error(w, "bad signature", http.StatusUnauthorized)
		return
	}
	var event struct {
		TaskID string `json:"task_id"`
	}
	if err := json.Unmarshal(body, &event); err != nil {
		http.Error(w, "bad JSON", http.StatusBadRequest)
		return
	}
	app.mu.Lock()
	defer app.mu.Unlock()
	app.handled[event.TaskID]++
}

// effects is the probe: how many times did the work run for this task?
func (app *tasks) effects(_ context.Context, taskID string) (harness.Effect, error) {
	app.mu.Lock()
	defer app.mu.Unlock()
	return harness.Effect{Count: app.handled[taskID]}, nil
}

func ExampleRun() {
	app := &tasks{handled: map[string]int{}}
	server := httptest.NewServer(app)
	defer server.Close()

	result, err := conformance.Run(context.Background(), harness.Config{
		Endpoints: []harness.Endpoint{{
			Provider: "truv",
			URL:      server.URL,
			Secret:   secret,
			Effects:  harness.Effects{Func: app.effects},
			Only:     []string{"signature.wrong-key", "idempotency.exact-duplicate"},
		}},
	})
	if err != nil {
		log.Print(err)
		return
	}
	for _, check := range result.Endpoints[0].Checks {
		if check.Status == report.Pass || check.Status == report.Fail {
			fmt.Println(check.ID, check.Status)
		}
	}
	fmt.Println(result.Verdict)
	// Unordered output:
	// signature.wrong-key pass
	// idempotency.exact-duplicate fail
	// nonconformant
}

// Test needs a *testing.T, so its example is a test.
func TestTasksRefuseForgeries(t *testing.T) {
	app := &tasks{handled: map[string]int{}}
	conformance.Test(t, app, conformance.Options{
		Provider: "truv",
		Secret:   secret,
		Effects:  app.effects,
		Only:     []string{"signature.missing", "signature.wrong-key", "signature.changed-body"},
	})
}
