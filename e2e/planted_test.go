//go:build !windows

package e2e

import (
	"encoding/base64"
	"encoding/json"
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

	"github.com/hookconform/hookconform/conformance"
	"github.com/hookconform/hookconform/harness"
	"github.com/hookconform/hookconform/internal/dev/testkit"
	"github.com/hookconform/hookconform/report"
)

// planted starts each value that must reach no output. What follows it tells where the value was planted.
const planted = "Zq7"

// runWithEveryReport returns what the terminal showed and each report, by name.
func runWithEveryReport(t *testing.T, env []string, code int, args ...string) (*invocation, map[string]string) {
	t.Helper()
	args = append([]string{"run", "--provider", "trevex", "--verbose"}, args...)
	for _, format := range report.Formats() {
		args = append(args, "--report", format+"=out."+format)
	}
	call := prepareCommand(t, t.TempDir(), args...)
	call.Env = append(call.Env, env...)
	call.expectExit(t, code)
	outputs := map[string]string{"terminal": call.stdout.String() + call.stderr.String()}
	for _, format := range report.Formats() {
		content, err := os.ReadFile(filepath.Join(call.Dir, "out."+format))
		require.NoError(t, err)
		outputs[format] = string(content)
	}
	text, err := exec.Command(testkit.Program(t, "pdftotext"), filepath.Join(call.Dir, "out.pdf"), "-").Output()
	require.NoError(t, err)
	outputs["pdf"] = string(text)
	return call, outputs
}

func assertNothingPlanted(t *testing.T, outputs map[string]string) {
	t.Helper()
	for where, content := range outputs {
		if at := strings.Index(content, planted); at >= 0 {
			assert.Fail(t, where+" holds a planted value", "%s", content[max(0, at-100):min(len(content), at+30)])
		}
	}
}

func TestWhatALaunchedEndpointIsGivenReachesNoOutput(t *testing.T) {
	t.Parallel()
	env := []string{"DATABASE_URL=postgres://app:Zq7database@db/app", "HANDED=Zq7handed", "REFERRED=Zq7referred", "SERVICE_TOKEN=Zq7inherited"}
	// The last value lies across the column at which a line is cut.
	const tell = `echo "cannot reach $DB as $NODE_ENV, debug $DEBUG"; echo "${DB#*app:}" $API_KEY $OTHER $LITERAL $REFERRED; printenv SERVICE_TOKEN; printf '%495s%s\n' '' "$LITERAL"; `
	args := []string{
		"--launch-env", "DB=${DATABASE_URL}", "--launch-env", "OTHER=${HANDED}", "--launch-env", "API_KEY=Zq7", "--launch-env", "LITERAL=Zq7literal",
		"--launch-env", "NODE_ENV=production", "--launch-env", "DEBUG=1", "--launch-path", "/webhook?sig=Zq7query",
		"--effects-url", "/effects/{resource_id}", "--only", "idempotency.exact-duplicate,signature.secret-in-log",
	}
	const readable = "cannot reach postgres://app:[redacted]@db/app as production, debug 1"

	t.Run("when it does not start", func(t *testing.T) {
		call, outputs := runWithEveryReport(t, env, report.ExitUsage, append(args, "--launch-cmd", tell+"exit 1")...)
		assertNothingPlanted(t, outputs)
		assert.Contains(t, call.saved(t, "out.json").Endpoints[0].Problem, readable)
	})
	t.Run("when a check fails", func(t *testing.T) {
		serve := fmt.Sprintf("exec '%s' --provider=trevex --fault=no-dedupe", testkit.Build(t, receiverPackage))
		call, outputs := runWithEveryReport(t, env, report.ExitFailed, append(args, "--launch-cmd", tell+serve)...)
		assertNothingPlanted(t, outputs)
		judged := call.saved(t, "out.json").Endpoints[0]
		failed := savedCheck(t, judged, "idempotency.exact-duplicate")
		assert.Contains(t, failed.Log, readable)
		assert.Contains(t, failed.Rerun, "--launch-env 'DB=${DATABASE_URL}' --launch-env DEBUG=1 --launch-env 'LITERAL=[redacted]' --launch-env NODE_ENV=production")
		assert.Equal(t, report.Pass, savedCheck(t, judged, "signature.secret-in-log").Status, "only a signing secret fails it")
	})
}

const (
	readablePath = "/api/v1/hooks/identity-verification/"
	plantedPath  = readablePath + "Zq7path8Hx2?sig=Zq7sig&s=Zq7short"
)

