package flow

import (
	"slices"
	"strings"

	"github.com/hookconform/hookconform/internal/constanttime/sourcecheck/syntax"
)

// exports is where a JavaScript module puts its default export.
const exports = "module.exports"

func (a *analysis) assign(node *syntax.Node, s *scope) value {
	target, operator := node.Child(0), strings.TrimSuffix(node.Text, "=")
	if node.Text == "=" || node.Text == syntax.Declare {
		assigned := a.evaluate(node.Child(1), s)
		if node.Text == syntax.Declare {
			a.bind(target, assigned, s, s.declare)
		} else {
			a.bind(target, assigned, s, s.set)
		}
		if target.Is(syntax.Name) && target.Text != "_" && s.parent != nil && assigned.has(digest) && !assigned.has(hasher) {
			a.expectUse(node, s)
		}
		return assigned
	}
	result := a.operate(node, operator, s)
	if operator == "+" || operator == "." {
		result = join(result.gathered(), value{item: result.item, nesting: result.nesting})
	}
	if target.Is(syntax.Name) { // a new string or number, which no caller sees
		s.add(target.Text, result)
	} else {
		a.put(target, result, s)
	}
	return result
}

// expectUse doubts a local variable that nothing is seen to read, since syntax that was stepped over may.
func (a *analysis) expectUse(assignment *syntax.Node, s *scope) {
	name := assignment.Child(0).Text
	local := s.variables[name]
	if local != nil && !local.byReference && !slices.Contains(s.globals, name) && (local.unused == nil || local.unused.settled) {
		local.unused = a.accounts.lose(s, assignment, "an HMAC is assigned to a variable, and no use of that is seen").trail[0]
	}
}

// bind gives a value to a target, which may be a pattern, and hands each plain variable to put.
func (a *analysis) bind(target *syntax.Node, v value, s *scope, put func(string, value)) {
	switch {
	case target.Is(syntax.Name):
		if isHasherType(target.Type) {
			v.marks |= digest | hasher
		}
		put(target.Text, v)
	case target.Is(syntax.List):
		for position, part := range target.Children {
			switch {
			case part.Is(syntax.Pair):
				field := v.fields[part.Text]
				if !field.tracked() {
					field = join(v.shade(), a.accounts.carried(s, part.Text))
				}
				field.hints = a.names.hintsOfPart(operand{value: v}, part.Text)
				a.bind(part.Child(0), field, s, put)
			case s.file.Language == syntax.Go && len(v.fields) == 0 && position == 0:
				a.bind(part, v, s, put) // a library's result, followed by an error
			case s.file.Language == syntax.Go && len(v.fields) == 0:
				a.bind(part, value{hints: v.hints & (requested | stored)}, s, put)
			default:
				a.bind(part, v.at(position), s, put)
			}
		}
	case dotted(target) == exports:
		s.file.exports = v
		if v.tracked() {
			a.leadIn(s, s.file.stem(), v)
		}
	case target.Is(syntax.Assign), target.Is(syntax.Unary): // a default value, or the rest of a list
		a.bind(target.Child(0), v, s, put)
	default:
		if target.Is(syntax.Index) && a.evaluate(target.Child(1), s).has(digest) {
			a.accounts.lose(s, target, "an HMAC is used as a key, which cannot be followed")
		}
		a.put(target, v, s)
	}
}

// put stores a value in an object. If others may hold that object, they may take the value out unseen.
func (a *analysis) put(target *syntax.Node, v value, s *scope) {
	if target == nil || !v.tracked() {
		return
	}
	root := target
	for !root.Is(syntax.Name) && root.Child(0) != nil {
		root = root.Child(0)
	}
	switch names := wordsOfChain(target); {
	case !v.flat().has(digest), target.Is(syntax.Member) && isSelf(target.Child(0)):
	case anyOf(names, requestFields), target.Is(syntax.Index) && isHeaderName(keyOf(target.Child(1))) && !anyOf(names, keepers):
		v.settle()
	case isSelf(root) && !target.Is(syntax.Index), root.Is(syntax.Name) && s.owner(root.Text) != nil && !s.get(root.Text).seems(borrowed):
	default:
		v = a.accounts.putAway(s, target, v)
	}
	if target.Is(syntax.Index) && !target.Child(1).Is(syntax.Literal) && len(keyOf(target.Child(1))) > 3 {
		a.accounts.carry(s.file, keyOf(target.Child(1)), v)
	}
	a.widen(target, v, s)
}

// widen adds to what a variable, a field or an item may hold.
func (a *analysis) widen(target *syntax.Node, v value, s *scope) {
	if target == nil || !v.proven() && (!v.tracked() || !target.Is(syntax.Name)) {
		return
	}
	object := target.Child(0)
	v.hints = 0
	switch {
	case target.Is(syntax.Name) && !isSelf(target):
		s.write(target.Text, v)
	case target.Is(syntax.Member):
		a.storeField(target, target.Text, v, s)
	case target.Is(syntax.Index) && target.Child(1).Is(syntax.Literal) && !v.has(element):
		a.storeField(target, target.Child(1).Text, v, s)
	case target.Is(syntax.Index) && s.file.Language == syntax.Python && !v.has(element): // "in" searches only a dictionary's keys
		a.widen(object, value{}.withField(computedKey, v), s)
	case target.Is(syntax.Index):
		a.widen(object, collectionOf(v), s)
	case target.Is(syntax.Slice), target.Is(syntax.Unary), target.Is(syntax.Binary) && target.Text == "<<":
		a.widen(object, v, s)
	case target.Is(syntax.Call) && object.Is(syntax.Member): // builder.append(a).append(b)
		a.widen(object.Child(0), v, s)
	}
}

func (a *analysis) storeField(target *syntax.Node, name string, v value, s *scope) {
	if spelt := dotted(target); !strings.HasPrefix(spelt, ".") {
		s.file.store(spelt, v)
	} else {
		a.accounts.carry(s.file, name, v)
	}
	if isSelf(target.Child(0)) {
		s.kept = s.kept.withField(name, v)
	}
	a.widen(target.Child(0), value{}.withField(name, v), s)
}
