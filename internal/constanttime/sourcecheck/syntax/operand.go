package syntax

import (
	"strings"
)

// operandGrammar reads names, literals and groups.
type operandGrammar struct{ *parser }

func (p *parser) operands() operandGrammar { return operandGrammar{p} }

// operand reads a name, a literal or a group, or gives nil without moving.
func (p operandGrammar) operand() *Node {
	t := p.peek()
	if t.kind == endToken || t.kind == symbolToken && (p.language != Ruby || !t.is("->", "::")) {
		return nil
	}
	p.at++
	switch {
	case t.kind == literalToken:
		return newNode(Literal, t.text, t.line)
	case t.kind == groupToken:
		return p.group(t)
	case t.is("::"):
		return p.operand()
	case t.is("->"):
		return p.ruby().lambda(t.line)
	case t.is("lambda") && p.language == Python:
		parameters := p.until(":")
		p.at++
		return p.functions().function("", t.line, parameters, returning(p.expression()))
	case t.is("function") && p.speaks(JavaScript, PHP), t.is("fn") && p.language == PHP:
		return p.functions().functionKeyword(t.line)
	case t.is("new") && p.speaks(JavaScript, PHP, Java, CSharp):
		return p.construction(t.line)
	case t.is("switch") && p.language == Java && p.peek().is("("):
		return newNode(Switch, "", t.line, p.value(p.next().inner), p.block(p.next().inner))
	}
	return p.name(t)
}

func (p operandGrammar) name(t token) *Node {
	switch {
	case t.is("null", "NULL", "nil", "None", "undefined", "true", "True", "TRUE", "false", "False", "FALSE"):
		return newNode(Literal, t.text, t.line)
	case t.is("self", "$this"), t.is("static") && p.language == PHP:
		return newNode(Name, Self, t.line)
	case strings.HasPrefix(t.text, "@"):
		return newNode(Member, strings.TrimLeft(t.text, "@"), t.line, newNode(Name, Self, t.line))
	}
	return newNode(Name, t.text, t.line)
}

func (p operandGrammar) group(t token) *Node {
	switch t.text {
	case quote:
		return p.template(t)
	case "(":
		if find(t.inner, ",") == len(t.inner) && !p.python().isComprehension(t.inner) {
			return p.value(t.inner)
		}
	case "[", "{":
	case indent:
		return p.block(t.inner)
	default:
		return p.ruby().keywordBlock(t)
	}
	if p.python().isComprehension(t.inner) {
		return p.python().comprehension(t.inner)
	}
	list := newNode(List, "", t.line, p.items(t.inner)...)
	if t.is("{") && p.language == JavaScript {
		for i, item := range list.Children {
			if item.Is(Name) || item.Is(Assign) { // { a } is { a: a }
				list.Children[i] = pair(firstName(item), item)
			}
		}
	}
	return list
}

func firstName(node *Node) *Node {
	if node.Is(Assign) {
		return node.Child(0)
	}
	return node
}

func (p operandGrammar) template(t token) *Node {
	template := newNode(Template, "", t.line)
	for _, part := range t.inner {
		if part.is(quote) { // an element within an element
			template.Children = append(template.Children, p.template(part))
		} else if part.kind == groupToken {
			// A comma starts an alignment in C#, and !r a conversion in Python.
			template.Children = append(template.Children, p.inside(part.inner).expression())
		}
	}
	switch {
	case len(template.Children) > 0:
		return template
	case len(t.inner) > 0:
		return newNode(Literal, t.inner[0].text, t.line)
	}
	return newNode(Literal, "", t.line)
}

// construction reads what follows new.
func (p operandGrammar) construction(line int) *Node {
	var class *Node
	if p.peek().kind == nameToken {
		for class = p.name(p.next()); p.operators().isMemberAccess(p.peek()); {
			class = p.operators().member(class)
		}
		for p.language == PHP && p.peek().kind == nameToken && !p.peek().spaced { // a name with a namespace
			class = p.name(p.next())
		}
	}
	p.typeSyntax().skipTypeArguments()
	made := newNode(Call, "new", line, class)
	for p.peek().is("[") {
		made = newNode(List, "", line)
		p.at++
	}
	if p.peek().is("(") {
		made.Children = append(made.Children, p.items(p.next().inner)...)
	}
	switch {
	case !p.peek().is("{") || p.language == JavaScript:
		return made
	case made.Is(List) || p.language == CSharp:
		return newNode(Branch, "", line, nil, made, p.group(p.next())) // both the object and its initialiser
	}
	return newNode(Block, "", line, p.block(p.next().inner), made) // an anonymous class
}

// items reads what commas divide: arguments, or the contents of a list or an object.
func (p operandGrammar) items(tokens []token) []*Node {
	if p.python().isComprehension(tokens) {
		return []*Node{p.python().comprehension(tokens)}
	}
	inner := p.inside(tokens)
	var items []*Node
	for !inner.done() {
		items = append(items, inner.operands().item())
		// Whatever was not understood may still hold a comparison.
		if rest := inner.statements(","); len(rest.Children) > 0 {
			last := &items[len(items)-1]
			*last = newNode(Block, "", rest.Line, append([]*Node{*last}, rest.Children...)...)
		}
		inner.at++
	}
	return items
}

func (p operandGrammar) item() *Node {
	if p.language == JavaScript {
		if p.peek().is("async", "get") && p.ahead(1).kind == nameToken && p.ahead(2).is("(") && !p.ahead(1).is("function") {
			p.at++
		}
		if method := p.braces().method(); method != nil {
			return method
		}
	}
	var key *Node
	if p.peek().kind == nameToken && (p.ahead(1).is(":") && !p.peek().is("lambda") || p.ahead(1).is("=") && p.speaks(Python, CSharp)) {
		key = newNode(Name, p.peek().text, p.peek().line)
		p.at += 2
	} else if key = p.expression(); !p.accept(":", "=>") {
		return key
	}
	value := p.expression()
	if value == nil {
		value = key // Ruby's { a: }
	}
	if value.Is(Function) && value.Text == "" && key.Is(Name) {
		value.Text = key.Text
	}
	return pair(key, value)
}
