package report

import (
	"bytes"
	"slices"
)

const (
	chunkSize = 64 << 10
	// listDepth is how many brackets are open inside the list of endpoints.
	listDepth    = 2
	endpointsKey = `"endpoints"`
)

// splitter is written the text of a report. It cuts out each endpoint, and fails as soon as a limit is passed.
// It follows only strings and brackets: encoding/json judges the syntax of each part,
// but could not be stopped in the middle of one, and is ten times slower.
type splitter struct {
	// onEndpoint is given the text of each endpoint, which it must not keep. If it is nil, the splitter only counts.
	onEndpoint func(part) error

	// outline is the report with {} in the place of each endpoint.
	outline, endpoint part

	size, values, endpoints, newlines int

	depth                                 int
	inString, escaped, inList, inEndpoint bool
	// key is the start of the last string of the outermost object.
	key []byte
}

// part is a piece of a report that is decoded by itself.
type part struct {
	text         []byte
	size, values int
	// resumes tell where the text goes on after lines that belong to other parts.
	resumes []resume
}

type resume struct{ offset, newlines int }

// lineAt is the line of the whole report for an offset in the part.
func (p *part) lineAt(offset int) int {
	var last resume
	for _, r := range p.resumes {
		if r.offset <= offset {
			last = r
		}
	}
	return 1 + last.newlines + bytes.Count(p.text[last.offset:min(offset, len(p.text))], []byte("\n"))
}

func (s *splitter) current() *part {
	if s.inEndpoint {
		return &s.endpoint
	}
	return &s.outline
}

func (s *splitter) Write(text []byte) (int, error) {
	if bytes.IndexByte(text, 0) >= 0 {
		return 0, errNotText
	}
	for chunk := range slices.Chunk(text, chunkSize) {
		for len(chunk) > 0 {
			length, values, atBorder := s.scan(chunk)
			if err := s.add(chunk[:length], values); err != nil {
				return 0, err
			}
			if chunk = chunk[length:]; atBorder {
				if err := s.crossBorder(); err != nil {
					return 0, err
				}
			}
		}
	}
	return len(text), nil
}

// significant marks the bytes that matter outside a string.
var significant = [256]bool{'"': true, ',': true, '{': true, '}': true, '[': true, ']': true}

// scan reads to the start or the end of an endpoint, or else to the end of the text, and counts the values on the way.
func (s *splitter) scan(text []byte) (length, values int, atBorder bool) {
	at := 0
	if s.inString {
		at = s.skipString(text)
	}
	for ; at < len(text); at++ {
		if !significant[text[at]] {
			continue
		}
		switch text[at] {
		case '"':
			if s.depth == 1 {
				s.key = append(s.key[:0], '"')
			}
			at += s.skipString(text[at+1:])
		case ',':
			values++
		case '[':
			values++
			if s.depth++; s.depth == listDepth {
				s.inList = string(s.key) == endpointsKey
			}
		case '{':
			if s.inList && s.depth == listDepth && !s.inEndpoint {
				return at, values, true
			}
			values += objectValues
			s.depth++
		default:
			if s.depth--; s.inEndpoint && s.depth == listDepth {
				return at + 1, values, true
			}
			s.inList = s.inList && s.depth >= listDepth
		}
	}
	return len(text), values, false
}

// skipString returns how much of the text belongs to the open string, with its closing quote.
func (s *splitter) skipString(text []byte) (length int) {
	s.inString = true
	for s.inString && length < len(text) {
		rest := text[length:]
		quote := bytes.IndexByte(rest, '"')
		if quote >= 0 {
			rest = rest[:quote]
		}
		backslashes := 0
		for backslashes < len(rest) && rest[len(rest)-1-backslashes] == '\\' {
			backslashes++
		}
		s.escaped = (backslashes%2 == 1) != (s.escaped && backslashes == len(rest))
		if length += len(rest); quote >= 0 {
			s.inString, s.escaped = s.escaped, false
			length++
		}
	}
	if s.depth == 1 && len(s.key) <= len(endpointsKey) {
		s.key = append(s.key, text[:min(length, len(endpointsKey))]...)
	}
	return length
}

func (s *splitter) add(text []byte, values int) error {
	current := s.current()
	current.size, s.size = current.size+len(text), s.size+len(text)
	current.values, s.values = current.values+values, s.values+values
	if err := s.checkLimits(); err != nil {
		return err
	}
	if s.onEndpoint != nil {
		current.text = append(current.text, text...)
		s.newlines += bytes.Count(text, []byte("\n"))
	}
	return nil
}

func (s *splitter) crossBorder() error {
	if s.inEndpoint = !s.inEndpoint; s.inEndpoint {
		s.endpoints++
		s.endpoint = part{text: s.endpoint.text[:0], resumes: []resume{{0, s.newlines}}}
		return nil
	}
	if s.onEndpoint == nil {
		return nil
	}
	s.outline.text = append(s.outline.text, "{}"...)
	s.outline.resumes = append(s.outline.resumes, resume{len(s.outline.text), s.newlines})
	return s.onEndpoint(s.endpoint)
}
