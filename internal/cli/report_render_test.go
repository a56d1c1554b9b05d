package cli

import (
	"bytes"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"golang.org/x/term"

	"github.com/hookconform/hookconform/internal/dev/testkit"
	"github.com/hookconform/hookconform/report"
)

// saveReportToRender saves a run in which only the first endpoint fails.
func saveReportToRender(t *testing.T, names ...string) (path string) {
	t.Helper()
	r := &report.Report{SchemaVersion: report.SchemaVersion, Shard: &report.Shard{Index: 1, Count: 2}}
	for _, name := range names {
		r.Endpoints = append(r.Endpoints, report.Endpoint{Name: name, Checks: []report.Check{
			{ID: "signature.missing", Group: "signature", Level: report.Must, Status: report.Pass},
		}})
	}
	r.Endpoints[0].Checks[0].Status = report.Fail
	r.Judge()
	path = filepath.Join(t.TempDir(), "saved.json")
	require.NoError(t, outputs{{"json", path}}.write(r, nil))
	return path
}

func executeReportRender(t *testing.T, args ...string) (code int, stdout, stderr string) {
	t.Helper()
	var out, errOut bytes.Buffer
	code = Execute(t.Context(), append([]string{"report", "render"}, args...), &out, &errOut)
	return code, out.String(), errOut.String()
}

func TestReportRenderShowsASavedReport(t *testing.T) {
	code, stdout, _ := executeReportRender(t, saveReportToRender(t, "acme"))
	assert.Zero(t, code)
	assert.Contains(t, stdout, "FAIL signature.missing")
	assert.NotContains(t, stdout, "\x1b", "a pipe gets no colour")
}

func TestReportRenderWritesFilesAndStandardOutput(t *testing.T) {
	saved, page := saveReportToRender(t, "acme"), filepath.Join(t.TempDir(), "new", "a=b,c.html")
	code, stdout, stderr := executeReportRender(t, saved, "--report", "HTML="+page, "--report", "json=-")
	require.Zero(t, code, stderr)
	original, err := os.ReadFile(saved)
	require.NoError(t, err)
	assert.Equal(t, string(original), stdout)
	written, err := os.ReadFile(page)
	require.NoError(t, err)
	assert.Contains(t, string(written), "<h1>acme</h1>")
}

func TestReportRenderRefusesBadUsageBeforeWritingAnything(t *testing.T) {
	saved, dir := saveReportToRender(t, "acme"), t.TempDir()
	first := filepath.Join(dir, "first.xml")
	for spec, want := range map[string]string{
		"html":                               "write FORMAT=PATH",
		"html=":                              "write FORMAT=PATH",
		"htlm=a":                             `did you mean "html"?`,
		"pdf=-":                              "another report already goes there",
		"pdf=" + dir + "/./first.xml":        "another report already goes there",
		"pdf=" + dir:                         "it is a folder",
		"pdf=" + saved + "/{endpoint}/r.pdf": "cannot write",
		"html=" + saved:                      "would overwrite the report",
	} {
		code, stdout, stderr := executeReportRender(t, saved, "--report", "junit="+first, "--report", "json=-", "--report", spec)
		assert.Equal(t, report.ExitUsage, code, spec)
		assert.Contains(t, stderr, want)
		assert.Empty(t, stdout)
		assert.NoFileExists(t, first)
	}
}

func TestEachEndpointsFileHoldsThatEndpointAlone(t *testing.T) {
	names := []string{"acme", "ACME", "../../outside", "a/b", `a\b`, "..", "nul", "Trébol", strings.Repeat("長", 300)}
	dir := t.TempDir()
	code, _, stderr := executeReportRender(t, saveReportToRender(t, names...), "--report", "json="+dir+"/{endpoint}/report.json")
	require.Zero(t, code, stderr)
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
	err := outputs{{"html", dir}, {"json", filepath.Join(dir, "r.json")}}.write(&report.Report{}, nil)
	assert.ErrorContains(t, err, "cannot write "+dir)
	assert.FileExists(t, filepath.Join(dir, "r.json"))
}

func TestTerminalOptionsRespectTheEnvironment(t *testing.T) {
	t.Setenv("COLUMNS", "72")
	assert.Equal(t, report.TerminalOptions{Width: 72}, terminalOptions(&bytes.Buffer{}))

	pseudoTerminal, err := os.OpenFile("/dev/ptmx", os.O_RDWR, 0)
	if err != nil || !term.IsTerminal(int(pseudoTerminal.Fd())) {
		testkit.Missing(t, "there is no pseudo-terminal at /dev/ptmx")
	}
	defer pseudoTerminal.Close()
	t.Setenv("TERM", "xterm")
	t.Setenv("NO_COLOR", "")
	assert.True(t, terminalOptions(pseudoTerminal).Color)
	t.Setenv("NO_COLOR", "1")
	assert.False(t, terminalOptions(pseudoTerminal).Color)
}
