//go:build !windows

package e2e

import (
	"os"
	"path/filepath"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/hookconform/hookconform/report"
)

func TestALaunchedEndpointCannotCommandTheCISystem(t *testing.T) {
	t.Parallel()
	said := filepath.Join(t.TempDir(), "said")
	require.NoError(t, os.WriteFile(said, []byte("::error::one\n  ::add-mask::two\nsaid ##vso[task.complete]three ##[error]four\n"), 0o600))
	_, outputs := runWithEveryReport(t, nil, report.ExitUsage, "--launch-cmd", "cat '"+said+"'; exit 1", "--only", "delivery.genuine")
	assert.Contains(t, outputs["terminal"], "error::one")
	for where, content := range outputs {
		assert.NotRegexp(t, `(?m)^\s*::|##(vso)?\[`, content, where)
	}
}