// behindATokenPath serves a receiver at plantedPath, and repeats the address that was asked for in its answers there.
func behindATokenPath(t *testing.T, faults ...string) string {
	app := trevexReceiver(t, faults...)
	return serveHandler(t, http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		if !strings.HasPrefix(r.URL.Path, readablePath) {
			app.ServeHTTP(w, r)
			return
		}
		r.URL.Path = "/webhook"
		answer := httptest.NewRecorder()
		app.ServeHTTP(answer, r)
		w.Header().Set("Location", r.RequestURI)
		w.WriteHeader(answer.Code)
		fmt.Fprintln(w, "asked for", r.RequestURI, "with", r.URL.Query().Get("s"))
	}))
}

func TestCredentialsInURLsAndCommandsReachNoOutput(t *testing.T) {
	t.Parallel()
	server := behindATokenPath(t, "no-dedupe")
	common := []string{"--url", server + plantedPath, "--replicas", server + readablePath + "Zq7replica4", "--only", "idempotency.exact-duplicate,idempotency.replicas"}
	for name, c := range map[string]struct {
		code int
		args []string
	}{
		"URLs":     {report.ExitFailed, []string{"--effects-url", "/effects/{resource_id}?hmac=Zq7probe", "--fail-url", "/fail/Zq7hook5x/{resource_id}"}},
		"commands": {report.ExitIncomplete, []string{"--settle", "100ms", "--effects-cmd", `echo redis-cli -a Zq7flag "$REFERRED" "$HOOKCONFORM_ENDPOINT_URL"; exit 1`}},
	} {
		t.Run(name, func(t *testing.T) {
			call, outputs := runWithEveryReport(t, []string{"REFERRED=Zq7referred"}, c.code, append(c.args, common...)...)
			assertNothingPlanted(t, outputs)
			judged := call.saved(t, "out.json").Endpoints[0]
			assert.Equal(t, server+readablePath+"[redacted]?sig=redacted&s=redacted", judged.URL)
			assert.Contains(t, savedCheck(t, judged, "idempotency.exact-duplicate").Rerun, readablePath+"[redacted]?sig=[redacted]&s=[redacted]")
		})
	}
	t.Run("send", func(t *testing.T) {
		for _, mode := range []string{"--dry-run", "--retry=false"} {
			call := prepareCommand(t, t.TempDir(), "send", "--provider", "trevex", "--url", server+plantedPath, mode).expectExit(t, 0)
			assertNothingPlanted(t, map[string]string{mode: call.stdout.String() + call.stderr.String()})
			assert.Contains(t, call.stdout.String(), readablePath)
		}
	})
	t.Run("the Go API", func(t *testing.T) {
		endpoint := harness.Endpoint{Provider: "trevex", Secret: runSecret, URL: server + plantedPath, Only: []string{"delivery.genuine"}}
		result, err := conformance.Run(t.Context(), harness.Config{Endpoints: []harness.Endpoint{endpoint}})
		require.NoError(t, err)
		value, err := json.Marshal(result)
		require.NoError(t, err)
		assertNothingPlanted(t, map[string]string{"the result": string(value)})
	})
}

func TestACertificateNamesItsEndpointWithoutTheToken(t *testing.T) {
	t.Parallel()
	dir, server := t.TempDir(), behindATokenPath(t)
	prepareCommand(t, dir, "run", "--provider", "trevex", "--url", server+plantedPath, "--effects-url", "/effects/{resource_id}",
		"--source", filepath.Join(testkit.Root(t), "examples", "go-postgres"), "--timing-budget", "300ms", "--report", "json=run.json").expectExit(t, 0)
	prepareCommand(t, dir, "keygen", "--out", "k").expectExit(t, 0)
	prepareCommand(t, dir, "certify", "run.json", "--key", "k.key", "--out", "run.cert").expectExit(t, 0)
	shown := prepareCommand(t, dir, "verify", "run.cert", "--pub", "k.pub").expectExit(t, 0).stdout.String()
	assert.Contains(t, shown, server+readablePath+"[redacted]")

	certificate, err := os.ReadFile(filepath.Join(dir, "run.cert"))
	require.NoError(t, err)
	var envelope struct{ Payload string }
	require.NoError(t, json.Unmarshal(certificate, &envelope))
	statement, err := base64.StdEncoding.DecodeString(envelope.Payload)
	require.NoError(t, err)
	assert.Contains(t, string(statement), readablePath)
	assertNothingPlanted(t, map[string]string{"verify": shown, "the statement": string(statement)})
}
