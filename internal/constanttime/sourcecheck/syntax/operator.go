package syntax

import (
	"strings"
)

// How tightly operators bind, loosest first.
const (
	wordLevel = iota + 1
	assignLevel
	ternaryLevel
	orLevel
	andLevel
	looseBitLevel // & | ^ in the languages that follow C
	equalityLevel
	orderLevel
	tightBitLevel // & | ^ in Python and Ruby
	shiftLevel
	sumLevel
	productLevel
	prefixLevel
)

// precedence is 0 for a token that is no infix operator.
func precedence(language Language, t token) int {
	if t.kind == nameToken {
		return wordPrecedence(language, t.text)
	}
	if t.kind != symbolToken {
		return 0
	}
	switch t.text {
	case "=", ":=", "+=", "-=", "*=", "/=", "%=", "|=", "&=", "^=", ".=", "<<=", ">>=", ">>>=", "||=", "&&=", "??=":
		return assignLevel
	case "?":
		return ternaryLevel
	case "||", "??", "..":
		return orLevel
	case "&&":
		return andLevel
	case "&", "|", "^":
		if language == Python || language == Ruby {
			return tightBitLevel
		}
		return looseBitLevel
	case "==", "===", "!=", "!==", "<>", "<=>", "=~", "!~":
		return equalityLevel
	case "<", ">", "<=", ">=":
		return orderLevel
	case "<<", ">>", ">>>":
		return shiftLevel
	case "+", "-", ".": // a dot gets this far only in PHP, where it joins strings
		return sumLevel
	case "*", "/", "//", "%", "**":
		return productLevel
	}
	return 0
}

func wordPrecedence(language Language, word string) int {
	switch {
	case language == Python && word == "if":
		return ternaryLevel
	case language == Python && word == "or":
		return orLevel
	case language == Python && word == "and":
		return andLevel
	case language == Python && (word == "in" || word == "not"), word == "is" && (language == Python || language == CSharp):
		return equalityLevel
	case (language == Ruby || language == PHP) && (word == "and" || word == "or"):
		return wordLevel
	case word == "instanceof":
		return orderLevel
	}
	return 0
}

// operatorGrammar reads what joins operands, and what stands before and after them.
type operatorGrammar struct{ *parser }

func (p *parser) operators() operatorGrammar { return operatorGrammar{p} }

// binary reads operators that bind at least as tightly as the level.
func (p operatorGrammar) binary(level int) *Node {
	if !p.descend() {
		return nil
	}
	defer p.ascend()
	left := p.prefixed()
	for {
		binding := precedence(p.language, p.peek())
		if binding < level || p.language == Ruby && p.lineEnded() && !p.peek().is("&&", "||") {
			return left
		}
		operator := p.next()
		switch {
		case binding == assignLevel:
			left = assignment(operator.text, operator.line, left, p.binary(assignLevel))
		case binding == ternaryLevel:
			left = p.ternary(operator, left)
		case operator.is("not") && p.accept("in"):
			left = newNode(Binary, "not in", operator.line, left, p.binary(binding+1))
		default:
			left = newNode(Binary, operator.text, operator.line, left, p.binary(binding+1))
		}
	}
}

func (p operatorGrammar) ternary(operator token, left *Node) *Node {
	if operator.is("?") && p.accept(":") { // PHP's a ?: b
		return newNode(Binary, "||", operator.line, left, p.binary(ternaryLevel))
	}
	middle := p.binary(ternaryLevel)
	var right *Node
	if p.accept(":", "else") {
		right = p.binary(assignLevel)
	}
	if operator.is("if") {
		return newNode(Branch, "", operator.line, middle, left, right)
	}
	return newNode(Branch, "", operator.line, left, middle, right)
}

// prefixed reads an operand with the operators before and after it.
func (p operatorGrammar) prefixed() *Node {
	t := p.peek()
	switch {
	case t.is("not") && p.speaks(Python, Ruby, CSharp):
		p.at++
		return newNode(Unary, "not", t.line, p.binary(equalityLevel))
	case t.is("...", "*", "**", ".."):
		p.at++
		return newNode(Unary, Spread, t.line, p.binary(prefixLevel))
	case t.is("!", "-", "+", "~", "&", "^", "++", "--", "@"), p.language == JavaScript && t.is("typeof", "void", "delete"):
		p.at++
		return newNode(Unary, t.text, t.line, p.binary(prefixLevel))
	case t.is("await", "async") && !p.ahead(1).is(".", "=", "=>"), p.isCast():
		p.at++
		return p.binary(prefixLevel)
	case p.language == CSharp && t.is("out", "ref", "stackalloc"):
		p.at++
		p.typeSyntax().skipType()
		return p.binary(prefixLevel)
	case p.language == JavaScript && p.typeSyntax().skipAngleBrackets(): // a cast, or an arrow's type parameters
		return p.binary(prefixLevel)
	}
	if arrow := p.functions().arrow(); arrow != nil {
		return arrow
	}
	operand := p.operands().operand()
	if operand == nil {
		return nil
	}
	return p.suffixed(operand)
}

