package flow

import (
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
		return assigned
	}
	result := a.operate(node, operator, s)
	if operator == "+" || operator == "." {
		result = join(result.gathered(), value{item: result.item, nesting: result.nesting})
	}
	if target.Is(syntax.Name) { // a new string or number, which no caller sees
		s.add(target.Text, result)
	} else {
		a.widen(target, result, s)
	}
	return result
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
				a.bind(part.Child(0), v.fields[part.Text], s, put)
			case s.file.Language == syntax.Go && len(v.fields) == 0 && position == 0:
				a.bind(part, v, s, put) // a library's result, followed by an error
			case s.file.Language == syntax.Go && len(v.fields) == 0:
				a.bind(part, value{}, s, put)
			default:
				a.bind(part, v.at(position), s, put)
			}
		}
	case dotted(target) == exports:
		s.file.exports = v
		if v.tracked() {
			a.leadIn(s, s.file.stem())
		}
	case target.Is(syntax.Assign), target.Is(syntax.Unary): // a default value, or the rest of a list
		a.bind(target.Child(0), v, s, put)
	default:
		a.widen(target, v, s)
	}
}

// widen adds to what a variable, a field or an item may hold.
func (a *analysis) widen(target *syntax.Node, v value, s *scope) {
	if target == nil || !v.tracked() {
		return
	}
	object := target.Child(0)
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
	}
	a.widen(target.Child(0), value{}.withField(name, v), s)
}
