package sourcecheck

import (
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/hookconform/hookconform/report"
)

// sample is one case of a file in testdata, whose name gives the language's extension.
//
// A line "=== STATUS: title" starts a case, and "--- path" starts a further file within it.
// The lines that must be reported, and no others, hold the word LEAK.
type sample struct {
	title  string
	status report.Status
	files  map[string]string
	leaks  []string
}

func loadSamples(t testing.TB) []sample {
	t.Helper()
	paths, err := filepath.Glob("testdata/*.txt")
	require.NoError(t, err)
	require.NotEmpty(t, paths)
	var samples []sample
	for _, path := range paths {
		text, err := os.ReadFile(path)
		require.NoError(t, err)
		extension := strings.TrimSuffix(filepath.Base(path), ".txt")
		for _, section := range strings.Split("\n"+string(text), "\n=== ")[1:] {
			samples = append(samples, parseSample(extension, section))
		}
	}
	return samples
}

func parseSample(extension, section string) sample {
	heading, body, _ := strings.Cut(section, "\n")
	status, title, _ := strings.Cut(heading, ": ")
	s := sample{title: extension + "/" + title, status: report.Status(status), files: map[string]string{}}
	name := "webhook." + extension
	for line := range strings.Lines(body) {
		if path, found := strings.CutPrefix(line, "--- "); found {
			name = strings.TrimSpace(path)
			continue
		}
		if strings.Contains(line, "LEAK") {
			s.leaks = append(s.leaks, fmt.Sprintf("%s:%d", name, 1+strings.Count(s.files[name], "\n")))
		}
		s.files[name] += line
	}
	return s
}

func writeFiles(t testing.TB, files map[string]string) string {
	t.Helper()
	dir := t.TempDir()
	for name, text := range files {
		path := filepath.Join(dir, name)
		require.NoError(t, os.MkdirAll(filepath.Dir(path), 0o755))
		require.NoError(t, os.WriteFile(path, []byte(text), 0o644))
	}
	return dir
}

func scanFiles(t testing.TB, files map[string]string) Result {
	t.Helper()
	result, err := Scan(t.Context(), writeFiles(t, files))
	require.NoError(t, err)
	return result
}

func places(findings []report.Finding) []string {
	var spelt []string
	for _, finding := range findings {
		spelt = append(spelt, fmt.Sprintf("%s:%d", finding.File, finding.Line))
	}
	return spelt
}

func TestSamples(t *testing.T) {
	for _, s := range loadSamples(t) {
		t.Run(s.title, func(t *testing.T) {
			result := scanFiles(t, s.files)
			assert.Empty(t, result.Unread)
			assert.ElementsMatch(t, s.leaks, places(result.Findings))
			assert.Equal(t, s.status, result.Status())
		})
	}
}
