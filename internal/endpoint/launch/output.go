package launch

import (
	"bytes"
	"slices"
	"strings"
	"sync"

	"github.com/hookconform/hookconform/internal/support/printable"
	"github.com/hookconform/hookconform/internal/support/redact"
)

const (
	recentLines = 30
	// recentWidth is how much of a line Recent shows.
	recentWidth = 500
	// maxLine is where a line without an end is broken. The last lineOverlap
	// bytes go to its next part, so that the break hides no secret.
	maxLine, lineOverlap = 1 << 20, 4 << 10
)

// Output watches all that the replicas print, and keeps only the last of it.
type Output struct {
	signing, secrets *redact.Redactor
	onLine           func(string)

	mu      sync.Mutex
	streams []*stream
	recent  []string
	leaked  bool
}

// NewOutput looks out for the signing secrets, and hides all secrets, of which those are a part.
// It hands every line to onLine unless that is nil.
func NewOutput(signing, secrets *redact.Redactor, onLine func(string)) *Output {
	return &Output{signing: signing, secrets: secrets, onLine: onLine}
}

// Recent returns the last lines, with the secrets hidden and fit to print.
func (o *Output) Recent() string {
	o.mu.Lock()
	defer o.mu.Unlock()
	return printable.Text(strings.Join(o.recent, "\n"))
}

// PrintedSecret tells whether a signing secret was ever printed.
func (o *Output) PrintedSecret() bool {
	o.mu.Lock()
	defer o.mu.Unlock()
	return o.leaked || slices.ContainsFunc(o.streams, func(s *stream) bool {
		return o.signing.Contains(string(s.partial))
	})
}

func (o *Output) newStream(prefix string) *stream {
	o.mu.Lock()
	defer o.mu.Unlock()
	s := &stream{output: o, prefix: prefix}
	o.streams = append(o.streams, s)
	return s
}

func (o *Output) hideSecrets(text string) string {
	hidden := o.secrets.Text(text)
	o.leaked = o.leaked || hidden != text && o.signing.Contains(text)
	return hidden
}

// stream cuts one replica's output into lines.
type stream struct {
	output  *Output
	prefix  string
	partial []byte
}

func (s *stream) Write(p []byte) (int, error) {
	s.output.mu.Lock()
	defer s.output.mu.Unlock()
	for piece := range bytes.Lines(p) {
		s.partial = append(s.partial, piece...)
		if piece[len(piece)-1] == '\n' {
			s.endLine()
		} else if len(s.partial) > maxLine {
			text := s.output.hideSecrets(string(s.partial))
			cut := max(0, len(text)-lineOverlap)
			s.partial = []byte(text[:cut])
			s.endLine()
			s.partial = append(s.partial, text[cut:]...)
		}
	}
	return len(p), nil
}

// flush ends the line that a dead replica left unfinished.
func (s *stream) flush() {
	s.output.mu.Lock()
	defer s.output.mu.Unlock()
	if len(s.partial) > 0 {
		s.endLine()
	}
}

func (s *stream) endLine() {
	o := s.output
	line := string(bytes.TrimRight(s.partial, "\r\n"))
	s.partial = s.partial[:0]
	if o.onLine != nil {
		o.onLine(line)
	}
	if line = o.hideSecrets(line); len(line) > recentWidth {
		line = strings.ToValidUTF8(line[:recentWidth], "") + "…"
	}
	o.recent = append(o.recent[max(0, len(o.recent)+1-recentLines):], s.prefix+line)
}
