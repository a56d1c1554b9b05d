package report

import (
	"bufio"
	"fmt"
	"strings"

	"github.com/hookconform/hookconform/internal/support/printable"
	"github.com/hookconform/hookconform/report/internal/prose"
)

// screen writes lines of coloured text within a width.
type screen struct {
	out *bufio.Writer
	TerminalOptions
}

// span is a run of text in one style.
type span struct {
	text string
	tone tone
	bold bool
}

func (o outcome) span() span { return span{text: o.Label, tone: o.Tone} }

func (s span) padded(columns int) span {
	s.text = prose.Pad(s.text, columns)
	return s
}

func (s span) ansi() string {
	var codes []string
	if s.bold {
		codes = append(codes, "1")
	}
	switch s.tone {
	case good:
		codes = append(codes, "32")
	case bad:
		codes = append(codes, "31")
	case caution:
		codes = append(codes, "33")
	case quiet:
		if !s.bold {
			codes = append(codes, "2")
		}
	}
	if len(codes) == 0 || s.text == "" {
		return s.text
	}
	return "\x1b[" + strings.Join(codes, ";") + "m" + s.text + "\x1b[0m"
}

func (s screen) line(spans ...span) {
	for i := len(spans) - 1; i >= 0; i-- {
		if spans[i].text = strings.TrimRight(spans[i].text, " "); spans[i].text != "" {
			break
		}
	}
	for _, part := range spans {
		if s.Color {
			part.text = part.ansi()
		}
		fmt.Fprint(s.out, part.text)
	}
	fmt.Fprintln(s.out)
}

// wrap writes the body after a margin, which is first on the first line and rest on the others.
func (s screen) wrap(first, rest string, body span) {
	margin := first
	room := s.Width - max(prose.Columns(first), prose.Columns(rest))
	for _, line := range prose.Wrap(body.text, room, prose.Columns) {
		s.line(span{text: margin, tone: quiet}, span{printable.Line(line), body.tone, body.bold})
		margin = rest
	}
}
