//go:build !windows

package e2e

import (
	"cmp"
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/hookconform/hookconform/report"
)

const receiverPackage = "./fixtures/cmd/receiver"

// deploymentCase is a fault of the reference receiver, and what the deployment checks must make of it.
type deploymentCase struct {
	fault    string
	replicas int
	checks   []string
	status   report.Status
	exit     int
}

var durableReceiver = deploymentCase{
	"", 2, []string{"idempotency.restart", "idempotency.replicas", "retry.crash", "signature.secret-in-log"}, report.Pass, report.ExitOK,
}

func eachDeploymentCase(t *testing.T, test func(*testing.T, deploymentCase)) {
	for _, c := range []deploymentCase{
		durableReceiver,
		{"dedupe-in-memory", 2, []string{"idempotency.restart", "idempotency.replicas"}, report.Fail, report.ExitFailed},
		{"ack-before-store", 1, []string{"retry.crash"}, report.Fail, report.ExitFailed},
	} {
		t.Run(cmp.Or(c.fault, "durable"), func(t *testing.T) {
			t.Parallel()
			test(t, c)
		})
	}
}

// start runs the case's checks in dir. The keys that say where the endpoint is are YAML in flow style.
func (c deploymentCase) start(t *testing.T, dir, endpoint string, env ...string) *invocation {
	// The receiver works before it answers, so a short settle time only ends the wait for lost events.
	config := fmt.Sprintf("version: 1\nendpoints: [{provider: kyve, settle: 300ms, effects: {url: '/effects/{resource_id}'}, %s}]\n", endpoint)
	require.NoError(t, os.WriteFile(filepath.Join(dir, "hookconform.yaml"), []byte(config), 0o600))
	call := prepareCommand(t, dir, "run", "--config=hookconform.yaml", "--only="+strings.Join(c.checks, ","), "--report=json=report.json")
	call.Env = append(append(call.Env, env...), "TMPDIR="+dir)
	// A test that fails early must let the run clean up.
	call.Cancel = func() error { return call.Process.Signal(os.Interrupt) }
	require.NoError(t, call.Start())
	t.Cleanup(func() { _ = call.Wait() })
	return call
}

func (c deploymentCase) assertOutcome(t *testing.T, call *invocation) {
	judged := call.expectExit(t, c.exit).saved(t, "report.json").Endpoints[0]
	for _, id := range c.checks {
		check := savedCheck(t, judged, id)
		assert.Equal(t, c.status, check.Status, "%s: %s", id, check.Message)
	}
}
