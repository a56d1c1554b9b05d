package probe

import (
	"regexp/syntax"
	"strings"
	"sync"
	"unicode"
)

const (
	// mixedSpan is how many lines after a mixed one may hold the rest of what was being written.
	mixedSpan = 8
	// maxBeginnings bounds what is learnt of a log whose lines all begin differently.
	maxBeginnings = 1000
)

// Garble is a log line that names a resource and may be an effect that was not counted.
type Garble struct {
	Line string
	// Mixed is set when two writers are seen to have run into each other there. Otherwise
	// the line may as well be one of the endpoint's ordinary messages.
	Mixed bool
}

// mixing keeps the lines in which a match may have been torn apart. Threads that write
// a line in several pieces, as Python's print does, put theirs between each other's.
type mixing struct {
	// word is the longest fixed word of the pattern.
	word string

	mu    sync.Mutex
	lines []suspect
	size  int
	// usual is the fewest times that the word has stood in a matching line, for each way in which such a line begins.
	usual      map[string]int
	sinceMixed int
	afterWord  bool
}

type suspect struct {
	Garble
	hasWord bool
}

func newMixing(pattern string) *mixing {
	m := &mixing{sinceMixed: mixedSpan, usual: map[string]int{}}
	parsed, err := syntax.Parse(pattern, syntax.Perl)
	if err != nil {
		return m
	}
	for _, part := range parsed.Sub {
		for word := range strings.FieldsSeq(string(part.Rune)) {
			if part.Op == syntax.OpLiteral && len(word) > len(m.word) {
				m.word = word
			}
		}
	}
	return m
}

func (m *mixing) add(line string, matches bool) {
	if m.word == "" {
		return
	}
	m.mu.Lock()
	defer m.mu.Unlock()
	words := strings.Count(line, m.word)
	beginning, _, _ := strings.Cut(line, m.word)
	beginning = strings.Map(withoutDigits, beginning)
	usual := m.usual[beginning]
	if matches && words > 0 && (words < usual || usual == 0 && len(m.usual) < maxBeginnings) {
		m.usual[beginning] = words
	}
	doubled := usual > 0 && words >= 2*usual
	if m.sinceMixed++; doubled {
		m.sinceMixed = 0
	}
	mixed := doubled || words == 0 && m.sinceMixed <= mixedSpan
	if (mixed || words > 0 || m.afterWord) && m.size <= maxJournal {
		m.size += len(line) + entryOverhead
		m.lines = append(m.lines, suspect{Garble{line, mixed}, words > 0})
	}
	m.afterWord = words > 0
}

func withoutDigits(r rune) rune {
	if unicode.IsDigit(r) {
		return -1
	}
	return r
}

// find returns the gravest line for a resource. counted says whether a line counts for it, soundly.
func (m *mixing) find(resource string, counted func(Garble) bool) (found Garble) {
	m.mu.Lock()
	defer m.mu.Unlock()
	for _, s := range m.lines {
		// A piece of another line may be glued to the id.
		named := names(s.Line, resource) || len(resource) >= unmistakable && strings.Contains(s.Line, resource)
		if !named || counted(s.Garble) {
			continue
		}
		if s.Mixed {
			return s.Garble
		}
		if s.hasWord || strings.HasPrefix(strings.TrimSpace(s.Line), resource) {
			found = s.Garble
		}
	}
	return found
}
