package flow

import (
	"strconv"
	"strings"

	"github.com/hookconform/hookconform/internal/sourcecheck/syntax"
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
		if isOneOf(callee.Text, "call apply test Invoke") {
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

	functions := []*closure{target.function}
	if target.function == nil {
		functions = a.resolve(c)
	}
	if len(functions) == 0 {
		return a.library(c)
	}
	var result value
	for _, function := range functions {
		result = join(result, a.invoke(function, c.arguments))
		if isConstructor(function.node.Text) || function.node.Text == c.spelt && node.Text == "new" {
			result.marks |= instance
		}
	}
	return result
}

func isConstructor(name string) bool {
	return isOneOf(name, "constructor __init__ initialize __construct")
}

// resolve finds the scanned functions that a call may mean: by name, in its own file first.
func (a *analysis) resolve(c *callSite) []*closure {
	own := c.receiver.node == nil || isSelf(c.receiver.node)
	if c.receiver.has(digest|element) || isOneOf(c.qualifier, libraryQualifiers) {
		return nil
	}
	f := c.scope.file
	var found []*closure
	// On an unknown object, a name such as equals or append means the library's.
	common := !own && isCommonMethod(c.name)
	if !common || c.qualifier == f.module() {
		found = a.defined(f, c)
	}
	if len(found) > 0 {
		return found
	}
	for _, other := range a.files {
		if (!common || c.qualifier == other.module()) && f.canSee(other) {
			found = append(found, a.defined(other, c)...)
		}
	}
	return found
}

// defined leaves out functions that are running, since a wrapper often has the name of what it wraps.
func (a *analysis) defined(f *file, c *callSite) []*closure {
	var found []*closure
	candidates := f.functions[c.spelt]
	if len(candidates) == 0 && c.class() != "" {
		candidates = f.constructors[c.class()]
	}
	for _, function := range candidates {
		if !a.running[function] {
			found = append(found, &closure{function, f.scope})
		}
	}
	return found
}

// define evaluates a function where it stands, so that one that nothing calls is looked at too.
func (a *analysis) define(node *syntax.Node, s *scope) value {
	function := &closure{node, s}
	result := a.invoke(function, nil)
	if node.Text != "" && (result.has(digest) || result.nesting > 0) {
		a.leads[strings.ToLower(node.Text)] = true
	}
	if node.Text != "" && s.parent != nil && s.file.Language != syntax.Ruby {
		s.declare(node.Text, value{function: function})
	}
	return value{function: function}
}

// invocation identifies calls that must have the same result.
type invocation struct {
	closure
	arguments string
}

func (a *analysis) invoke(function *closure, arguments []operand) value {
	if a.running[function.node] {
		return value{}
	}
	summary, simple := summarise(arguments)
	key := invocation{*function, summary}
	// A nested function can see variables that have changed since its last call.
	if result, known := a.results[key]; known && simple && (function.scope.parent == nil || function.scope.countTracked() == 0) {
		return result
	}
	a.running[function.node] = true
	s := newScope(function.scope.file, function.scope)
	s.accumulating = function.scope.accumulating
	for position, parameter := range function.node.Child(0).Children {
		a.bind(parameter, argumentFor(parameter, position, arguments), s, s.declare)
	}
	body := function.node.Child(1)
	for _, parameter := range s.variables {
		parameter.block = body
	}
	a.evaluate(body, s)
	delete(a.running, function.node)
	if simple {
		a.results[key] = s.result
	}
	return s.result
}

// summarise spells the arguments, if they are simple enough to tell calls apart by.
func summarise(arguments []operand) (summary string, simple bool) {
	for position, argument := range arguments {
		if argument.nesting > 0 || argument.function != nil {
			return "", false
		}
		if argument.marks == 0 {
			continue
		}
		if argument.node.Is(syntax.Pair) {
			summary += argument.node.Text
		}
		summary += strconv.Itoa(position) + ":" + strconv.Itoa(int(argument.marks)) + " "
	}
	return summary, true
}

func argumentFor(parameter *syntax.Node, position int, arguments []operand) value {
	for _, argument := range arguments {
		if argument.node.Is(syntax.Pair) && parameter.Is(syntax.Name) && argument.node.Text == strings.TrimPrefix(parameter.Text, "$") {
			return argument.value
		}
	}
	if position < len(arguments) && !arguments[position].node.Is(syntax.Pair) {
		return arguments[position].value
	}
	return value{}
}
