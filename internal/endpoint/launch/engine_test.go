//go:build linux

package launch

import (
	"crypto/sha256"
	"errors"
	"fmt"
	"io"
	"net"
	"net/http"
	"net/http/httptest"
	"os"
	"path"
	"path/filepath"
	"sync"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"github.com/testcontainers/testcontainers-go"

	"github.com/hookconform/hookconform/harness"
)

// fakeEngine answers on a socket of its own as an engine that has every image.
type fakeEngine struct {
	host string
	// asked has the last two steps of each path that was asked for, such as "networks/create".
	asked sync.Map
}

func newFakeEngine(t *testing.T, securityOption string) *fakeEngine {
	// The test's own folder may have too long a name for a socket.
	dir, err := os.MkdirTemp("", "engine")
	require.NoError(t, err)
	t.Cleanup(func() { os.RemoveAll(dir) })
	engine := &fakeEngine{host: "unix://" + filepath.Join(dir, "docker.sock")}
	listener, err := net.Listen("unix", filepath.Join(dir, "docker.sock"))
	require.NoError(t, err)
	server := &httptest.Server{Listener: listener, Config: &http.Server{Handler: http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		_, _ = io.Copy(io.Discard, r.Body)
		engine.asked.Store(path.Base(path.Dir(r.URL.Path))+"/"+path.Base(r.URL.Path), true)
		w.Header().Set("Api-Version", "1.44")
		w.Header().Set("Content-Type", "application/json")
		if r.Method == http.MethodDelete {
			fmt.Fprint(w, "[]")
			return
		}
		fmt.Fprintf(w, `{"Id": "made", "SecurityOptions": [%q]}`, securityOption)
	})}}
	server.Start()
	t.Cleanup(server.Close)
	return engine
}

func (e *fakeEngine) wasAsked(what string) bool {
	_, asked := e.asked.Load(what)
	return asked
}

// useDockerContexts gives the test a Docker configuration of its own, with these hosts by their contexts' names.
func useDockerContexts(t *testing.T, current string, hosts map[string]string) {
	dir := t.TempDir()
	for name, value := range map[string]string{"DOCKER_CONFIG": dir, "DOCKER_HOST": "", "DOCKER_CONTEXT": "", "DOCKER_CERT_PATH": "", reaperVariable: "true"} {
		t.Setenv(name, value)
	}
	require.NoError(t, os.WriteFile(filepath.Join(dir, "config.json"), fmt.Appendf(nil, `{"currentContext": %q}`, current), 0o600))
	for name, host := range hosts {
		folder := filepath.Join(dir, "contexts", "meta", fmt.Sprintf("%x", sha256.Sum256([]byte(name))))
		require.NoError(t, os.MkdirAll(folder, 0o700))
		require.NoError(t, os.WriteFile(filepath.Join(folder, "meta.json"), fmt.Appendf(nil, `{"Name": %q, "Endpoints": {"docker": {"Host": %q}}}`, name, host), 0o600))
	}
}

var errNotDiscovered = errors.New("permission denied on the usual socket")

func discoverNothing() (*testcontainers.DockerProvider, error) { return nil, errNotDiscovered }

func TestTheEngineIsChosenAsTheDockerCommandChoosesIt(t *testing.T) {
	current, named, direct := newFakeEngine(t, ""), newFakeEngine(t, ""), newFakeEngine(t, "")
	useDockerContexts(t, "current", map[string]string{"current": current.host, "named": named.host})
	assertUsed := func(engine *fakeEngine) {
		t.Helper()
		require.False(t, engine.wasAsked("containers/create"))
		c, err := newContainers(t.Context(), harness.Launch{Image: "app"}, discoverNothing)
		require.NoError(t, err)
		assert.NoError(t, c.create(t.Context(), firstPort, settings{}))
		assert.NoError(t, c.close(t.Context()))
		assert.True(t, engine.wasAsked("containers/create"))
	}
	assertUsed(current)
	t.Setenv("DOCKER_CONTEXT", "named")
	assertUsed(named)
	t.Setenv("DOCKER_HOST", direct.host)
	assertUsed(direct)
}

func TestAChosenEngineBuildsTheImage(t *testing.T) {
	engine := newFakeEngine(t, "")
	useDockerContexts(t, "", nil)
	t.Setenv("DOCKER_HOST", engine.host)
	dockerfile := filepath.Join(t.TempDir(), "Dockerfile")
	require.NoError(t, os.WriteFile(dockerfile, []byte("# no base image, whose registry would be looked up\n"), 0o600))
	c, err := newContainers(t.Context(), harness.Launch{Dockerfile: dockerfile}, discoverNothing)
	require.NoError(t, err)
	assert.NoError(t, c.close(t.Context()))
	assert.True(t, engine.wasAsked("v1.44/build"))
}

func TestAMissingEngineIsExplainedAndNoOtherIsTried(t *testing.T) {
	dead := "unix://" + filepath.Join(t.TempDir(), "dead.sock")
	useDockerContexts(t, "default", map[string]string{"stopped": dead, "alive": newFakeEngine(t, "").host})
	failure := func() error {
		_, err := connect(t.Context(), discoverNothing)
		require.Error(t, err)
		return err
	}
	assert.ErrorIs(t, failure(), errNotDiscovered)

	t.Setenv("DOCKER_CONTEXT", "mistyped")
	assert.ErrorContains(t, failure(), `the Docker context "mistyped" does not exist`)
	t.Setenv("DOCKER_CONTEXT", "stopped")
	assert.Regexp(t, `the Docker context "stopped" names does not answer: .*dead\.sock`, failure())
	t.Setenv("DOCKER_CONTEXT", "alive")
	t.Setenv("DOCKER_HOST", dead)
	assert.Regexp(t, `DOCKER_HOST names does not answer: .*dead\.sock`, failure())
}

func TestARootlessEnginesContainersNeedAnAddressForTheDownstream(t *testing.T) {
	useDockerContexts(t, "rootless", map[string]string{"rootless": newFakeEngine(t, "name=rootless").host})
	c, err := newContainers(t.Context(), harness.Launch{Image: "app"}, discoverNothing)
	require.NoError(t, err)
	defer c.close(t.Context())
	for _, listen := range []string{"", "127.0.0.1:9099", "0.0.0.0:9099"} {
		_, _, err := c.host(listen)
		assert.ErrorContains(t, err, "set effects.downstream.listen", listen)
	}
	address, name, err := c.host("192.0.2.7:0")
	require.NoError(t, err)
	assert.Equal(t, []string{"192.0.2.7:0", "192.0.2.7"}, []string{address, name})
}
