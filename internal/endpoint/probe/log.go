package probe

import (
	"context"
	"errors"
	"fmt"
	"regexp"
	"strings"

	"github.com/hookconform/hookconform/harness"
)

// Log counts the lines that match a pattern.
type Log struct {
	// anyResource keeps unrelated lines out of memory.
	anyResource *regexp.Regexp
	lines       journal
	mixing      *mixing
}

// NewLog takes a regular expression with {resource_id}. A group named state yields the state.
func NewLog(pattern string) (*Log, error) {
	if !strings.Contains(pattern, placeholder) {
		return nil, errors.New("needs " + placeholder + " in its pattern")
	}
	fill := func(id string) (*regexp.Regexp, error) {
		return regexp.Compile(strings.ReplaceAll(pattern, placeholder, "(?:"+id+")"))
	}
	anyResource, err := fill(".+")
	if err != nil {
		return nil, fmt.Errorf("has an invalid pattern: %s", strings.ReplaceAll(err.Error(), "(?:.+)", placeholder))
	}
	log := &Log{anyResource: anyResource, mixing: newMixing(anyResource.String())}
	log.lines.newMatcher = func(resource string) matcher {
		expression, err := fill(regexp.QuoteMeta(resource))
		return func(line string) (string, bool) {
			if err != nil { // only a placeholder inside a character class does this, and it matches no id
				return "", false
			}
			groups := expression.FindStringSubmatch(line)
			if state := expression.SubexpIndex("state"); groups != nil && state > 0 {
				return groups[state], true
			}
			return "", groups != nil
		}
	}
	return log, nil
}

// Add takes one line, without its line end.
func (l *Log) Add(line string) {
	matches := l.anyResource.MatchString(line)
	if matches {
		l.lines.add(line)
	}
	l.mixing.add(line, matches)
}

// Garbled returns a line that makes the resource's reading doubtful, or the zero value.
func (l *Log) Garbled(resource string) Garble {
	match := l.lines.matcherOf(resource)
	return l.mixing.find(resource, func(g Garble) bool {
		state, matches := match(g.Line)
		// A mixed line counts once however many it was made of, and its state may have run into the next word.
		torn := g.Mixed && (strings.Count(g.Line, resource) > 1 || strings.Contains(state, l.mixing.word))
		return matches && names(g.Line, resource) && !torn
	})
}

// Effect is the probe over the lines added so far.
func (l *Log) Effect(_ context.Context, resource string) (harness.Effect, error) {
	return l.lines.effect(resource)
}
