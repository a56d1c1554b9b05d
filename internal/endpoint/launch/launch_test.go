//go:build !windows

package launch

import (
	"context"
	"fmt"
	"io"
	"log"
	"net"
	"net/http"
	"os"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/hookconform/hookconform/harness"
	"github.com/hookconform/hookconform/internal/support/redact"
)

const testSecret = "whsec_launch_test_secret"

// TestMain lets the test binary stand in for an endpoint. It answers /pid with
// its process id, /unready with 404, and any other path with that variable's value.
func TestMain(m *testing.M) {
	if os.Getenv("LAUNCH_TEST_SERVE") == "" {
		os.Exit(m.Run())
	}
	fmt.Println("starting")
	log.Fatal(http.ListenAndServe("127.0.0.1:"+os.Getenv("PORT"), http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		switch name := r.URL.Path[1:]; name {
		case "pid":
			fmt.Fprint(w, os.Getpid())
		case "unready":
			http.NotFound(w, r)
		default:
			fmt.Fprint(w, os.Getenv(name))
		}
	})))
}

// serve is a command line that runs the stand-in as a child of the shell.
func serve() string {
	return fmt.Sprintf("LAUNCH_TEST_SERVE=1 '%s'; exit", os.Args[0])
}

func launch(ctx context.Context, t *testing.T, config harness.Launch) (*Deployment, []string, error) {
	deployment, err := New(ctx, config, t.TempDir(), NewOutput(redact.New(testSecret), redact.New(testSecret), nil))
	require.NoError(t, err)
	t.Cleanup(func() { assert.NoError(t, deployment.Close()) })
	urls, err := deployment.Start(ctx, map[string]string{"HOOKCONFORM_SECRET": testSecret})
	return deployment, urls, err
}

func get(t *testing.T, url string) string {
	client := http.Client{Transport: &http.Transport{DisableKeepAlives: true}}
	response, err := client.Get(url)
	require.NoError(t, err)
	defer response.Body.Close()
	body, err := io.ReadAll(response.Body)
	require.NoError(t, err)
	return string(body)
}

func TestReplicasAreRestartedOnTheirPortsAndRemoved(t *testing.T) {
	t.Parallel()
	config := harness.Launch{Cmd: serve(), Replicas: 2, Env: map[string]string{"KEY": "${HOOKCONFORM_SECRET} $1"}}
	deployment, urls, err := launch(t.Context(), t, config)
	require.NoError(t, err)
	require.Len(t, urls, 2)
	assert.Equal(t, testSecret+" $1", get(t, urls[1]+"KEY"))
	data := get(t, urls[0]+dataVariable)
	assert.Equal(t, data, get(t, urls[1]+dataVariable))
	before := []string{get(t, urls[0]+"pid"), get(t, urls[1]+"pid")}
	assert.NotEqual(t, before[0], before[1])

	require.NoError(t, deployment.Restart(t.Context()))
	for _, url := range urls {
		assert.NotContains(t, before, get(t, url+"pid"))
	}
	assert.DirExists(t, data)

	held, err := net.Dial("tcp", deployment.replicas[1].port.address())
	require.NoError(t, err)
	defer held.Close()
	require.NoError(t, deployment.Close())
	require.NoError(t, held.SetReadDeadline(time.Now().Add(time.Minute)))
	_, err = held.Read(make([]byte, 1))
	assert.NotErrorIs(t, err, os.ErrDeadlineExceeded, "the replica outlived Close")
	assert.NoDirExists(t, data)
	assert.Contains(t, deployment.output.Recent(), "[replica 2] starting")
}

func TestAnEndpointThatDiesGivesItsLastOutput(t *testing.T) {
	_, _, err := launch(t.Context(), t, harness.Launch{Cmd: `echo "key $HOOKCONFORM_SECRET"; printf 'no database' >&2; exit 3`})
	assert.EqualError(t, err, "the launched endpoint exited with status 3 before it answered; its last output was:\nkey [redacted]\nno database")
}

func TestAnEndpointThatNeverGetsReady(t *testing.T) {
	t.Parallel()
	for _, config := range []harness.Launch{{Cmd: "sleep 600"}, {Cmd: serve(), Ready: "/unready"}} {
		config.Timeout = 300 * time.Millisecond
		_, _, err := launch(t.Context(), t, config)
		assert.ErrorContains(t, err, "which must listen on the port in PORT, was not ready at http://127.0.0.1:")
	}
}

func TestAPortClashIsRetried(t *testing.T) {
	_, urls, err := launch(t.Context(), t, harness.Launch{
		Cmd: "if [ ! -e tried ]; then touch tried; echo 'bind: Address already in use'; exit 1; fi; " + serve(),
	})
	require.NoError(t, err)
	assert.NotEmpty(t, get(t, urls[0]+"pid"))
}

func TestInterruptingTheStart(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	deployment, err := New(ctx, harness.Launch{Cmd: "echo up; sleep 600"}, "", NewOutput(nil, nil, func(string) { cancel() }))
	require.NoError(t, err)
	_, err = deployment.Start(ctx, nil)
	assert.ErrorIs(t, err, context.Canceled)
	running := deployment.replicas[0].instance
	require.NoError(t, deployment.Close())
	assert.Equal(t, "was ended (signal: killed)", running.Ending())
}

func TestAnUnsetVariableIsNamed(t *testing.T) {
	_, _, err := launch(t.Context(), t, harness.Launch{Cmd: "true", Env: map[string]string{"A": "${LAUNCH_TEST_UNSET}"}})
	assert.EqualError(t, err, "launch.env refers to ${LAUNCH_TEST_UNSET}, which is not set")
}

func TestAServerThatSurvivesTheKillIsNoticed(t *testing.T) {
	survivor, err := net.Listen("tcp", "127.0.0.1:0")
	require.NoError(t, err)
	defer survivor.Close()
	taken := &port{number: survivor.Addr().(*net.TCPAddr).Port}
	assert.ErrorContains(t, taken.awaitClosed(t.Context(), 0), "still listens")
}

func TestBuildPaths(t *testing.T) {
	dir := t.TempDir()
	require.NoError(t, os.Mkdir(dir+"/docker", 0o700))
	require.NoError(t, os.WriteFile(dir+"/docker/Dockerfile", nil, 0o600))

	folder, file, err := buildPaths(dir, dir+"/docker/Dockerfile")
	require.NoError(t, err)
	assert.Equal(t, []string{dir, "docker/Dockerfile"}, []string{folder, file})
	_, _, err = buildPaths(dir+"/app", dir+"/docker/Dockerfile")
	assert.ErrorContains(t, err, "must lie inside")
	_, _, err = buildPaths("", dir+"/Dockerfile")
	assert.ErrorContains(t, err, "no such file")
}
