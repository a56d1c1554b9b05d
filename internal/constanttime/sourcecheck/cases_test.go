package sourcecheck

import (
	"fmt"
	"os"
	"path/filepath"
	"regexp"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/hookconform/hookconform/report"
)

// sample is one case of a file in testdata, whose name gives the language's extension.
//
// A line "=== STATUS: title" starts a case, and "--- path" starts a further file within it.
// The lines that must be reported, and no others, hold the word LEAK. Unless the case fails,
// those at which an HMAC is lost hold LOST, and those that keep their file from being read hold UNREAD.
type sample struct {
	title  string
	status report.Status
	files  map[string]string
	// marked has the places of the lines that hold each of those words.
	marked map[string][]string
}

func loadSamples(t testing.TB, folder string) []sample {
	t.Helper()
	paths, err := filepath.Glob(folder + "/*.txt")
	require.NoError(t, err)
	require.NotEmpty(t, paths)
	var samples []sample
	for _, path := range paths {
		text, err := os.ReadFile(path)
		require.NoError(t, err)
		name := strings.TrimSuffix(filepath.Base(path), ".txt")
		for _, section := range strings.Split("\n"+string(text), "\n=== ")[1:] {
			samples = append(samples, parseSample(name, section))
		}
	}
	return samples
}

func parseSample(extension, section string) sample {
	heading, body, _ := strings.Cut(section, "\n")
	status, title, _ := strings.Cut(heading, ": ")
	s := sample{title: extension + "/" + title, status: report.Status(status), files: map[string]string{}, marked: map[string][]string{}}
	name := "webhook." + extension
	for line := range strings.Lines(body) {
		if path, found := strings.CutPrefix(line, "--- "); found {
			name = strings.TrimSpace(path)
			continue
		}
		for _, word := range []string{"LEAK", "LOST", "UNREAD", "SAFE"} {
			if strings.Contains(line, word) {
				s.marked[word] = append(s.marked[word], fmt.Sprintf("%s:%d", name, 1+strings.Count(s.files[name], "\n")))
			}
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

var unreadPlace = regexp.MustCompile(`^(.*): line (\d+).*`)

func (s sample) check(t *testing.T) Result {
	t.Helper()
	result := scanFiles(t, s.files)
	var unread []string
	for _, text := range result.Unread {
		unread = append(unread, unreadPlace.ReplaceAllString(text, "$1:$2"))
	}
	assert.ElementsMatch(t, s.marked["UNREAD"], unread, "unread")
	assert.ElementsMatch(t, s.marked["LEAK"], places(result.Findings), "findings")
	if s.status != report.Fail {
		assert.ElementsMatch(t, s.marked["LOST"], places(result.Lost), "%v", result.Lost)
	}
	assert.Equal(t, s.status, result.Status())
	return result
}

func TestSamples(t *testing.T) {
	for _, s := range loadSamples(t, "testdata") {
		t.Run(s.title, func(t *testing.T) { s.check(t) })
	}
}

// One safe verifier must not make a project clean, nor harmless code keep it from being so.
// In these samples, SAFE marks each further verification.
func TestSamplesBesideASafeVerifier(t *testing.T) {
	for _, s := range loadSamples(t, "testdata/kinds") {
		t.Run(s.title, func(t *testing.T) {
			s.files["beside/verifier.py"] = "def genuine(k, b, g): return hmac.compare_digest(hmac.digest(k, b, 'sha256'), g)"
			if result := s.check(t); s.status == report.Pass {
				assert.Equal(t, 1+len(s.marked["SAFE"]), result.Verifications)
			}
		})
	}
}
