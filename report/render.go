package report

import (
	"bufio"
	"fmt"
	"io"
	"strings"
)

// A renderer may leave write errors to the buffer, which keeps the first for Flush.
type renderer func(*bufio.Writer, *Report) error

var formats = []struct {
	name   string
	render renderer
}{
	{"json", writeJSON},
	{"junit", writeJUnit},
	{"html", writeHTML},
	{"markdown", writeMarkdown},
	{"sarif", writeSARIF},
	{"pdf", writePDF},
	{"badge", writeBadge},
}

// Formats names the formats that Render writes.
func Formats() []string {
	names := make([]string, len(formats))
	for i, format := range formats {
		names[i] = format.name
	}
	return names
}

// Render writes the report in one of Formats. The same report always gives the same bytes.
// Like WriteTerminal, it works the verdicts out from the checks.
func (r *Report) Render(w io.Writer, format string) error {
	for _, known := range formats {
		if known.name != format {
			continue
		}
		out := bufio.NewWriter(w)
		if err := known.render(out, r.judged()); err != nil {
			return fmt.Errorf("cannot render the %s report: %w", format, err)
		}
		return out.Flush()
	}
	return fmt.Errorf("unknown report format %q; the formats are %s", format, strings.Join(Formats(), ", "))
}
