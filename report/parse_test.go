package report_test

import (
	"io"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"golang.org/x/text/encoding/unicode"

	"github.com/hookconform/hookconform/internal/dev/reporttest"
	"github.com/hookconform/hookconform/report"
)

func TestReportsSurviveARoundTrip(t *testing.T) {
	for seed := range uint64(100) {
		original := reporttest.RandomReport(seed, reporttest.AwkwardText)
		saved := reporttest.Render(t, original, "json")
		parsed, err := report.Parse([]byte(saved))
		require.NoError(t, err, "seed %d", seed)
		require.Equal(t, original, parsed, "seed %d", seed)
	}
}

func TestEveryFormatIsAFunctionOfTheSavedJSON(t *testing.T) {
	parsed, err := report.Parse([]byte(reporttest.Render(t, reporttest.Mixed(), "json")))
	require.NoError(t, err)
	for _, format := range report.Formats() {
		assert.Equal(t, reporttest.Render(t, reporttest.Mixed(), format), reporttest.Render(t, parsed, format), format)
	}
}

func TestParseReadsAReportHoweverItWasSaved(t *testing.T) {
	saved := reporttest.Render(t, reporttest.Run(reporttest.Endpoint("Trébol 😀", reporttest.Passed("delivery.accepted"))), "json")
	utf16 := func(order unicode.Endianness) string {
		encoded, err := unicode.UTF16(order, unicode.UseBOM).NewEncoder().String(saved)
		require.NoError(t, err)
		return encoded
	}
	for name, text := range map[string]string{
		"BOM":           "\ufeff" + saved,
		"CRLF":          strings.ReplaceAll(saved, "\n", "\r\n"),
		"UTF-16LE":      utf16(unicode.LittleEndian),
		"UTF-16BE":      utf16(unicode.BigEndian),
		"a later field": strings.Replace(saved, "{", `{"added_later": [1],`, 1),
	} {
		parsed, err := report.Parse([]byte(text))
		require.NoError(t, err, name)
		assert.Equal(t, saved, reporttest.Render(t, parsed, "json"), name)
	}
}

func TestParseNamesWhatIsWrong(t *testing.T) {
	saved := reporttest.Render(t, reporttest.Run(reporttest.Endpoint("acme", reporttest.Waive(reporttest.Passed("delivery.accepted"), report.WaiverUnneeded))), "json")
	with := func(old, replacement string) string { return strings.Replace(saved, old, replacement, 1) }
	for _, tc := range []struct{ text, want string }{
		{" \n", "it is empty"},
		{"<html>", "not a JSON report: line 1"},
		{"{\n\"seed\": 1,\n}", "not a JSON report: line 3"},
		{saved[:len(saved)/2], "unexpected end"},
		{saved + saved, "after top-level value"},
		{"%PDF-1.3 \xe2\xe3", "not text in UTF-8"},
		{strings.Repeat("[", 1e5), "exceeded max depth"},
		{"[]", "it is a JSON array"},
		{"null", "no schema_version"},
		{`{"findings": []}`, "no schema_version"},
		{`{"schema_version": 1}`, "no list of endpoints"},
		{`{"schema_version": 2, "endpoints": {}}`, "schema_version 2, but this hookconform reads up to 1"},
		{with(`"schema_version": 1`, `"schema_version": 2`), "upgrade hookconform"},
		{with(`"seed": 7`, `"seed": "7"`), "line 9: seed cannot be a JSON string"},
		{with("2026-03-04T12:00:00Z", "yesterday"), `"yesterday"`},
		{with(`"conformant"`, `"fine"`), `the verdict is "fine"`},
		{with(`"checks"`, `"tests"`), "endpoint 1 (acme): it has no list of checks"},
		{with(`"id"`, `"name"`), "it has no id"},
		{with(`"pass"`, `"passed"`), `endpoint 1 (acme): check 1 (delivery.accepted): the status is "passed"`},
		{with(`"must"`, `"may"`), `the level is "may"`},
		{with(`"unneeded"`, `"forever"`), `the waiver state is "forever"`},
	} {
		_, err := report.Parse([]byte(tc.text))
		assert.ErrorContains(t, err, tc.want)
	}
}

func TestLoadNamesTheFile(t *testing.T) {
	missing := filepath.Join(t.TempDir(), "missing.json")
	_, err := report.Load(missing)
	assert.ErrorIs(t, err, os.ErrNotExist)
	assert.ErrorContains(t, err, "cannot read "+missing)

	other := save(t, "other.json", "{}")
	_, err = report.Load(other)
	assert.ErrorContains(t, err, other+": not a hookconform report")

	require.NoError(t, os.Truncate(other, 1<<30+1))
	_, err = report.Load(other)
	assert.ErrorContains(t, err, "larger than 1 GiB")
}

func FuzzParse(f *testing.F) {
	f.Add([]byte(reporttest.Render(f, reporttest.Mixed(), "json")))
	f.Add([]byte(reporttest.Render(f, reporttest.Fleet(2), "json")))
	f.Add([]byte(`{"schema_version":1,"verdict":"conformant","endpoints":[{"verdict":"incomplete","checks":[]}]}`))
	f.Add([]byte("\xff\xfe{\x00}\x00"))
	f.Fuzz(func(t *testing.T, data []byte) {
		parsed, err := report.Parse(data)
		if err != nil {
			return
		}
		require.NoError(t, parsed.WriteTerminal(io.Discard, report.TerminalOptions{}))
		for _, format := range report.Formats() {
			require.NoError(t, parsed.Render(io.Discard, format))
		}
		saved := reporttest.Render(t, parsed, "json")
		again, err := report.Parse([]byte(saved))
		require.NoError(t, err)
		require.Equal(t, saved, reporttest.Render(t, again, "json"))
	})
}

func save(t testing.TB, name, content string) string {
	t.Helper()
	path := filepath.Join(t.TempDir(), name)
	require.NoError(t, os.WriteFile(path, []byte(content), 0o600))
	return path
}
