package syntax

// rubyGrammar reads Ruby's statements, blocks and calls without brackets.
type rubyGrammar struct{ *parser }

func (p *parser) ruby() rubyGrammar { return rubyGrammar{p} }

func (p rubyGrammar) statementWithModifiers() *Node {
	var node *Node
	switch keyword := p.peek(); {
	case keyword.is("def") && keyword.kind == nameToken:
		p.at++
		name, parameters := p.signature()
		p.accept("=")
		return p.functions().function(name, keyword.line, parameters, returning(p.expression()))
	case keyword.is("return", "next"):
		p.at++
		if !p.lineEnded() && !p.atModifier() {
			node = newNode(Return, "", keyword.line, p.python().expressions())
		}
	default:
		node = p.python().expressions()
	}
	for !p.lineEnded() && p.atModifier() {
		modifier := p.next()
		switch right := p.operandOfWord(); {
		case modifier.is("while", "until"):
			node = newNode(Loop, "", modifier.line, right, node)
		case modifier.is("if", "unless"):
			node = newNode(Branch, "", modifier.line, right, node)
		default:
			node = newNode(Branch, "", modifier.line, nil, node, right)
		}
	}
	return node
}

func (p rubyGrammar) atModifier() bool {
	return p.peek().kind == nameToken && p.peek().is("if", "unless", "while", "until", "rescue", "and", "or")
}

// operandOfWord reads what follows a modifier, which in "valid or return" is no value.
func (p rubyGrammar) operandOfWord() *Node {
	if p.peek().is("return", "next") {
		return p.statement()
	}
	return p.expression()
}

// signature reads a method's name and its parameters, with or without brackets.
func (p rubyGrammar) signature() (name string, parameters []token) {
	if p.ahead(1).is(".") {
		p.at += 2
	}
	name = p.next().text
	if p.peek().is("=") && !p.peek().spaced {
		name += p.next().text
	}
	if p.peek().is("(") && !p.peek().first {
		return name, p.next().inner
	}
	if p.peek().is("=") {
		return name, nil
	}
	return name, p.restOfLine()
}

// keywordBlock reads what stands between a keyword and its end.
func (p rubyGrammar) keywordBlock(group token) *Node {
	inner := &parser{parseState: p.parseState, tokens: group.inner}
	switch group.text {
	case "def":
		name, parameters := inner.ruby().signature()
		return p.functions().function(name, group.line, parameters, returning(inner.ruby().alternatives(nil)))
	case "class", "module":
		outer := p.class
		defer func() { p.class = outer }()
		if header := inner.restOfLine(); find(header, "<", "<<") > 0 {
			p.class = header[find(header, "<", "<<")-1].text
		}
		return inner.statements()
	case "if", "unless":
		return inner.ruby().alternatives(inner.expression())
	case "while", "until":
		return newNode(Loop, "", group.line, inner.expression(), inner.statements())
	case "for":
		header := inner.restOfLine()
		return p.python().each(group.line, header, inner.statements())
	case "case":
		var subject *Node
		if !inner.lineEnded() {
			subject = inner.expression()
		}
		return newNode(Switch, "", group.line, subject, inner.ruby().alternatives(nil))
	}
	return inner.ruby().alternatives(nil)
}

// alternatives reads statements that else, when, rescue and the like divide.
func (p rubyGrammar) alternatives(condition *Node) *Node {
	dividers := []string{"else", "elsif", "when", "rescue", "ensure"}
	line := p.peek().line
	p.accept("then")
	first := p.statements(dividers...)
	if p.done() && condition == nil {
		return first
	}
	branch := newNode(Branch, "", line, condition, first)
	for !p.done() {
		var test *Node
		switch divider := p.next(); {
		case divider.is("elsif"):
			test = newNode(Branch, "", divider.line, p.expression())
		case divider.is("when"):
			test = newNode(Case, "", divider.line, p.commandArguments()...)
		}
		p.accept("then")
		branch.Children = append(branch.Children, test, p.statements(dividers...))
	}
	return branch
}

func (p rubyGrammar) lambda(line int) *Node {
	parameters := p.until("{", "do")
	if len(parameters) == 1 && parameters[0].is("(") {
		parameters = parameters[0].inner
	}
	return p.functions().function("", line, parameters, returning(p.block(p.next().inner)))
}

// suffix reads a block, or arguments without brackets, after a method's name. It gives nil if there are none.
func (p rubyGrammar) suffix(callee *Node) *Node {
	t := p.peek()
	if p.language != Ruby || p.done() || t.first || !callee.Is(Name) && !callee.Is(Member) && !callee.Is(Call) {
		return nil
	}
	call := callee
	if !callee.Is(Call) {
		call = newNode(Call, "", callee.Line, callee)
	}
	switch {
	case t.kind == groupToken && t.is("{", "do"):
		block := p.closure(p.next())
		if callee.Is(Name) && (callee.Text == "lambda" || callee.Text == "proc") {
			return block
		}
		call.Children = append(call.Children, block)
	case !callee.Is(Call) && t.spaced && p.startsArgument(t):
		call.Children = append(call.Children, p.commandArguments()...)
	default:
		return nil
	}
	return call
}

func (p rubyGrammar) startsArgument(t token) bool {
	if t.kind == symbolToken {
		return t.is("->") || t.is("!") && !p.ahead(1).spaced
	}
	return !p.atModifier() && !t.is("then", "else", "elsif", "when", "in")
}

func (p rubyGrammar) commandArguments() []*Node {
	arguments := []*Node{p.commandArgument()}
	for p.accept(",") {
		arguments = append(arguments, p.commandArgument())
	}
	return arguments
}

func (p rubyGrammar) commandArgument() *Node {
	if key := p.peek(); key.kind == nameToken && p.ahead(1).is(":") && !p.ahead(1).spaced {
		p.at += 2
		return pair(p.operands().name(key), p.operators().binary(assignLevel))
	}
	argument := p.operators().binary(assignLevel)
	if p.accept("=>") {
		return pair(argument, p.operators().binary(assignLevel))
	}
	return argument
}

func (p rubyGrammar) closure(group token) *Node {
	inner := &parser{parseState: p.parseState, tokens: group.inner}
	if inner.accept("|") {
		parameters := inner.until("|")
		inner.at++
		return p.functions().function("", group.line, parameters, returning(inner.ruby().alternatives(nil)))
	}
	// Without a list, the block's one parameter has two names.
	name := func(text string) *Node { return newNode(Name, text, group.line) }
	body := newNode(Block, "", group.line, newNode(Assign, Declare, group.line, name("_1"), name("it")), inner.ruby().alternatives(nil))
	return p.functions().function("", group.line, []token{{kind: nameToken, text: "it"}}, returning(body))
}
