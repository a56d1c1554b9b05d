//go:build linux

package e2e

import (
	"crypto/rand"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/hookconform/hookconform/harness"
	"github.com/hookconform/hookconform/internal/dev/testkit"
	"github.com/hookconform/hookconform/internal/endpoint/target"
)

// dockerObjects lists what one harness process owns. Other tests use the engine at the same time.
func dockerObjects(t *testing.T, pid int) (objects []string) {
	filter := fmt.Sprint("--filter=label=hookconform.pid=", pid)
	objects = testkit.Docker(t, "container", "ls", "--quiet", "--all", filter)
	for _, kind := range []string{"network", "volume", "image"} {
		objects = append(objects, testkit.Docker(t, kind, "ls", "--quiet", filter)...)
	}
	return objects
}

func (c deploymentCase) startContainers(t *testing.T, ready string) *invocation {
	return c.start(t, testkit.ScratchContext(t, receiverPackage), fmt.Sprintf(`launch: {dockerfile: Dockerfile, volume: /data, replicas: %d,
  args: [--provider=kyve, "--listen=:${PORT}", "--data=${HOOKCONFORM_DATA_DIR}", --fault=%s],
  path: /webhook, ready: %s, timeout: 10m}`, c.replicas, c.fault, ready))
}

func TestContainersAreCrashedAndReplicated(t *testing.T) {
	t.Parallel()
	eachDeploymentCase(t, func(t *testing.T, c deploymentCase) {
		run := c.startContainers(t, "/healthz")
		c.assertOutcome(t, run)
		assert.NotContains(t, run.stderr.String(), "testcontainers", "the library's log is silenced")
		assert.Empty(t, dockerObjects(t, run.Process.Pid))
	})
}

func TestCtrlCRemovesContainers(t *testing.T) {
	t.Parallel()
	run := durableReceiver.startContainers(t, "/never")
	filter := fmt.Sprint("--filter=label=hookconform.pid=", run.Process.Pid)
	require.Eventually(t, func() bool {
		return strings.Contains(strings.Join(testkit.Docker(t, "ps", "--format={{.Ports}}", filter), " "), "127.0.0.1:")
	}, 3*time.Minute, 100*time.Millisecond)
	assert.Len(t, dockerObjects(t, run.Process.Pid), 4, "a container, the network, the volume and the image")

	require.NoError(t, run.Process.Signal(os.Interrupt))
	assert.Error(t, run.Wait())
	assert.Empty(t, dockerObjects(t, run.Process.Pid))
}

func TestContainersOfAnImage(t *testing.T) {
	t.Parallel()
	image := "hookconform-test-" + strings.ToLower(rand.Text())
	build := exec.Command("docker", "build", "--tag", image, testkit.ScratchContext(t, relayPackage))
	build.Env = append(os.Environ(), "DOCKER_BUILDKIT=0")
	output, err := build.CombinedOutput()
	require.NoError(t, err, string(output))

	t.Run("reach the downstream", func(t *testing.T) { testLaunchedDownstream(t, harness.Launch{Image: image}) })
	t.Run("are read once across a restart", func(t *testing.T) { testLaunchedLog(t, harness.Launch{Image: image}) })
	t.Run("say why they died", func(t *testing.T) {
		_, err := target.Open(t.Context(), harness.Endpoint{Launch: &harness.Launch{Image: image, Args: []string{"no database"}}})
		assert.ErrorContains(t, err, "exited with status 1 before it answered")
		assert.ErrorContains(t, err, "no database")
	})
	assert.Empty(t, dockerObjects(t, os.Getpid()))
	assert.Len(t, testkit.Docker(t, "images", "--quiet", image), 1, "the user's own image must stay")
}

func TestABrokenDockerfileIsExplained(t *testing.T) {
	t.Parallel()
	dir := testkit.ScratchContext(t, relayPackage)
	require.NoError(t, os.Remove(filepath.Join(dir, "endpoint")))
	_, err := target.Open(t.Context(), harness.Endpoint{Launch: &harness.Launch{Dockerfile: filepath.Join(dir, "Dockerfile")}})
	assert.ErrorContains(t, err, "cannot build")
	assert.ErrorContains(t, err, "COPY endpoint")
}
