package flow

import (
	"cmp"
	"strconv"
	"strings"

	"github.com/hookconform/hookconform/internal/constanttime/sourcecheck/syntax"
)

func (a *analysis) evaluate(node *syntax.Node, s *scope) value {
	if a.depth > maxDepth {
		a.steps = maxSteps
	}
	if a.steps++; node == nil || a.steps > maxSteps {
		return value{}
	}
	a.depth++
	defer func() { a.depth-- }()
	switch node.Kind {
	case syntax.Name:
		found := a.name(node, s)
		found.hints = a.names.hintsOfName(node, s, found.hints)
		return found
	case syntax.Template:
		parts := a.operands(node.Children, s)
		text := joinAll(parts).text()
		text.hints = joined(parts)
		return text
	case syntax.List:
		return a.list(node, s)
	case syntax.Pair:
		return a.evaluate(node.Child(0), s)
	case syntax.Member:
		return a.member(node, s)
	case syntax.Index:
		return a.index(node, s)
	case syntax.Slice:
		return a.operands(node.Children, s)[0].value
	case syntax.Call:
		return a.call(node, s)
	case syntax.Unary:
		return a.unary(node, s)
	case syntax.Binary:
		return a.operate(node, node.Text, s)
	case syntax.Assign:
		return a.assign(node, s)
	case syntax.Function:
		return a.define(node, s)
	}
	return a.statement(node, s)
}

func (a *analysis) operands(nodes []*syntax.Node, s *scope) []operand {
	operands := make([]operand, len(nodes))
	for i, node := range nodes {
		operands[i] = a.comparisons.operand(node, s)
	}
	return operands
}

func (a *analysis) statement(node *syntax.Node, s *scope) value {
	switch node.Kind {
	case syntax.Block:
		return a.block(node, node.Children, s)
	case syntax.Return:
		returned := a.evaluate(node.Child(0), s)
		s.result = join(s.result, returned)
	case syntax.Branch:
		a.condition(node.Child(0), s)
		var chosen value
		for i, alternative := range node.Children[1:] {
			if next := a.block(alternative, node.Children[1+i:2+i], s); i == 0 || isFixed(alternative) {
				chosen = join(chosen, next)
			} else {
				chosen = either(chosen, next)
			}
		}
		return chosen
	case syntax.Loop, syntax.Each:
		return a.loop(node, s)
	case syntax.Switch:
		outer := s.subject
		s.subject = a.comparisons.operand(node.Child(0), s)
		defer func() { s.subject = outer }()
		return a.evaluate(node.Child(1), s)
	case syntax.Case:
		for _, label := range node.Children {
			if candidate := a.comparisons.operand(label, s); s.subject.node != nil {
				a.comparisons.compare(s, node, "by a switch", s.subject, candidate)
			}
		}
	}
	return value{}
}

// block yields the value of its last statement, as Ruby does.
func (a *analysis) block(block *syntax.Node, statements []*syntax.Node, s *scope) value {
	s.blocks = append(s.blocks, block)
	var last value
	for i, statement := range statements {
		if block.Is(syntax.Block) && (s.file.Language != syntax.Ruby || i < len(statements)-1) {
			s.discarded = statement
		}
		last = a.evaluate(statement, s)
	}
	s.blocks = s.blocks[:len(s.blocks)-1]
	return last
}

// condition finds an XOR loop that tests its running difference before it has finished.
func (a *analysis) condition(node *syntax.Node, s *scope) {
	if a.evaluate(node, s).has(difference) && a.xorLoops[innermost(s.loops)] {
		a.record(s, node, flawOf(value{}, byteByByte))
	}
}

// loop yields the collection of its body's values, as a comprehension does.
func (a *analysis) loop(node *syntax.Node, s *scope) value {
	var item, last value
	if node.Kind == syntax.Each {
		sequence := a.evaluate(node.Child(1), s)
		if s.file.Language == syntax.Python {
			sequence.fields = nil // a dictionary gives its keys
		}
		item = sequence.items()
	}
	s.loops = append(s.loops, node)
	// A second round carries what the end of the body assigned to its start.
	for range 2 {
		before := s.countTracked()
		if node.Kind == syntax.Each {
			a.bind(node.Child(0), item, s, s.declare)
		} else {
			a.condition(node.Child(0), s)
		}
		last = a.block(node, node.Children[len(node.Children)-1:], s)
		if s.countTracked() == before {
			break
		}
	}
	s.loops = s.loops[:len(s.loops)-1]
	return collectionOf(last)
}

func (a *analysis) name(node *syntax.Node, s *scope) value {
	found := s.get(node.Text)
	owner, functions := s.owner(node.Text), s.file.functions[node.Text]
	if !found.tracked() && (owner == nil && len(functions) == 0 || owner == s.file.scope && found.seems(borrowed)) {
		original := cmp.Or(s.file.Tree.Aliases[node.Text], node.Text)
		found = join(found, a.accounts.carried(s, original[strings.LastIndexByte(original, '.')+1:]))
	}
	if owner != nil || len(functions) == 0 {
		return found
	}
	if s.file.Language == syntax.Ruby || s.file.Language == syntax.CSharp && len(functions[0].Child(0).Children) == 0 {
		return join(found, a.getter(s.file, node.Text))
	}
	found.function = &closure{functions[0], s.file.scope}
	return found
}

