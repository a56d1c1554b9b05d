package sourcecheck

import (
	"encoding/json"
	"path/filepath"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"golang.org/x/text/encoding/unicode"

	"github.com/hookconform/hookconform/internal/support/textfile"
)

func TestDigestDependsOnlyOnWhatWasSearched(t *testing.T) {
	files := map[string]string{"app/a.py": sound, "b.py": "x = 1\n"}
	digest := scanFiles(t, files).Digest
	assert.Regexp(t, digestForm, digest)

	t.Chdir(writeFiles(t, map[string]string{"src/app/a.py": sound, "src/b.py": "x = 1\n", "src/scan.json": "{}", "src/tests/a.py": leaky}))
	moved, err := Scan(t.Context(), "src")
	require.NoError(t, err)
	assert.Equal(t, digest, moved.Digest)

	for name, other := range map[string]map[string]string{
		"changed": {"app/a.py": sound, "b.py": "x = 2\n"},
		"renamed": {"app/a.py": sound, "c.py": "x = 1\n"},
		"added":   {"app/a.py": sound, "b.py": "x = 1\n", "c.py": ""},
	} {
		assert.NotEqual(t, digest, scanFiles(t, other).Digest, name)
	}
}

func readSaved(t *testing.T, text string) (Result, error) {
	t.Helper()
	return ReadReport(filepath.Join(writeFiles(t, map[string]string{"scan.json": text}), "scan.json"))
}

func asSaved(t *testing.T, result Result) string {
	t.Helper()
	text, err := json.Marshal(result.Document())
	require.NoError(t, err)
	return string(text)
}

func TestReadReportGivesBackTheResult(t *testing.T) {
	for _, code := range []string{sound, leaky, computed, computed + "("} {
		result := scanFiles(t, map[string]string{"a.py": code})
		text := asSaved(t, result)
		utf16, err := unicode.UTF16(unicode.LittleEndian, unicode.UseBOM).NewEncoder().String(text)
		require.NoError(t, err)
		for _, encoded := range []string{text, "\uFEFF" + text, utf16} {
			read, err := readSaved(t, encoded)
			require.NoError(t, err)
			assert.Equal(t, result, read)
			assert.NotEmpty(t, read.ToolVersion)
		}
	}
}

func TestReadReportRefuses(t *testing.T) {
	failed := asSaved(t, scanFiles(t, map[string]string{"a.py": leaky}))
	edited := func(old, replacement string) string { return strings.Replace(failed, old, replacement, 1) }
	for name, test := range map[string]struct{ text, says string }{
		"text":             {"pass: found 1 comparison", "not the report of a scan: it is not JSON"},
		"a list":           {"[1, 2]", `it has no "status"`},
		"a run's report":   {`{"status": "pass", "endpoints": []}`, `it has no "findings"`},
		"a wrong type":     {edited(`"files":1`, `"files":"1"`), `"files" has the wrong type`},
		"no digest":        {edited(`"digest"`, `"other"`), "no digest of what was scanned; run scan again with this version"},
		"a wrong digest":   {edited("sha256:", "sha256:0"), "malformed digest; run scan again with this version"},
		"an edited status": {edited(`"fail"`, `"pass"`), "its status is not fail"},
		"an edited count":  {edited(`"verifications":1`, `"verifications":-1`), "counts do not fit"},
		"a second list":    {edited(`"files"`, `"Findings":[],"files"`), "a field twice"},
		"a long list":      {edited(`"lost":[`, `"lost":[{}`+strings.Repeat(",{}", maxListed)), "more than 100000 items"},
		"a large file":     {failed + strings.Repeat(" ", textfile.MaxSize), "larger than the limit"},
	} {
		_, err := readSaved(t, test.text)
		assert.ErrorContains(t, err, test.says, name)
	}
}
