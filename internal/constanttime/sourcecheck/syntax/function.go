package syntax

import (
	"slices"
	"strings"
)

func returning(value *Node) *Node { return newNode(Return, "", 0, value) }

// yielding treats a generator as a function that returns a list.
func yielding(line int, value *Node) *Node { return returning(newNode(List, "", line, value)) }

// functionGrammar reads functions and their parameters.
type functionGrammar struct{ *parser }

func (p *parser) functions() functionGrammar { return functionGrammar{p} }

func (p functionGrammar) function(name string, line int, parameters []token, body *Node) *Node {
	if name != "" && name == p.class {
		name = "constructor"
	}
	function := newNode(Function, name, line, newNode(List, "", line), body)
	function.Type = p.class
	list := function.Child(0)
	for _, tokens := range p.splitParameters(parameters) {
		parameter := p.parameter(tokens[:find(tokens, "=")])
		if parameter.Is(Name) && (parameter.Text == Self || parameter.Text == "cls") && len(list.Children) == 0 {
			continue
		}
		if parameter.Is(Name) && isFilledFromRequest(tokens) {
			parameter.Type = FromRequest
		}
		switch {
		case find(tokens, "this") < len(tokens) && p.language == CSharp:
			list.Text = Self
		case find(tokens, "out", "ref", "&") < len(tokens) && p.speaks(CSharp, PHP):
			parameter = newNode(Unary, Shared, line, parameter)
		case find(tokens, "private", "protected", "public", "readonly") < len(tokens) && body.Is(Block):
			body.Children = append([]*Node{keepAsField(parameter)}, body.Children...)
		}
		list.Children = append(list.Children, parameter)
	}
	return function
}

// isFilledFromRequest knows @RequestHeader("X") String x, [FromQuery] string x and x: str = Header().
func isFilledFromRequest(parameter []token) bool {
	for at, t := range parameter {
		called := at+1 < len(parameter) && parameter[at+1].is("(")
		if t.is("RequestHeader", "RequestParam", "HeaderParam", "QueryParam", "FromHeader", "FromQuery") ||
			called && t.is("Header", "Headers", "Query") || t.is("[") && isFilledFromRequest(t.inner) {
			return true
		}
	}
	return false
}

// fieldConstructor is the constructor that a record or a data class gets without saying so.
func (p functionGrammar) fieldConstructor(line int, parameters []token) *Node {
	constructor := p.function("constructor", line, parameters, newNode(Block, "", line))
	body := constructor.Child(1)
	for _, parameter := range constructor.Child(0).Children {
		body.Children = append(body.Children, keepAsField(parameter))
	}
	return constructor
}

func keepAsField(parameter *Node) *Node {
	if !parameter.Is(Name) {
		return nil
	}
	line := parameter.Line
	field := newNode(Member, strings.TrimPrefix(parameter.Text, "$"), line, newNode(Name, Self, line))
	return newNode(Assign, "=", line, field, parameter)
}

// splitParameters does not split at the comma in Map<K, V>.
func (p functionGrammar) splitParameters(tokens []token) [][]token {
	inner := p.inside(tokens)
	var parts [][]token
	for !inner.done() {
		start := inner.at
		for !inner.done() && !inner.peek().is(",") {
			if !inner.typeSyntax().skipTypeArguments() {
				inner.at++
			}
		}
		parts = append(parts, tokens[start:inner.at])
		inner.at++
	}
	return parts
}

// parameter picks the name or the pattern out of a parameter's types, modifiers and annotations.
func (p functionGrammar) parameter(tokens []token) *Node {
	if p.speaks(JavaScript, Python, Ruby) {
		tokens = tokens[:find(tokens, ":")]
	}
	for at, t := range slices.Backward(tokens) {
		if t.kind == nameToken {
			parameter := p.operands().name(t)
			if at > 0 {
				parameter.Type = tokens[at-1].text
			}
			return parameter
		}
		if t.kind == groupToken && p.speaks(JavaScript, Ruby) {
			return p.inside(tokens[at:]).operands().operand()
		}
	}
	return nil
}

// functionKeyword reads JavaScript's and PHP's functions, after the keyword.
func (p functionGrammar) functionKeyword(line int) *Node {
	p.accept("*", "&")
	name := ""
	if p.peek().kind == nameToken {
		name = p.next().text
	}
	p.typeSyntax().skipTypeArguments()
	if !p.peek().is("(") {
		return nil
	}
	parameters := p.next().inner
	p.typeSyntax().skipSignature()
	if !p.accept("=>") && !p.peek().is("{") {
		return nil // a signature without a body
	}
	return p.function(name, line, parameters, p.arrowBody())
}

// arrow reads x => body or (x, y) => body, or gives nil.
func (p functionGrammar) arrow() *Node {
	symbol := "=>"
	if p.language == Java {
		symbol = "->"
	}
	start := p.at
	head := p.next()
	parameters := []token{head}
	if head.is("(") {
		parameters = head.inner
		// In a ? (b) : c => d the colon starts no return type.
		if p.language == JavaScript && !p.ahead(-2).is("?") {
			p.typeSyntax().skipSignature()
		}
	}
	if (head.is("(") || head.kind == nameToken) && p.speaks(JavaScript, Java, CSharp) && p.accept(symbol) {
		return p.function("", head.line, parameters, p.arrowBody())
	}
	p.at = start
	return nil
}

func (p functionGrammar) arrowBody() *Node {
	if p.peek().is("{") {
		return p.block(p.next().inner)
	}
	return returning(p.expression())
}

// assignment names an anonymous function after the place that it is put in.
func assignment(operator string, line int, target, value *Node) *Node {
	if value.Is(Function) && value.Text == "" && (target.Is(Name) || target.Is(Member)) && !strings.HasPrefix(target.Text, "$") {
		value.Text = target.Text
	}
	return newNode(Assign, operator, line, target, value)
}
