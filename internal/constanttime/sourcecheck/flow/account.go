package flow

import (
	"cmp"
	"slices"
	"strings"

	"github.com/hookconform/hookconform/internal/constanttime/sourcecheck/syntax"
)

// Every HMAC must be accounted for. Wherever one goes that the scan cannot follow, a doubt is
// opened, and whatever may come out on the other side is veiled and carries that doubt. The doubt
// is settled if such a value is compared safely or signs a request. The rest are the losses.

// doubt is a place where an HMAC may have gone out of sight.
type doubt struct {
	number  int
	file    *file
	line    int
	reason  string
	settled bool
	// isStorage is set if the HMAC is only put away, which is what a job on stored records does.
	isStorage bool
}

// accountant keeps the doubts, and the carriers through which an HMAC may come back into sight.
type accountant struct {
	analysis *analysis
	doubts   map[*syntax.Node]*doubt
	carriers map[string][]carrier
}

// doubtAt is the doubt that belongs to a node. It counts only once it has been given a reason.
func (ac *accountant) doubtAt(s *scope, at *syntax.Node) *doubt {
	if ac.doubts[at] == nil {
		ac.doubts[at] = &doubt{number: len(ac.doubts), file: s.file, line: max(at.Line, 1)}
	}
	return ac.doubts[at]
}

// lose opens a doubt, and gives the value that can settle it.
func (ac *accountant) lose(s *scope, at *syntax.Node, reason string) value {
	opened := ac.doubtAt(s, at)
	if opened.reason == "" {
		opened.reason = reason
	}
	return value{marks: veiled, trail: []*doubt{opened}}
}

// putAway opens a doubt about an HMAC that is stored, and gives the HMAC with that doubt.
func (ac *accountant) putAway(s *scope, at *syntax.Node, v value) value {
	lost := ac.lose(s, at, "an HMAC is stored where other code may read it, and no safe use of it is seen")
	lost.trail[0].isStorage = true
	v.trail = joinTrails(v.trail, lost.trail)
	return v
}

func (v value) settle() {
	for _, open := range v.flat().trail {
		open.settled = true
	}
}

func (ac *accountant) losses() []Loss {
	var losses []Loss
	for _, d := range ac.doubts {
		if d.reason != "" && !d.settled && (!d.isStorage || !d.file.isBatchJob()) && ac.analysis.flaws[place{d.file, d.line}] == "" {
			losses = append(losses, Loss{Path: d.file.Path, Line: d.line, Reason: d.reason})
		}
	}
	slices.SortFunc(losses, func(a, b Loss) int {
		return cmp.Or(cmp.Compare(a.Path, b.Path), cmp.Compare(a.Line, b.Line), cmp.Compare(a.Reason, b.Reason))
	})
	return slices.CompactFunc(losses, func(a, b Loss) bool { return a.Path == b.Path && a.Line == b.Line })
}

// unknown evaluates a call to code that is neither scanned nor known.
func (ac *accountant) unknown(c *callSite) value {
	all := c.operands().flat()
	switch {
	case (c.speaksOf(reporters) || c.speaksOf(responders)) && !c.judges():
		return value{}
	case c.node.Is(syntax.Member) && c.scope.file.Language != syntax.Ruby: // a property takes the HMAC nowhere
		return value{marks: alias, trail: all.trail}
	case all.has(digest) && c.speaksOf(databases) && !c.scope.file.servesRequests && !c.judges():
		return value{}
	case all.has(digest | element):
		lost := ac.lose(c.scope, c.node, "an HMAC is passed to "+c.described()+", which cannot be followed")
		if c.judges() {
			return value{} // its result is a verdict, and shows nothing of how that was reached
		}
		lost.trail[0].isStorage = true
		if c.receiver.node.Is(syntax.Name) && !c.receiver.seems(borrowed) && !c.receiver.tracked() {
			c.scope.add(c.receiver.node.Text, lost)
		}
		return join(lost, all.shade())
	case c.judges() && all.has(veiled|alias|hasher) && c.countVarying() > 1:
		ac.lose(c.scope, c.node, "what may be an HMAC is passed to "+c.described()+", which cannot be followed")
		return value{}
	case all.has(hasher) && !holdsOneOf(c.name, "algorithm name provider key"):
		return join(value{marks: alias}, all.shade())
	}
	return all.shade()
}

// sends reports a call that puts its arguments into a request, or takes an HMAC as its key.
func (c *callSite) sends() bool {
	switch {
	case c.judges(), c.speaksOf(keepers), c.receiver.seems(claimed), c.receiver.has(digest):
		return false
	case c.converts() && !c.is(setters) && c.scope.discarded != c.node:
		return false
	}
	return c.speaksOf(requestBuilders) || c.transmits()
}

func (c *callSite) transmits() bool {
	return c.speaksOf(transmitters) || c.is("fetch") && c.receiver.node == nil
}

// send accounts for the HMACs that a request is given. A part of a request may still be compared.
func (ac *accountant) send(c *callSite) value {
	all := c.operands()
	all.settle()
	if len(c.arguments) == 2 && c.arguments[0].node.Is(syntax.Literal) && c.speaksOf("header headers") {
		ac.carry(c.scope.file, c.arguments[0].node.Text, c.arguments[1].value)
	}
	if c.transmits() || !c.given().has(digest) {
		return value{}
	}
	return value{marks: alias}
}

// judges reports a name that suggests a comparison.
func (c *callSite) judges() bool {
	return holdsOneOf(c.name, "equal compare match same verif valid assert differ") ||
		anyOf(words(c.spelt), "check eq cmp diff authenticate") ||
		isQuestion(c.spelt) && c.countVarying() > 1
}

// unknownHMAC knows by its names a call that may compute an HMAC with a library that is not listed.
func (ac *accountant) unknownHMAC(c *callSite) value {
	named := strings.Contains(strings.ToLower(c.spelt), "hmac") || c.is(otherMACs) ||
		strings.Contains(c.qualifier, "hmac") && !c.receiver.tracked() && !c.receiver.seems(requested) && !c.is(equalities) && !c.is(searches) && !c.converts()
	aside := holdsOneOf(c.name, "key secret header error exception algorithm init config option")
	if named && !aside && c.countVarying() > 0 && len(c.arguments) > 0 && !c.speaksOf(reporters) && !isMeasure(c.name) {
		lost := ac.lose(c.scope, c.node, c.described()+" seems to deal with an HMAC, but is not a function that the scan knows")
		if ac.analysis.leadOut(c); c.judges() {
			return value{}
		}
		return lost
	}
	for _, argument := range c.arguments {
		for _, part := range append([]*syntax.Node{argument.node}, argument.node.Child(0), argument.node.Child(1)) {
			if !aside && len(c.arguments) > 1 && (part.Is(syntax.Literal) && namesHMAC(fold(part.Text)) || part.Is(syntax.Pair) && fold(part.Text) == "hmackey") {
				return value{marks: veiled}
			}
		}
	}
	return value{}
}
