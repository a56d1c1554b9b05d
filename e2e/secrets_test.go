package e2e

import (
	"encoding/base64"
	"encoding/json"
	"fmt"
	"html"
	"net/http"
	"net/http/httptest"
	"net/url"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/hookconform/hookconform/internal/dev/testkit"
	"github.com/hookconform/hookconform/report"
)

// Every credential holds the canary, which no escaping changes.
const (
	canary       = "canary"
	oldSecret    = "old/" + canary + "+secret"
	urlPassword  = "pass<" + canary + ">word"
	urlToken     = "query-" + canary + "-token"
	gatewayValue = "gateway&" + canary + `"value`
	probeToken   = "probe-" + canary + "-token"
)

// echoing wraps a handler as a careless debugging middleware would: the answers
// to one route get the request and the secrets added, in several spellings.
func echoing(next http.Handler, route string) http.HandlerFunc {
	return func(w http.ResponseWriter, r *http.Request) {
		if !strings.HasPrefix(r.URL.Path, route) {
			next.ServeHTTP(w, r)
			return
		}
		answer := httptest.NewRecorder()
		next.ServeHTTP(answer, r)
		_, password, _ := r.BasicAuth()
		w.Header().Set("Set-Cookie", "session="+canary)
		w.Header().Set("X-Debug", r.URL.RawQuery+" "+runSecret)
		w.WriteHeader(answer.Code)
		for _, value := range []string{r.Header.Get("Authorization"), password, r.Header.Get("X-Gateway"), r.URL.RawQuery, runSecret, oldSecret} {
			quoted, _ := json.Marshal(value) // a string always marshals
			fmt.Fprintln(w, value, string(quoted), url.QueryEscape(value), html.EscapeString(value))
		}
	}
}

func TestNoCredentialReachesAnyOutput(t *testing.T) {
	t.Parallel()
	for route, code := range map[string]int{"/webhook": report.ExitFailed, "/effects": report.ExitIncomplete} {
		t.Run(route[1:], func(t *testing.T) {
			t.Parallel()
			server := serveHandler(t, echoing(trevexReceiver(t, "no-dedupe"), route))
			address := strings.Replace(server, "://", "://"+url.UserPassword("me", urlPassword).String()+"@", 1) + "/webhook?token=" + urlToken
			args := []string{
				"run", "--provider", "trevex", "--url", address, "--verbose", "--headers-env", "X-Gateway=GATEWAY",
				"--effects-url", "/effects/{resource_id}", "--effects-headers-env", "Authorization=PROBE",
				"--only", "idempotency.exact-duplicate,signature.no-leak,signature.missing,transport.custom-headers",
			}
			for _, format := range report.Formats() {
				args = append(args, "--report", format+"=out."+format)
			}
			call := prepareCommand(t, t.TempDir(), args...)
			call.Env = append(call.Env, "HOOKCONFORM_PREVIOUS_SECRET="+oldSecret, "GATEWAY="+gatewayValue, "PROBE=Bearer "+probeToken)
			call.expectExit(t, code)

			assert.Contains(t, call.stdout.String(), "[redacted]", "the echo should have been quoted")
			assertNoCredential(t, "the terminal", call.stdout.String()+call.stderr.String())
			for _, format := range report.Formats() {
				content, err := os.ReadFile(filepath.Join(call.Dir, "out."+format))
				require.NoError(t, err)
				assertNoCredential(t, format, string(content))
			}
			t.Run("text of the PDF", func(t *testing.T) {
				text, err := exec.Command(testkit.Program(t, "pdftotext"), filepath.Join(call.Dir, "out.pdf"), "-").Output()
				require.NoError(t, err)
				assertNoCredential(t, "pdf", string(text))
			})
		})
	}
}

func assertNoCredential(t *testing.T, where, content string) {
	t.Helper()
	for _, credential := range []string{canary, runSecret, url.QueryEscape(runSecret), base64.RawStdEncoding.EncodeToString([]byte("me:" + urlPassword))} {
		if at := strings.Index(content, credential); at >= 0 {
			assert.Fail(t, where+" holds a credential", "%s", content[max(0, at-200):at+len(credential)])
		}
	}
}
