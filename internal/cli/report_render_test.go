package cli

import (
	"bytes"
	"os"
	"path/filepath"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"golang.org/x/term"

	"github.com/hookconform/hookconform/internal/dev/testkit"
	"github.com/hookconform/hookconform/internal/results/reportfile"
	"github.com/hookconform/hookconform/report"
)

func saveReport(t *testing.T, path string, r *report.Report) {
	t.Helper()
	files, err := reportfile.Parse([]string{"json=" + path}, nil)
	require.NoError(t, err)
	require.NoError(t, files.Write(r, nil))
}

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
	saveReport(t, path, r)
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
