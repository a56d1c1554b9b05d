package probe

import (
	"errors"
	"strings"
	"sync"

	"github.com/hookconform/hookconform/harness"
)

const (
	// maxLedger bounds what is remembered of an endpoint that floods its log or its downstream.
	maxLedger = 64 << 20
	// entryOverhead makes even empty entries count towards maxLedger.
	entryOverhead = 16
	// unmistakable is the length from which an id is not the end of another word by chance.
	unmistakable = 12
)

var errLedgerFull = errors.New("was flooded with more than 64 MiB and has lost count")

// ledger remembers log lines or calls, which may arrive before anyone asks about the
// resource that they name. Each is searched once per resource, however often that is polled.
type ledger struct {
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

func (l *ledger) add(entry string) {
	l.mu.Lock()
	defer l.mu.Unlock()
	if l.size <= maxLedger {
		l.size += len(entry) + entryOverhead
		l.entries = append(l.entries, entry)
	}
}

func (l *ledger) effect(resource string) (harness.Effect, error) {
	l.mu.Lock()
	defer l.mu.Unlock()
	if l.size > maxLedger {
		return harness.Effect{}, errLedgerFull
	}
	t := l.tallyOf(resource)
	for _, entry := range l.entries[t.searched:] {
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
	t.searched = len(l.entries)
	return t.effect, nil
}

func (l *ledger) tallyOf(resource string) *tally {
	if t, ok := l.tallies[resource]; ok {
		return t
	}
	t := &tally{match: func(string) (string, bool) { return "", true }}
	if l.newMatcher != nil {
		t.match = l.newMatcher(resource)
	}
	if l.tallies == nil {
		l.tallies = map[string]*tally{}
	}
	l.tallies[resource] = t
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
