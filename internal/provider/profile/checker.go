package profile

import (
	"regexp"
	"slices"
	"strings"
	"sync"
	"time"
	"unicode"

	"github.com/hookconform/hookconform/internal/network/wire"
	"github.com/hookconform/hookconform/internal/provider/payload"
	"github.com/hookconform/hookconform/internal/support/suggest"
)

// checker keeps the first mistake that it finds in a profile.
type checker struct {
	profile *Profile
	err     error
	// headers are the lower-case names that are already in use.
	headers []string
}

func (c *checker) require(ok bool, where path, format string, args ...any) {
	if !ok && c.err == nil {
		c.err = c.profile.origin.errorf(where, format, args...)
	}
}

func (c *checker) given(where path, value string) {
	c.require(value != "", where, "%s is missing", dotted(where))
}

func (c *checker) among(where path, value string, allowed ...string) {
	c.require(slices.Contains(allowed, value), where, "%s must be %s", dotted(where), oneOf(allowed))
}

func (c *checker) positive(where path, duration time.Duration) {
	c.require(duration > 0, where, "%s must be longer than zero", dotted(where))
}

func (c *checker) statuses(where path, statuses []int, lowest, highest int) {
	for _, status := range statuses {
		c.require(status >= lowest && status <= highest, where, "%s takes statuses from %d to %d", dotted(where), lowest, highest)
	}
}

func (c *checker) idFormat(where path, format string) {
	err := payload.CheckFormat(format)
	c.require(err == nil, where, "%s: %v", dotted(where), err)
}

// headerName checks the name of a header that a delivery carries, and that nothing else uses it.
func (c *checker) headerName(where path, name string) {
	c.given(where, name)
	c.require(name == "" || wire.IsToken(name), where, "%.60q is not a header name", name)
	lower := strings.ToLower(name)
	c.require(!slices.Contains([]string{"host", "content-length", "transfer-encoding", "connection"}, lower),
		where, "the header %s is part of HTTP itself, and cannot be set", name)
	c.require(!slices.Contains(c.headers, lower), where, "the header %s is used twice", name)
	c.headers = append(c.headers, lower)
}

func (c *checker) oneLine(where path, text string) {
	c.require(!strings.ContainsFunc(text, unicode.IsControl), where, "%s cannot hold a line break or another control character", dotted(where))
}

var placeholderPattern = sync.OnceValue(func() *regexp.Regexp { return regexp.MustCompile(`\{+([^{}]*)\}+`) })

// placeholders checks that a template of a header or of the signed content holds only those that are allowed.
func (c *checker) placeholders(where path, template string, allowed ...string) {
	for _, match := range placeholderPattern().FindAllStringSubmatch(template, -1) {
		whole, name := match[0], match[1]
		if layout, ok := strings.CutPrefix(name, "event_time:"); ok && slices.Contains(allowed, eventTimePlaceholder) {
			_, err := payload.AppendTime(nil, time.Time{}, layout)
			c.require(err == nil, where, "%v", err)
		} else if !slices.Contains(allowed, name) {
			c.require(false, where, "%s cannot hold %.60s (it takes {%s})%s", dotted(where), whole, strings.Join(allowed, "}, {"), suggest.Hint(name, allowed))
		}
		c.require(whole == "{"+name+"}", where, "%s takes single braces, as in {%s}", dotted(where), name)
	}
}

func (c *checker) holds(where path, template, placeholder string) {
	c.require(strings.Contains(template, placeholder), where, "%s must hold %s", dotted(where), placeholder)
}

// oneOf writes "a, b or c".
func oneOf(words []string) string {
	last := len(words) - 1
	if last < 1 {
		return strings.Join(words, "")
	}
	return strings.Join(words[:last], ", ") + " or " + words[last]
}
