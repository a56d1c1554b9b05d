package flow

import (
	"github.com/hookconform/hookconform/internal/constanttime/sourcecheck/syntax"
)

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
	left, right := a.comparisons.operand(node.Child(0), s), a.comparisons.operand(node.Child(1), s)
	both := join(left.value, right.value)
	switch operator {
	case "==", "===", "!=", "!==", "<>", "<=>", "=~", "!~":
		return a.comparisons.compare(s, node, "with "+operator, left, right)
	case "in", "not in":
		if (!s.file.isConstant(left.node) || left.seems(secret)) && !left.has(element) {
			return a.comparisons.compare(s, node, "with "+operator, left, right.keys())
		}
		return value{}
	case "<", ">", "<=", ">=":
		if both.has(digest) && !isFixed(left.node) && !isFixed(right.node) {
			a.accounts.lose(s, node, "an HMAC is ordered with "+operator+", which may be part of a comparison")
		}
		return value{marks: both.marks & difference}
	case "||", "??", "or":
		if !isFixed(right.node) {
			return either(left.value, right.value)
		}
	case "+", ".":
		both.hints = joined([]operand{left, right})
	case "is", "instanceof":
		return value{marks: both.marks & difference}
	case "&&", "and":
		return join(right.value, value{marks: left.marks & difference})
	case "^", "-":
		return a.subtract(node, operator, left, right, s)
	case "<<":
		if s.file.Language == syntax.Ruby && !isFixed(right.node) {
			return a.libraries.grow(left, right.value, s)
		}
	case "&":
		if both.item != nil && both.item.has(digest) { // the intersection of two sets
			return a.comparisons.compare(s, node, "by a set operation", left, right)
		}
	case "%": // Python and Ruby format strings with it
		return both.text()
	}
	return both
}

// subtract applies ^ or -, which give the difference between two bytes, strings or sets.
func (a *analysis) subtract(node *syntax.Node, operator string, left, right operand, s *scope) value {
	both := join(left.value, right.value)
	if operator == "^" {
		both.settle()
	}
	switch {
	case both.has(element) && !isFixed(left.node) && !isFixed(right.node):
		a.xorLoops[innermost(s.loops)] = len(s.loops) > 0
		return value{marks: difference}
	case both.has(digest) && operator == "^": // PHP XORs whole strings
		return collectionOf(value{marks: difference})
	case both.item != nil && both.item.has(digest):
		return a.comparisons.compare(s, node, "by a set operation", left, right)
	}
	return both
}
