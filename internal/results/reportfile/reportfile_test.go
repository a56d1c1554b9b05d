package reportfile

import (
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/hookconform/hookconform/harness"
	"github.com/hookconform/hookconform/internal/support/configkey"
	"github.com/hookconform/hookconform/report"
)

func mustParse(t *testing.T, specs ...string) Set {
	t.Helper()
	files, err := Parse(specs, nil)
	require.NoError(t, err)
	return files
}

// shardOf is a run in which only the first endpoint fails.
func shardOf(names ...string) *report.Report {
	r := &report.Report{SchemaVersion: report.SchemaVersion, Shard: &report.Shard{Index: 1, Count: 2}}
	for _, name := range names {
		r.Endpoints = append(r.Endpoints, report.Endpoint{Name: name, Checks: []report.Check{
			{ID: "signature.missing", Group: "signature", Level: report.Must, Status: report.Pass},
		}})
	}
	r.Endpoints[0].Checks[0].Status = report.Fail
	r.Judge()
	return r
}

func TestARefusalNamesTheSettingAsTheFrontEndDoes(t *testing.T) {
	_, err := Parse([]string{"json=-", "pdf=-"}, nil)
	assert.EqualError(t, err, `reports "pdf=-": another report already goes there`)
	_, err = Parse([]string{"html"}, func(configkey.Key) string { return "Config.Reports" })
	assert.ErrorContains(t, err, `Config.Reports "html": write FORMAT=PATH`)
}

func TestOnlyAJSONFileOfTheWholeRunCanBeResumed(t *testing.T) {
	t.Chdir(t.TempDir())
	others := []string{"html=all.html", "json=-", "json={endpoint}.json"}
	assert.Empty(t, mustParse(t, others...).Resumable())
	assert.Equal(t, "all.json", mustParse(t, append(others, "JSON=all.json")...).Resumable())
}

func TestNothingIsOverwrittenThatCannotBeMadeAgain(t *testing.T) {
	t.Chdir(t.TempDir())
	for _, name := range []string{"config.yaml", "secret.txt", "payload.json", "old.json"} {
		require.NoError(t, os.WriteFile(name, nil, 0o600))
	}
	require.NoError(t, mustParse(t, "json=fleet.json").Write(shardOf("one", "two"), nil))
	config := harness.Config{Resume: "fleet.json", Endpoints: []harness.Endpoint{
		{Name: "one", SecretFile: "secret.txt", Payloads: map[string]string{"paid": "payload.json"}},
	}}
	spare := func(path string) error { return mustParse(t, "json="+path).SpareRun(config, "config.yaml") }

	for _, input := range []string{"./config.yaml", "secret.txt", "payload.json"} {
		assert.ErrorContains(t, spare(input), "would overwrite a file that the run reads", input)
	}
	assert.NoError(t, spare("old.json"))
	assert.ErrorContains(t, spare("fleet.json"), `would lose the result of "two"`)
	config.Endpoints = append(config.Endpoints, harness.Endpoint{Name: "two"})
	assert.NoError(t, spare("fleet.json"))
	assert.ErrorContains(t, mustParse(t, "html=fleet.json").SpareReport("./fleet.json"), "would overwrite the report")
}

func TestEachEndpointsFileHoldsThatEndpointAlone(t *testing.T) {
	names := []string{"acme", "ACME", "../../outside", "a/b", `a\b`, "..", "nul", "Trébol", strings.Repeat("長", 300)}
	dir := t.TempDir()
	require.NoError(t, mustParse(t, "json="+dir+"/{endpoint}/report.json").Write(shardOf(names...), nil))
	assert.FileExists(t, filepath.Join(dir, "Trébol", "report.json"))
	assert.FileExists(t, filepath.Join(dir, "ACME-2", "report.json"))

	paths, err := filepath.Glob(filepath.Join(dir, "*", "report.json"))
	require.NoError(t, err)
	var found []string
	for _, path := range paths {
		single, err := report.Load(path)
		require.NoError(t, err)
		require.Len(t, single.Endpoints, 1)
		assert.Equal(t, single.Endpoints[0].Name != "acme", single.Verdict == report.Conformant)
		assert.Nil(t, single.Shard)
		found = append(found, single.Endpoints[0].Name)
	}
	assert.ElementsMatch(t, names, found)
}

func TestOneUnwritableReportDoesNotCostTheOthers(t *testing.T) {
	dir := t.TempDir()
	err := Set{files: []file{{"html", dir}, {"json", filepath.Join(dir, "r.json")}}}.Write(&report.Report{}, nil)
	assert.ErrorContains(t, err, "cannot write "+dir)
	assert.FileExists(t, filepath.Join(dir, "r.json"))
}
