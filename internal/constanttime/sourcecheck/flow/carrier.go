package flow

import (
	"slices"
	"strconv"
	"strings"

	"github.com/hookconform/hookconform/internal/constanttime/sourcecheck/syntax"
)

// carrier is a field, a global variable or a function that holds or gives an HMAC. Without types,
// whatever has the same name elsewhere may be the same thing.
type carrier struct {
	file  *file
	trail []*doubt
}

func carrierName(name string) string { return fold(strings.TrimLeft(name, "$#")) }

// carry notes that a name in a file stands for an HMAC.
func (ac *accountant) carry(f *file, name string, v value) {
	for field, content := range v.fields {
		if _, err := strconv.Atoi(field); err == nil || field == computedKey {
			field = name
		}
		ac.carry(f, field, content)
	}
	if v.item != nil {
		ac.carry(f, name, *v.item)
	}
	if name = carrierName(name); name == "" || !v.has(digest) {
		return
	}
	ac.analysis.leads[lead{file: f, name: name}] = true
	at := slices.IndexFunc(ac.carriers[name], func(c carrier) bool { return c.file == f })
	if at < 0 {
		at, ac.carriers[name] = len(ac.carriers[name]), append(ac.carriers[name], carrier{file: f})
	}
	ac.carriers[name][at].trail = joinTrails(ac.carriers[name][at].trail, v.trail)
}

// carried is what a name may stand for, by what others of that name hold.
func (ac *accountant) carried(s *scope, name string) value {
	var found value
	if len(ac.carriers) == 0 {
		return found
	}
	name = carrierName(name)
	for _, c := range slices.Concat(ac.carriers[name], ac.carriers[strings.TrimPrefix(name, "get")]) {
		ac.analysis.steps++
		switch {
		case c.file.Language != s.file.Language:
		case c.file == s.file || s.file.canSee(c.file) || c.file.canSee(s.file):
			found = join(found, value{marks: alias, trail: c.trail})
		default:
			found = join(found, value{marks: namesake, trail: c.trail})
		}
	}
	return found
}

// carriedFor is what a call may give by its own name, or by the key that it looks up.
func (ac *accountant) carriedFor(c *callSite) value {
	var found value
	if !isCommonMethod(c.name) && !c.receiver.has(hasher) {
		found = ac.carried(c.scope, c.spelt)
	}
	if c.looksUp() {
		for _, argument := range c.arguments {
			if key := keyOf(argument.node); key != "" && (argument.node.Is(syntax.Literal) || len(c.arguments) == 1) {
				found = join(found, ac.carried(c.scope, key))
			}
		}
	}
	return found
}

// keyOf is the text of a literal, or the name of the constant that stands for one.
func keyOf(node *syntax.Node) string {
	if node.Is(syntax.Literal) || node.Is(syntax.Name) || node.Is(syntax.Member) {
		return node.Text
	}
	return ""
}
