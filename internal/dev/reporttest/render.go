package reporttest

import (
	"bytes"
	"os/exec"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/hookconform/hookconform/internal/dev/testkit"
	"github.com/hookconform/hookconform/report"
)

// Render returns the report in a format.
func Render(t testing.TB, r *report.Report, format string) string {
	t.Helper()
	var out strings.Builder
	require.NoError(t, r.Render(&out, format))
	return out.String()
}

// Terminal returns the report as a terminal shows it.
func Terminal(t testing.TB, r *report.Report, options report.TerminalOptions) string {
	t.Helper()
	var out strings.Builder
	require.NoError(t, r.WriteTerminal(&out, options))
	return out.String()
}

// ForPeople is the report in each format that people read, on one line, so that wrapping hides no phrase.
func ForPeople(t testing.TB, r *report.Report) map[string]string {
	t.Helper()
	texts := map[string]string{
		"terminal": Terminal(t, r, report.TerminalOptions{}),
		"verbose":  Terminal(t, r, report.TerminalOptions{Verbose: true}),
		"markdown": Render(t, r, "markdown"),
		"html":     Render(t, r, "html"),
		"pdf":      PDFText(t, Render(t, r, "pdf")),
	}
	for format, text := range texts {
		texts[format] = strings.Join(strings.Fields(text), " ")
	}
	return texts
}

// Through feeds the input to an outside program, which must have no complaint.
func Through(t testing.TB, input, program string, args ...string) string {
	t.Helper()
	var complaints bytes.Buffer
	command := exec.CommandContext(t.Context(), testkit.Program(t, program), args...)
	command.Stdin, command.Stderr = strings.NewReader(input), &complaints
	output, err := command.Output()
	require.NoError(t, err, complaints.String())
	require.Empty(t, complaints.String())
	return string(output)
}

// PDFText returns the words of a PDF, on one line.
func PDFText(t testing.TB, pdf string) string {
	t.Helper()
	return strings.Join(strings.Fields(Through(t, pdf, "pdftotext", "-raw", "-enc", "UTF-8", "-", "-")), " ")
}

// AssertInOrder requires the text to hold the parts, each after the one before.
func AssertInOrder(t *testing.T, text string, parts ...string) {
	t.Helper()
	rest := text
	for _, part := range parts {
		var found bool
		_, rest, found = strings.Cut(rest, part)
		require.True(t, found, "%q is missing or out of order in:\n%s", part, text)
	}
}
