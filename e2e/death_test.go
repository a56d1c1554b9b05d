//go:build !windows

package e2e

import (
	"fmt"
	"io"
	"net/http"
	"strings"
	"sync/atomic"
	"testing"

	"github.com/stretchr/testify/assert"

	"github.com/hookconform/hookconform/internal/dev/reporttest"
	"github.com/hookconform/hookconform/internal/dev/testkit"
	"github.com/hookconform/hookconform/report"
)

func assertNotExcused(t *testing.T, call *invocation) {
	t.Helper()
	saved := call.expectExit(t, report.ExitIncomplete).saved(t, "r.json")
	assert.Equal(t, report.Incomplete, saved.Verdict)
	assert.True(t, saved.Endpoints[0].Untestable)
	assert.Contains(t, call.stdout.String(), "could not be tested to the end")
	assert.Contains(t, reporttest.Render(t, saved, "junit"), "<error")
}

func TestAnEndpointThatNeverComesBackFromACrashIsNotExcused(t *testing.T) {
	t.Parallel()
	staleLock := fmt.Sprintf(`mkdir "$HOOKCONFORM_DATA_DIR/lock" && exec '%s' --provider stripe --data "$HOOKCONFORM_DATA_DIR"`, testkit.Build(t, receiverPackage))
	line := "run --provider stripe --effects-url /effects/{resource_id} --launch-path /webhook --only delivery.genuine,idempotency.restart " +
		"--settle 1s --allow-incomplete --report json=r.json --launch-cmd"
	assertNotExcused(t, prepareCommand(t, t.TempDir(), append(strings.Fields(line), staleLock)...))
}

// Only a should is left to notice, and the probe outlives the endpoint, as a database would.
func TestAnEndpointThatTheLastCheckKillsIsNotExcused(t *testing.T) {
	t.Parallel()
	app, dead := trevexReceiver(t), atomic.Bool{}
	address := serveHandler(t, http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		body, _ := io.ReadAll(r.Body)
		r.Body = io.NopCloser(strings.NewReader(string(body)))
		if string(body) == "null" {
			dead.Store(true)
		}
		if dead.Load() && r.Method == http.MethodPost {
			hangUp(w, r)
		}
		app.ServeHTTP(w, r)
	}))
	line := "run --provider trevex --effects-url /effects/{resource_id} --only delivery.genuine,robustness --settle 1s --allow-incomplete --report json=r.json --url " + address + "/webhook"
	assertNotExcused(t, prepareCommand(t, t.TempDir(), strings.Fields(line)...))
}
