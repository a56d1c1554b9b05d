package cli

import (
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/hookconform/hookconform/internal/mockserver/dispatch"
	"github.com/hookconform/hookconform/internal/results/reportfile"
	"github.com/hookconform/hookconform/internal/support/configkey"
	"github.com/hookconform/hookconform/report"
)

func TestAdviceNamesFlagsThatExist(t *testing.T) {
	for key, want := range map[configkey.Key]struct{ command, flag string }{
		reportfile.Key:        {"run", "report"},
		dispatch.ProfileKey:   {"serve", "profile"},
		dispatch.AllowHTTPKey: {"serve", "allow-http"},
	} {
		assert.Regexp(t, "--"+want.flag+"$", flagWording(key))
		cmd, _, err := newRootCommand().Find([]string{want.command})
		require.NoError(t, err)
		assert.NotNil(t, cmd.Flags().Lookup(want.flag), key)
	}
}

func TestMergeSaysHowAShardIsMade(t *testing.T) {
	t.Chdir(t.TempDir())
	saveReport(t, "whole.json", &report.Report{SchemaVersion: report.SchemaVersion, Verdict: report.Incomplete, Endpoints: []report.Endpoint{}})
	_, _, stderr := executeLine(t, "report merge whole.json")
	assert.Equal(t, "hookconform: whole.json is not a shard: it was not made with run --shard\n", stderr)
}
