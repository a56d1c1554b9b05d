package probe

import (
	"errors"
	"strings"
	"sync"

	"github.com/hookconform/hookconform/harness"
)

const (
	// maxJournal bounds what is remembered of an endpoint that floods its log or its downstream.
	maxJournal = 64 << 20
	// entryOverhead makes even empty entries count towards maxJournal.
	entryOverhead = 16
	// unmistakable is the length from which an id is not the end of another word by chance.
	unmistakable = 12
)

var errJournalFull = errors.New("was flooded with more than 64 MiB and has lost count")

// journal remembers log lines or calls, which may arrive before anyone asks about the
// resource that they name. Each is searched once per resource, however often that is polled.
type journal struct {
	// newMatcher, if set, narrows down the entries that count for a resource and reads their state.
	newMatcher func(resource string) matcher

	mu      sync.Mutex
	entries []string
	size    int
	tallies map[string]*tally
}

type matcher func(entry string) (state string, ok bool)

type tally struct {
	effect   harness.Effect
	searched int
	match    matcher
}

func (j *journal) add(entry string) {
	j.mu.Lock()
	defer j.mu.Unlock()
	if j.size <= maxJournal {
		j.size += len(entry) + entryOverhead
		j.entries = append(j.entries, entry)
	}
}

func (j *journal) effect(resource string) (harness.Effect, error) {
	j.mu.Lock()
	defer j.mu.Unlock()
	if j.size > maxJournal {
		return harness.Effect{}, errJournalFull
	}
	t := j.tallyOf(resource)
	for _, entry := range j.entries[t.searched:] {
		if !names(entry, resource) {
			continue
		}
		state, ok := t.match(entry)
		if ok {
			t.effect.Count++
		}
		if state != "" {
			t.effect.State = state
		}
	}
	t.searched = len(j.entries)
	return t.effect, nil
}

func (j *journal) matcherOf(resource string) matcher {
	j.mu.Lock()
	defer j.mu.Unlock()
	return j.tallyOf(resource).match
}

func (j *journal) tallyOf(resource string) *tally {
	if t, ok := j.tallies[resource]; ok {
		return t
	}
	t := &tally{match: func(string) (string, bool) { return "", true }}
	if j.newMatcher != nil {
		t.match = j.newMatcher(resource)
	}
	if j.tallies == nil {
		j.tallies = map[string]*tally{}
	}
	j.tallies[resource] = t
	return t
}

// names tells whether text holds the whole id, so that 12 is not found in 123 or 312.
// A long id may follow a letter, as it does after a colour code.
func names(text, id string) bool {
	for from := 0; id != ""; {
		offset := strings.Index(text[from:], id)
		if offset < 0 {
			break
		}
		start := from + offset
		end := start + len(id)
		begins := start == 0 || len(id) >= unmistakable || !isAlphanumeric(text[start-1])
		if begins && (end == len(text) || !isAlphanumeric(text[end])) {
			return true
		}
		from = start + 1
	}
	return false
}