// isCast knows (byte[]) value.
func (p operatorGrammar) isCast() bool {
	t, after := p.peek(), p.ahead(1)
	if !p.speaks(Java, CSharp, PHP) || !t.is("(") || len(t.inner) == 0 || strings.HasPrefix(t.inner[0].text, "$") {
		return false
	}
	for _, part := range t.inner {
		if part.kind != nameToken && !part.is(".", "<", ">", "?") && (!part.is("[") || len(part.inner) > 0) {
			return false
		}
	}
	return after.kind != endToken && after.kind != symbolToken && !after.is("{", "[", "as", "switch") && precedence(p.language, after) == 0
}

// suffixed reads the members, calls and indexes that follow an operand.
func (p operatorGrammar) suffixed(node *Node) *Node {
	for {
		t := p.peek()
		attached := !p.lineEnded() && (!t.spaced || p.language != Ruby)
		switch {
		case p.isMemberAccess(t):
			node = p.member(node)
		case t.is("(") && attached:
			node = p.call(node, p.next())
		case t.is("[") && attached:
			node = p.index(node, p.next())
		case t.is("++", "--") && attached, t.is("!") && !t.spaced && p.speaks(JavaScript, CSharp), t.is("?") && !t.spaced && p.ahead(1).is("["):
			p.at++
		case t.is("as", "satisfies") && p.speaks(JavaScript, CSharp):
			p.at += 2
			p.typeSyntax().skipTypeArguments()
		case t.is("switch") && p.language == CSharp && p.ahead(1).is("{"):
			p.at++
			node = p.arms(node, p.next())
		case p.typeSyntax().skipTypeArguments():
		default:
			extended := p.ruby().suffix(node)
			if extended == nil {
				return node
			}
			node = extended
		}
	}
}

func (p operatorGrammar) isMemberAccess(t token) bool {
	if p.language == PHP {
		return t.is("->", "?->", "::")
	}
	return t.is(".", "?.", "&.", "::")
}

func (p operatorGrammar) member(object *Node) *Node {
	p.at++
	p.typeSyntax().skipTypeArguments()
	if p.peek().kind != nameToken {
		return object // as in f?.(x)
	}
	name := p.next()
	return newNode(Member, strings.TrimPrefix(name.text, "$"), name.line, object)
}

func (p operatorGrammar) call(callee *Node, arguments token) *Node {
	if callee.Is(Name) && p.language == PHP {
		switch callee.Text {
		case "array", "list":
			return newNode(List, "", arguments.line, p.operands().items(arguments.inner)...)
		case "match":
			return p.arms(p.value(arguments.inner), p.next())
		}
	}
	return newNode(Call, "", arguments.line, append([]*Node{callee}, p.operands().items(arguments.inner)...)...)
}

// arms reads the { label => value, ... } of PHP's match and C#'s switch expression.
func (p operatorGrammar) arms(subject *Node, group token) *Node {
	body := newNode(Branch, "", group.line, nil)
	for _, arm := range split(group.inner, ",") {
		arrow := find(arm, "=>")
		guard := find(arm[:arrow], "when")
		if guard > 0 && !arm[0].is("default", "_", "var") {
			body.Children = append(body.Children, newNode(Case, "", arm[0].line, p.value(arm[:guard])))
		}
		body.Children = append(body.Children, p.value(arm[min(guard+1, arrow):arrow]), p.value(arm[min(arrow+1, len(arm)):]))
	}
	return newNode(Switch, "", group.line, subject, body)
}

func (p operatorGrammar) index(object *Node, group token) *Node {
	isRange := find(group.inner, "..", "...") < len(group.inner) ||
		p.language == Python && find(group.inner, ":") < len(group.inner) ||
		p.language == Ruby && find(group.inner, ",") < len(group.inner)
	if isRange {
		return newNode(Slice, "", group.line, object, p.value(group.inner))
	}
	return newNode(Index, "", group.line, object, p.value(group.inner))
}
