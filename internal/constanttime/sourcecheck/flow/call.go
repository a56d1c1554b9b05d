package flow

import (
	"slices"
	"strings"

	"github.com/hookconform/hookconform/internal/constanttime/sourcecheck/syntax"
)

// callSite is a call whose receiver and arguments have been evaluated.
type callSite struct {
	node  *syntax.Node
	scope *scope
	// spelt is the callee's last name as written; name and qualifier are its last two, folded.
	spelt, name, qualifier string
	receiver               operand
	arguments              []operand
}

func newCallSite(node, callee *syntax.Node, receiver operand, arguments []operand, s *scope) *callSite {
	names := strings.Split(dotted(callee), ".")
	if original, renamed := s.file.Tree.Aliases[names[0]]; renamed {
		names = append(strings.Split(original, "."), names[1:]...)
	}
	c := &callSite{node: node, scope: s, spelt: names[len(names)-1], receiver: receiver, arguments: arguments}
	c.name = fold(c.spelt)
	if len(names) > 1 {
		c.qualifier = fold(names[len(names)-2])
	}
	return c
}

// given is any of the arguments.
func (c *callSite) given() value {
	var all value
	for _, argument := range c.arguments {
		all = join(all, argument.value)
	}
	return all
}

// class is the class that the call would make an object of, were it a constructor.
func (c *callSite) class() string {
	if c.name == "new" {
		return c.qualifier
	}
	return c.name
}

func (a *analysis) call(node *syntax.Node, s *scope) value {
	callee := node.Child(0)
	var receiver operand
	var target value
	switch {
	case callee.Is(syntax.Member):
		receiver = a.operand(callee.Child(0), s)
		target = s.field(callee, receiver.value)
		if isOneOf(callee.Text, "call apply test Invoke") && receiver.function != nil {
			target = receiver.value
		}
	case callee.Is(syntax.Name):
		target = s.get(callee.Text)
	default:
		target = a.evaluate(callee, s)
	}
	c := newCallSite(node, callee, receiver, nil, s)
	outer := s.accumulating
	s.accumulating = outer || isOneOf(c.name, accumulators)
	for _, argument := range node.Children[1:] {
		c.arguments = append(c.arguments, a.operand(argument, s))
	}
	s.accumulating = outer

	if target.function != nil {
		return a.apply(c, target.function)
	}
	if functions := a.resolve(c); len(functions) > 0 {
		var result value
		for _, function := range functions {
			result = join(result, a.apply(c, function))
		}
		return result
	}
	if callee.Is(syntax.Member) && target.tracked() && len(c.arguments) == 0 { // a record's accessor
		return target
	}
	return a.library(c)
}

// apply calls one of the scanned functions.
func (a *analysis) apply(c *callSite, function *closure) value {
	arguments := c.arguments
	if isExtension(function.node) && len(arguments) < len(function.node.Child(0).Children) {
		arguments = append([]operand{c.receiver}, arguments...)
	}
	done := a.invoke(function, arguments)
	for position, written := range done.written[:min(len(done.written), len(arguments))] {
		a.widen(arguments[position].node, written, c.scope)
	}
	if !isConstructor(function.node.Text) {
		return done.result
	}
	made := value{marks: instance}
	for name, field := range function.scope.file.fields {
		if member, isOwn := strings.CutPrefix(name, syntax.Self+"."); isOwn {
			made = made.withField(member, field)
		}
	}
	return made
}

func isConstructor(name string) bool {
	return isOneOf(name, "constructor __init__ initialize __construct")
}

func isExtension(function *syntax.Node) bool { return function.Child(0).Text == syntax.Self }

// resolve finds the scanned functions that a call may mean: by name, in its own file first.
func (a *analysis) resolve(c *callSite) []*closure {
	if isOneOf(c.qualifier, libraryQualifiers) {
		return nil
	}
	caller := c.scope.file
	found := a.defined(caller, c)
	if len(found) > 0 {
		return found
	}
	definers := a.definers[c.spelt]
	if c.class() != c.spelt {
		definers = slices.Concat(definers, a.definers[c.class()])
	}
	for _, other := range definers {
		// Nothing needs to name the class of an extension method.
		if caller.canSee(other) || c.receiver.has(digest) && other.Language == caller.Language {
			found = append(found, a.defined(other, c)...)
		}
	}
	return found
}

// defined leaves out functions that are running, since a wrapper often has the name of what it wraps.
func (a *analysis) defined(f *file, c *callSite) []*closure {
	candidates := f.functions[c.spelt]
	if len(candidates) == 0 && c.class() != "" {
		candidates = f.constructors[c.class()]
	}
	// On a digest, or under a name such as equals on an unknown object, a method is the library's.
	own := c.receiver.node == nil || isSelf(c.receiver.node) || c.qualifier == fold(f.stem())
	foreign := len(candidates) > 0 && (c.receiver.has(digest|element) || !own && isCommonMethod(c.name))
	var found []*closure
	for _, function := range candidates {
		// Python reaches a method only through its object.
		if f.Language == syntax.Python && c.receiver.node == nil && function.Type != "" && !isConstructor(function.Text) {
			continue
		}
		if !a.running[function] && (!foreign || isExtension(function) && !isCommonMethod(c.name)) {
			found = append(found, &closure{function, f.scope})
		}
	}
	return found
}
