package sdks

import (
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/hookconform/hookconform/internal/constanttime/sourcecheck"
	"github.com/hookconform/hookconform/internal/dev/testkit"
	"github.com/hookconform/hookconform/report"
)

// The providers' own verifiers pass as they are, and fail once their comparison is swapped for an unsafe one.
func TestProvidersLibraries(t *testing.T) {
	for module, file := range map[string]string{
		"github.com/stripe/stripe-go/v85": "webhook/client.go",
		"github.com/google/go-github/v93": "github/messages.go",
		"github.com/slack-go/slack":       "security.go",
	} {
		dir, err := exec.Command(testkit.Program(t, "go"), "list", "-m", "-f", "{{.Dir}}", module).Output()
		require.NoError(t, err)
		text, err := os.ReadFile(filepath.Join(strings.TrimSpace(string(dir)), file))
		if err != nil {
			testkit.Missing(t, module+" is not in the module cache; run go mod download")
		}
		assert.Equal(t, report.Pass, scanned(t, string(text)), module)
		weakened := strings.ReplaceAll(string(text), "hmac.Equal(", "bytes.Equal(")
		assert.Equal(t, report.Fail, scanned(t, weakened), module)
	}
}

func scanned(t *testing.T, source string) report.Status {
	t.Helper()
	dir := t.TempDir()
	require.NoError(t, os.WriteFile(filepath.Join(dir, "a.go"), []byte(source), 0o600))
	result, err := sourcecheck.Scan(t.Context(), dir)
	require.NoError(t, err)
	return result.Status()
}