// getter calls a function that is used like a variable: a property, or a Ruby method without brackets.
func (a *analysis) getter(f *file, name string) value {
	var result value
	for _, function := range f.functions[name] {
		result = join(result, a.invoke(&closure{function, f.scope}, value{}, nil).result)
		if len(f.functions[name]) > 1 || len(function.Child(0).Children) > 0 {
			result = result.doubted() // another thing of that name may be meant
		}
	}
	return result
}

// field is what was put into an object's member, here or under the same dotted name elsewhere in the file.
func (s *scope) field(member *syntax.Node, object value) value {
	found := join(object.fields[member.Text], s.file.fields[dotted(member)])
	if declared := s.file.scope.variables[member.Text]; declared != nil && isSelf(member.Child(0)) {
		found = join(found, declared.value)
	}
	return found
}

func (a *analysis) member(node *syntax.Node, s *scope) value {
	object := a.comparisons.operand(node.Child(0), s)
	if position, err := strconv.Atoi(strings.TrimPrefix(node.Text, "Item")); err == nil { // of a C# tuple
		return object.at(position - 1)
	}
	found := s.field(node, object.value)
	if isSelf(node.Child(0)) {
		found = join(found, a.getter(s.file, node.Text))
	} else if object.class != nil {
		found = join(found, a.getter(object.class.file, node.Text).doubted())
	}
	c := newCallSite(node, node, object, nil, s)
	switch {
	case object.has(digest|element|difference|rehashed) || object.has(alias) && c.converts() || object.item != nil || s.file.Language == syntax.Ruby && c.converts() && !found.tracked():
		// Ruby calls methods without brackets, and others pass them as callbacks.
		found = join(found, a.libraries.library(c))
	case isMeasure(c.name):
		return found
	case !found.tracked():
		found = join(found, join(object.shade(), a.accounts.carried(s, node.Text)))
	}
	found.hints |= a.names.hintsOfPart(object, node.Text)
	return found
}

func (a *analysis) index(node *syntax.Node, s *scope) value {
	object, key := a.comparisons.operand(node.Child(0), s), a.comparisons.operand(node.Child(1), s)
	found := s.file.fields[dotted(node)]
	switch {
	case key.has(element):
		found.marks |= element // a look-up in a table of hex digits
	case key.has(digest):
		a.accounts.lose(s, node, "an HMAC is looked up as a key, which cannot be followed")
	}
	if key.node.Is(syntax.Literal) && len(object.fields) > 0 {
		found = join(found, join(object.shade(), object.under(key.node.Text)))
	} else {
		found = join(found, object.items())
	}
	if name := keyOf(key.node); !found.tracked() && (key.node.Is(syntax.Literal) || len(name) > 3) {
		found = a.accounts.carried(s, name)
	}
	found.hints = a.names.hintsOfPart(object, keyOf(key.node))
	if !key.node.Is(syntax.Literal) {
		found.hints |= object.hints&(secret|credential) | listed
	}
	return found
}

func (a *analysis) list(node *syntax.Node, s *scope) value {
	var list value
	for position, child := range node.Children {
		item := a.evaluate(child, s)
		if !child.Is(syntax.Pair) && node.Type == "" {
			list.hints |= item.hints & (secret | keyLike | message)
		}
		switch {
		case child.Is(syntax.Pair):
			list = list.withField(child.Text, item)
			if node.Type != "" { // the struct's methods will see it through their receiver
				s.file.store(syntax.Self+"."+child.Text, item)
			}
		case child.Is(syntax.Unary) && child.Text == syntax.Spread:
			list = join(list, item)
		case node.Type != "": // a struct is no sequence to be searched or joined
			list = list.withField(strconv.Itoa(position), item)
		default:
			list = join(list, collectionOf(item)).withField(strconv.Itoa(position), item)
		}
	}
	return list
}

func isSelf(node *syntax.Node) bool { return node.Is(syntax.Name) && node.Text == syntax.Self }

// dotted spells a chain of names and literal keys, such as request.headers.signature.
// A part that is computed is left empty.
func dotted(node *syntax.Node) string {
	const longest = 6
	spelt := ""
	for range longest {
		switch {
		case node.Is(syntax.Name):
			return node.Text + spelt
		case node.Is(syntax.Member):
			spelt = "." + node.Text + spelt
		case node.Is(syntax.Index) && node.Child(1).Is(syntax.Literal):
			spelt = "." + node.Child(1).Text + spelt
		default:
			return spelt
		}
		node = node.Child(0)
	}
	return spelt
}
