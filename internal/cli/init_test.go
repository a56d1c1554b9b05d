package cli

import (
	"os"
	"path/filepath"
	"regexp"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/hookconform/hookconform/harness"
	"github.com/hookconform/hookconform/internal/run/runconfig"
	"github.com/hookconform/hookconform/internal/suite"
)

func TestInitWritesAFileThatRunReads(t *testing.T) {
	inFolderWith(t, nil)
	code, stdout, stderr := executeLine(t, "init --provider Trébol --url http://127.0.0.1:1/a#b")
	require.Zero(t, code, stderr)
	assert.Contains(t, stdout, "hookconform run\n")

	_, _, config := parseRunFlags(t)
	assert.Equal(t, []string{"trebol", "http://127.0.0.1:1/a#b"}, []string{config.Endpoints[0].Provider, config.Endpoints[0].URL})
}

func TestEachCommentedSettingOfInitWorksOnceUncommented(t *testing.T) {
	t.Setenv(harness.SecretVariable, "current")
	t.Setenv(harness.PreviousSecretVariable, "previous")
	checks, err := suite.Load()
	require.NoError(t, err)
	_, starter, _ := executeLine(t, "init --out -")
	commented := regexp.MustCompile(`(?m)^ *# [a-z_]+: .*$`).FindAllString(starter, -1)
	require.NotEmpty(t, commented)

	path := filepath.Join(t.TempDir(), runconfig.DefaultFile)
	for _, line := range commented {
		text := strings.Replace(starter, line, strings.Replace(line, "# ", "", 1), 1)
		if strings.Contains(line, "launch:") {
			text = strings.Replace(text, "    url:", "    # url:", 1)
		}
		if strings.Contains(line, "idempotent:") {
			text = strings.Replace(text, "# cmd:", "cmd:", 1)
		}
		require.NoError(t, os.WriteFile(path, []byte(text), 0o600))
		config, err := harness.Load(path)
		require.NoError(t, err, line)
		require.NoError(t, config.Endpoints[0].Resolve(), line)
		for _, waiver := range config.Endpoints[0].Waivers {
			_, err := checks.Find(waiver.Check)
			assert.NoError(t, err)
		}
	}
}
