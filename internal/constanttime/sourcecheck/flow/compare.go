package flow

import (
	"github.com/hookconform/hookconform/internal/constanttime/sourcecheck/syntax"
)

const byteByByte = "byte by byte with a branch on each"

// operand is a value with the expression that gave it.
type operand struct {
	node *syntax.Node
	value
}

func (a *analysis) operand(node *syntax.Node, s *scope) operand {
	return operand{node, a.evaluate(node, s)}
}

// isFixed reports an expression that no request can influence, such as null, "" or new byte[0].
func isFixed(node *syntax.Node) bool {
	switch {
	case node.Is(syntax.Literal):
		return true
	case node.Is(syntax.Member):
		return node.Text == "Empty" || node.Text == "EMPTY"
	case node.Is(syntax.Unary), node.Is(syntax.List):
		for _, child := range node.Children {
			if !isFixed(child) {
				return false
			}
		}
		return true
	case node.Is(syntax.Call) && len(node.Children) == 2 && node.Child(0).Is(syntax.Name): // []byte("")
		return isOneOf(node.Child(0).Text, "array string bytes") && node.Child(1).Is(syntax.Literal)
	}
	return false
}

// compare judges a comparison whose time depends on its operands. It yields the mark that the answer carries.
func (a *analysis) compare(s *scope, at *syntax.Node, how string, left, right operand) value {
	l, r := left.text(), right.text()
	both := join(l, r)
	switch {
	case isFixed(left.node) || isFixed(right.node):
		if both.has(difference) {
			a.record(s, at, "")
		}
		return value{marks: both.marks & difference}
	case l.has(digest|element) && r.has(digest|element) && !both.has(doubtful):
		// The sender controls neither side, so the time tells it nothing.
		if both.has(rehashed) {
			a.record(s, at, "")
		}
	case both.has(digest):
		a.record(s, at, how)
	case both.has(element) && s.accumulating:
		a.xorLoops[innermost(s.loops)] = len(s.loops) > 0
		return value{marks: difference}
	case both.has(element):
		a.record(s, at, byteByByte)
	case both.has(rehashed):
		a.record(s, at, "")
	}
	return value{}
}

func (a *analysis) unary(node *syntax.Node, s *scope) value {
	operand := a.evaluate(node.Child(0), s)
	switch node.Text {
	case syntax.Shared:
		for name := range node.All() {
			s.globals = append(s.globals, name.Text)
		}
	case "!", "not":
		if operand.has(difference) {
			a.record(s, node, "")
		}
		return value{marks: operand.marks & difference}
	case "typeof", "void", "delete":
		return value{}
	}
	return operand
}

// operate applies an operator to a node's two children.
func (a *analysis) operate(node *syntax.Node, operator string, s *scope) value {
	if isOneOf(operator, "| & +") && !s.accumulating {
		s.accumulating = true
		defer func() { s.accumulating = false }()
	}
	left, right := a.operand(node.Child(0), s), a.operand(node.Child(1), s)
	both := join(left.value, right.value)
	switch operator {
	case "==", "===", "!=", "!==", "<>", "<=>", "=~", "!~":
		return a.compare(s, node, "with "+operator, left, right)
	case "in", "not in":
		if !s.file.isConstant(left.node) && !left.has(element) {
			return a.compare(s, node, "with "+operator, left, right)
		}
		return value{}
	case "<", ">", "<=", ">=", "is", "instanceof":
		return value{marks: both.marks & difference}
	case "&&", "and":
		return join(right.value, value{marks: left.marks & difference})
	case "^", "-":
		if both.has(element) && !isFixed(left.node) && !isFixed(right.node) {
			a.xorLoops[innermost(s.loops)] = len(s.loops) > 0
			return value{marks: difference}
		}
		if both.has(digest) && operator == "^" { // PHP XORs whole strings
			return collectionOf(value{marks: difference})
		}
	case "<<":
		if s.file.Language == syntax.Ruby && !isFixed(right.node) {
			return a.grow(left, right.value, s)
		}
	case "&":
		if both.item != nil && both.item.has(digest) { // the intersection of two sets
			return a.compare(s, node, "by a set operation", left, right)
		}
	case "%": // Python and Ruby format strings with it
		return both.text()
	}
	return both
}

// isConstant also knows named constants, such as a prefix that a digest is searched for.
func (f *file) isConstant(node *syntax.Node) bool {
	return isFixed(node) || (node.Is(syntax.Name) || node.Is(syntax.Member)) && f.constants[node.Text]
}
