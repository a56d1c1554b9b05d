package e2e

import (
	"bytes"
	"fmt"
	"net/http"
	"net/http/httptest"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/hookconform/hookconform/fixtures/receiver"
	"github.com/hookconform/hookconform/internal/dev/testkit"
	"github.com/hookconform/hookconform/report"
)

const runSecret = "run-test/signing+secret"

// invocation is one use of the built command, in a folder that later ones may share.
type invocation struct {
	*exec.Cmd
	stdout, stderr bytes.Buffer
}

func prepareCommand(t testing.TB, dir string, args ...string) *invocation {
	t.Helper()
	call := &invocation{Cmd: exec.CommandContext(t.Context(), testkit.Binary(t), args...)}
	call.Dir, call.Stdout, call.Stderr = dir, &call.stdout, &call.stderr
	call.Env = append(os.Environ(), "HOOKCONFORM_SECRET="+runSecret, "HOOKCONFORM_PREVIOUS_SECRET=", "HOOKCONFORM_RETIRED_SECRET=", "NO_COLOR=", "TERM=xterm")
	return call
}

// expectExit starts the command, unless it has been started, and waits for it.
func (call *invocation) expectExit(t testing.TB, code int) *invocation {
	t.Helper()
	if call.Process == nil {
		require.NoError(t, call.Start())
	}
	_ = call.Wait() // the exit code says more
	require.Equal(t, code, call.ProcessState.ExitCode(), "%q\n%s\n%s", call.Args, &call.stdout, &call.stderr)
	return call
}

func (call *invocation) saved(t testing.TB, name string) *report.Report {
	t.Helper()
	saved, err := report.Load(filepath.Join(call.Dir, name))
	require.NoError(t, err)
	return saved
}

func folderWithConfig(t testing.TB, format string, args ...any) string {
	t.Helper()
	dir := t.TempDir()
	require.NoError(t, os.WriteFile(filepath.Join(dir, "hookconform.yaml"), fmt.Appendf(nil, format, args...), 0o600))
	return dir
}

func serveHandler(t testing.TB, handler http.Handler) string {
	server := httptest.NewServer(handler)
	t.Cleanup(server.Close)
	return server.URL
}

func trevexReceiver(t testing.TB, faults ...string) http.Handler {
	t.Helper()
	app, err := receiver.New(receiver.Options{Provider: "trevex", Secret: runSecret, Faults: faults})
	require.NoError(t, err)
	t.Cleanup(func() { app.Close() })
	return app
}

// hangUp stands for a dead endpoint. A closed port would not do: another test might take it.
func hangUp(http.ResponseWriter, *http.Request) { panic(http.ErrAbortHandler) }

func savedCheck(t testing.TB, endpoint report.Endpoint, id string) report.Check {
	t.Helper()
	for _, check := range endpoint.Checks {
		if check.ID == id {
			return check
		}
	}
	require.FailNow(t, "the report lacks "+id)
	return report.Check{}
}

func TestRunExitCodes(t *testing.T) {
	t.Parallel()
	const must, should, probe = "idempotency.exact-duplicate", "signature.junk-suffix", " --effects-url /effects/{resource_id}"
	for name, c := range map[string]struct {
		handler http.Handler
		flags   string
		code    int
		stderr  string
	}{
		"nothing fails":          {trevexReceiver(t), must + probe, 0, ""},
		"a must fails":           {trevexReceiver(t, "no-dedupe"), must + probe, 1, ""},
		"a should fails":         {trevexReceiver(t, "lenient-decoder"), should + probe, 0, ""},
		"a should fails, strict": {trevexReceiver(t, "lenient-decoder"), should + probe + " --strict", 1, ""},
		"no probe":               {trevexReceiver(t), must, 3, ""},
		"no probe, allowed":      {trevexReceiver(t), must + ",delivery.genuine --allow-incomplete", 0, ""},
		"nothing is decided":     {trevexReceiver(t), must + " --allow-incomplete", 3, "does not excuse"},
		"nothing applies":        {trevexReceiver(t), "nonce --strict" + probe, 3, ""},
		"no hook is given":       {trevexReceiver(t), "idempotency.restart,retry.crash,rotation" + probe, 3, ""},
		"it accepts everything":  {trevexReceiver(t, "accepts-everything"), "delivery,signature,robustness --allow-incomplete", 3, "does not excuse"},
		"dead":                   {http.HandlerFunc(hangUp), must + " --allow-incomplete", 2, "hookconform: no endpoint could be reached: "},
	} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			line := "run --provider trevex --url " + serveHandler(t, c.handler) + "/webhook --only " + c.flags
			call := prepareCommand(t, t.TempDir(), strings.Fields(line)...).expectExit(t, c.code)
			assert.Contains(t, call.stderr.String(), c.stderr)
			assert.NotContains(t, call.stdout.String()+call.stderr.String(), "\x1b", "a pipe gets no escape codes")
			assert.NotContains(t, call.stderr.String(), "\r")
		})
	}
}

func TestAReportOnStandardOutputHasItToItself(t *testing.T) {
	t.Parallel()
	call := prepareCommand(t, t.TempDir(), "run", "--provider", "trevex", "--url", serveHandler(t, trevexReceiver(t))+"/webhook",
		"--only", "delivery.genuine", "--seed", "42", "--report", "json=-").expectExit(t, 0)
	saved, err := report.Parse(call.stdout.Bytes())
	require.NoError(t, err)
	assert.EqualValues(t, 42, saved.Seed)
	assert.Contains(t, call.stderr.String(), "seed 42")
}

func TestTheRerunCommandRepeatsOneFailure(t *testing.T) {
	t.Parallel()
	const failing = "idempotency.exact-duplicate"
	dir := folderWithConfig(t, `
reports: [json=all.json]
defaults: {provider: trevex, only: [%s, signature.missing], effects: {url: "/effects/{resource_id}"}}
endpoints:
  - {name: good, url: "%s/webhook"}
  - {name: Acme's $HOME, url: "%s/webhook"}`, failing, serveHandler(t, trevexReceiver(t)), serveHandler(t, trevexReceiver(t, "no-dedupe")))
	first := prepareCommand(t, dir, "run").expectExit(t, 1)
	all := first.saved(t, "all.json")

	again := prepareCommand(t, dir, "-c", savedCheck(t, all.Endpoints[1], failing).Rerun+" --report json=one.json")
	again.Env = append(again.Env, "PATH="+filepath.Dir(again.Path))
	again.Path = testkit.Program(t, "sh")
	one := again.expectExit(t, 1).saved(t, "one.json")

	assert.Equal(t, all.Seed, one.Seed)
	require.Len(t, one.Endpoints, 1)
	assert.Equal(t, report.Fail, savedCheck(t, one.Endpoints[0], failing).Status)
	assert.Equal(t, report.Skipped, savedCheck(t, one.Endpoints[0], "signature.missing").Status)
	assert.Equal(t, all, first.saved(t, "all.json"))
}
