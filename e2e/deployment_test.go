//go:build !windows

package e2e

import (
	"bytes"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/hookconform/hookconform/internal/testkit"
	"github.com/hookconform/hookconform/report"
)

const (
	deploymentSecret = "whsec_deployment_test_secret"
	deploymentChecks = "idempotency.restart,idempotency.replicas,retry.crash,signature.secret-in-log"
	receiverPackage  = "./fixtures/cmd/receiver"
)

// deploymentFaults maps a fault of the reference receiver to the only deployment checks that it fails.
var deploymentFaults = map[string][]string{
	"":                 nil,
	"dedupe-in-memory": {"idempotency.restart", "idempotency.replicas"},
	"ack-before-store": {"retry.crash"},
}

// deploymentRun is the built command at work on one kyve endpoint.
type deploymentRun struct {
	*exec.Cmd
	output bytes.Buffer
}

// startDeploymentRun takes the rest of the endpoint as YAML in flow style. Its commands run in dir.
func startDeploymentRun(t *testing.T, dir, endpoint, checks string) *deploymentRun {
	config := fmt.Sprintf("version: 1\nendpoints: [{provider: kyve, settle: 2m, %s}]\n", endpoint)
	require.NoError(t, os.WriteFile(filepath.Join(dir, "hookconform.yaml"), []byte(config), 0o600))
	run := &deploymentRun{Cmd: exec.Command(testkit.Binary(t), "run", "--config", "hookconform.yaml", "--only", checks, "--report", "json=report.json")}
	run.Dir, run.Stdout, run.Stderr = dir, &run.output, &run.output
	run.Env = append(os.Environ(), "HOOKCONFORM_SECRET="+deploymentSecret)
	require.NoError(t, run.Start())
	t.Cleanup(func() {
		_ = run.Process.Signal(os.Interrupt) // for a test that failed before the run ended
		_ = run.Wait()
	})
	return run
}

// checks waits for the run and returns the checks that it made, by status.
func (r *deploymentRun) checks(t *testing.T) map[report.Status][]string {
	_ = r.Wait() // the exit code follows from the report
	saved, err := report.Load(filepath.Join(r.Dir, "report.json"))
	require.NoError(t, err, r.output.String())
	assert.NotContains(t, r.output.String(), deploymentSecret)
	byStatus := map[report.Status][]string{}
	for _, check := range saved.Endpoints[0].Checks {
		byStatus[check.Status] = append(byStatus[check.Status], check.ID)
	}
	return byStatus
}

func (r *deploymentRun) assertFailsOnly(t *testing.T, failing []string) {
	checks := r.checks(t)
	assert.ElementsMatch(t, failing, checks[report.Fail], r.output.String())
	assert.ElementsMatch(t, strings.Split(deploymentChecks, ","), append(checks[report.Pass], checks[report.Fail]...), r.output.String())
}
