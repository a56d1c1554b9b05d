package flow

import (
	"cmp"
	"maps"
	"path"
	"slices"
	"strings"

	"github.com/hookconform/hookconform/internal/constanttime/sourcecheck/syntax"
)

// callSite is a call whose receiver and arguments have been evaluated.
type callSite struct {
	node, callee *syntax.Node
	words        []string
	scope        *scope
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
	c := &callSite{node: node, callee: callee, scope: s, spelt: names[len(names)-1], receiver: receiver, arguments: arguments}
	c.name = fold(c.spelt)
	if len(names) > 1 {
		c.qualifier = fold(names[len(names)-2])
	}
	return c
}

// given is any of the arguments.
func (c *callSite) given() value { return joinAll(c.arguments) }

// operands is any of the arguments, or the receiver.
func (c *callSite) operands() value { return join(c.receiver.value, c.given()) }

// countVarying counts the operands that are not literals. A class or a module is no operand.
func (c *callSite) countVarying() int {
	count := 0
	if c.receiver.tracked() || c.receiver.seems(requested) || c.receiver.node != nil && len(c.arguments) == 1 {
		count++
	}
	for _, argument := range c.arguments {
		if argument.node != nil && !isFixed(argument.node) {
			count++
		}
	}
	return count
}

// described names the callee in a message.
func (c *callSite) described() string { return cmp.Or(c.spelt[:min(len(c.spelt), 60)], "a function") }

// speaksOf looks for one of these words in the callee's names, as in client.newRequest().addHeader.
func (c *callSite) speaksOf(list string) bool {
	if c.words == nil {
		c.words = wordsOfChain(c.callee)
	}
	return anyOf(c.words, list) || c.is(list)
}

func wordsOfChain(node *syntax.Node) []string {
	const longest = 6
	all := []string{}
	for range longest {
		if node.Is(syntax.Name) || node.Is(syntax.Member) {
			all = append(all, words(node.Text)...)
		}
		node = node.Child(0)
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
		receiver = a.comparisons.operand(callee.Child(0), s)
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
		if argument.Is(syntax.Function) && (c.is(visitors) || c.is("map filter select where reject")) {
			s.visited = receiver.hints&inherited | listed
		}
		c.arguments = append(c.arguments, a.comparisons.operand(argument, s))
	}
	s.accumulating = outer

	functions := []*closure{target.function}
	if target.function == nil {
		functions = a.resolve(c)
	} else if c.given().tracked() {
		// Where the function is a parameter, it was unknown when its caller was evaluated alone.
		a.accounts.doubtAt(s, node).settled = true
	}
	if len(functions) > 0 {
		return a.applyAll(c, functions)
	}
	if callee.Is(syntax.Member) && target.proven() && len(c.arguments) == 0 { // a record's accessor
		return target
	}
	return join(a.libraries.library(c), target.shade())
}

// applyAll calls each of the functions that a call may mean.
func (a *analysis) applyAll(c *callSite, functions []*closure) value {
	result := a.apply(c, functions[0])
	for _, function := range functions[1:] {
		result = either(result, a.apply(c, function))
	}
	if len(c.arguments) == 0 {
		result.hints = a.names.called(result.hints, c.spelt)
		if c.receiver.node != nil && !isSelf(c.receiver.node) || len(functions[0].node.Child(0).Children) > 0 {
			result = result.doubted() // it may be another object's accessor of that name
		}
	}
	return result
}

// apply calls one of the scanned functions.
func (a *analysis) apply(c *callSite, function *closure) value {
	arguments, parameters := c.arguments, function.node.Child(0).Children
	if isExtension(function.node) && len(arguments) < len(parameters) {
		arguments = append([]operand{c.receiver}, arguments...)
	}
	if len(parameters) == 0 && c.given().flat().has(digest) {
		a.accounts.unknown(c)
	}
	var self value
	if c.receiver.proven() && !c.receiver.has(hasher) {
		self = c.receiver.value
	}
	done := a.invoke(function, self, essentials(arguments, function.scope.file))
	for position, written := range done.written[:min(len(done.written), len(arguments))] {
		a.widen(arguments[position].node, written, c.scope)
	}
	home := &class{function.scope.file, function.node.Type}
	if !isConstructor(function.node.Text) {
		if done.kept.class = home; c.receiver.node.Is(syntax.Name) && !isSelf(c.receiver.node) && c.scope.owner(c.receiver.node.Text) != nil && done.kept.tracked() {
			c.scope.add(c.receiver.node.Text, done.kept)
		} else if c.receiver.node == nil || isSelf(c.receiver.node) {
			c.scope.kept = join(c.scope.kept, done.kept)
		}
		return done.result
	}
	made := value{class: home}
	a.steps += len(home.file.fields)
	for _, name := range slices.Sorted(maps.Keys(home.file.fields)) {
		if member, isOwn := strings.CutPrefix(name, syntax.Self+"."); isOwn {
			made = made.withField(member, home.file.fields[name])
		}
	}
	return made
}

// essentials marks literals, and drops callbacks that can have nothing to do with an HMAC, since following them is costly.
func essentials(arguments []operand, callee *file) []operand {
	const longestWord = 15 // a longer literal may be a secret
	all := joinAll(arguments)
	arguments = slices.Clone(arguments)
	for i, argument := range arguments {
		if argument.node.Is(syntax.Literal) && len(argument.node.Text) <= longestWord && all.seems(requested) {
			arguments[i].hints = spelt
		}
		if !callee.namesHMAC && !all.tracked() && !all.seems(credential|claimed) {
			arguments[i].function = nil
			arguments[i].class = nil
			if !all.seems(requested | secret | keyLike) {
				arguments[i].hints = 0
			}
		}
	}
	return arguments
}

func isConstructor(name string) bool {
	return isOneOf(name, "constructor __init__ initialize __construct")
}

func isExtension(function *syntax.Node) bool { return function.Child(0).Text == syntax.Self }

// resolve finds the scanned functions that a call may mean: by name, in its own file first.
func (a *analysis) resolve(c *callSite) []*closure {
	if c.is("buffer.from buffer.concat array.from") { // a polyfill does what the built-in one does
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
	a.steps += len(definers)
	for _, other := range definers {
		// Nothing needs to name the class of an extension method.
		if caller.canSee(other) || c.receiver.has(digest) && other.Language == caller.Language && other.Language == syntax.CSharp {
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
	own := c.receiver.node == nil || isSelf(c.receiver.node) && f == c.scope.file ||
		c.qualifier == fold(f.stem()) || c.receiver.class != nil && c.receiver.class.file == f
	foreign := len(candidates) > 0 && (c.receiver.has(digest|element) || !own && isCommonMethod(c.name))
	if f.Language == syntax.Go && path.Dir(f.Path) == path.Dir(c.scope.file.Path) && isEqualityMethod(c.name) && c.receiver.flat().has(digest) && !c.receiver.has(hasher) {
		foreign = false // it must be a type of the package, since Go's strings and slices have no methods
	}
	a.steps += len(candidates)
	var found []*closure
	for _, function := range candidates {
		// A library's name means the scanned code only where a file or a class has that name too.
		if isOneOf(c.qualifier, libraryQualifiers) && !c.receiver.tracked() && c.qualifier != fold(f.stem()) && c.qualifier != fold(function.Type) {
			continue
		}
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
