package syntax

import (
	"strings"
	"unicode"
)

// braceGrammar reads the statements of the languages with braces.
type braceGrammar struct{ *parser }

func (p *parser) braces() braceGrammar { return braceGrammar{p} }

func (p braceGrammar) blockOrSimple() *Node {
	if p.peek().is("{") && !p.inBrackets {
		return p.block(p.next().inner)
	}
	if node, found := p.control(); found {
		return node
	}
	if node, found := p.declaration(); found {
		return node
	}
	if node := p.method(); node != nil {
		return node
	}
	return p.expression()
}

// control reads the statements that the languages with braces share.
func (p braceGrammar) control() (node *Node, found bool) {
	keyword := p.peek()
	if keyword.is("for", "foreach") && p.ahead(1).is("await") {
		p.at++
	}
	header := p.ahead(1).inner
	switch {
	case keyword.is("return"):
		p.at++
		if p.lineEnded() {
			return nil, true
		}
		return newNode(Return, "", keyword.line, p.expression()), true
	case keyword.is("else", "try", "finally", "do"):
		p.at++
		return newNode(Branch, "", keyword.line, nil, p.statement()), true
	case keyword.is("case"):
		p.at++
		return p.caseLabels(keyword.line), true
	case keyword.is("export") && p.ahead(1).is("default") && !p.ahead(2).is("class"):
		p.at += 2
		exports := newNode(Member, "exports", keyword.line, newNode(Name, "module", keyword.line))
		return assignment("=", keyword.line, exports, p.expression()), true
	case keyword.is("yield") && p.speaks(JavaScript, PHP):
		p.at++
		return yielding(keyword.line, p.expression()), true
	case keyword.is("throw", "echo", "yield", "export", "default"), keyword.is("async") && p.ahead(1).kind == nameToken:
		p.at++
		return nil, true
	case !p.ahead(1).is("(") || !keyword.is("if", "elseif", "catch", "while", "for", "foreach", "switch", "using", "lock", "synchronized"):
		return nil, false
	}
	p.at += 2
	switch keyword.text {
	case "while":
		return newNode(Loop, "", keyword.line, p.value(header), p.body()), true
	case "for", "foreach":
		return p.forLoop(keyword.line, header), true
	case "switch":
		return newNode(Switch, "", keyword.line, p.value(header), p.body()), true
	}
	return newNode(Branch, "", keyword.line, p.value(header), p.body()), true
}

// body is the statement that a header governs, also in PHP's form with a colon and an end word.
func (p braceGrammar) body() *Node {
	if p.language == PHP && p.accept(":") {
		return p.statements("else", "elseif", "endif", "endwhile", "endfor", "endforeach", "endswitch")
	}
	return p.statement()
}

func (p braceGrammar) caseLabels(line int) *Node {
	return newNode(Case, "", line, p.operands().items(p.until(":", "->", ";"))...)
}

func (p braceGrammar) forLoop(line int, header []token) *Node {
	if find(header, ";") < len(header) {
		parts := append(split(header, ";"), nil, nil)
		start, condition, step := p.value(parts[0]), p.value(parts[1]), p.value(parts[2])
		return newNode(Block, "", line, start, newNode(Loop, "", line, condition, newNode(Block, "", line, p.body(), step)))
	}
	divider := find(header, "of", "in", ":", "as")
	if divider == 0 || divider >= len(header)-1 {
		return newNode(Loop, "", line, p.value(header), p.body())
	}
	target, sequence := header[divider-1:divider], header[divider+1:]
	if header[divider].is("as") {
		target, sequence = header[len(header)-1:], header[:divider]
	}
	if header[divider].is("in") && p.language == JavaScript {
		target = nil // it gives keys, not items
	}
	return newNode(Each, "", line, p.inside(target).operands().operand(), p.value(sequence), p.body())
}

// declaration reads what introduces a name: a variable, a field, a class or an import.
func (p braceGrammar) declaration() (node *Node, found bool) {
	t := p.peek()
	switch {
	case t.is("class", "record", "struct") && p.ahead(1).kind == nameToken:
		return p.classBody(), true
	case t.is("import") && !p.ahead(1).is("(", "."):
		p.at++
		return p.importClause(p.restOfLine()), true
	case t.is("const", "let", "var") && (p.language == JavaScript || p.ahead(1).is("(")):
		return p.variables(), true
	case p.language == JavaScript && !p.inBrackets && t.kind == nameToken && p.ahead(1).is(":") && !p.ahead(2).is("for", "while", "{"):
		return p.variable(Declare), true // a field with a type
	case p.speaks(Java, CSharp, PHP, JavaScript) && p.typeSyntax().skipType():
		return p.typed(t), true
	}
	return nil, false
}

func (p braceGrammar) classBody() *Node {
	outer := p.class
	defer func() { p.class = outer }()
	p.class = p.ahead(1).text
	header := p.until("{", ";")
	for _, t := range header[1:] {
		if t.kind == nameToken && unicode.IsUpper(rune(t.text[0])) {
			p.types = append(p.types, t.text)
		}
	}
	class := newNode(List, "", header[0].line)
	if at := find(header, "("); at < len(header) && p.speaks(Java, CSharp) { // a record or a primary constructor
		class.Children = append(class.Children, p.functions().fieldConstructor(header[at].line, header[at].inner))
	}
	if p.peek().is("{") {
		class.Children = append(class.Children, p.block(p.next().inner))
	}
	return newNode(Block, "", class.Line, class.Children...)
}

// importClause notes JavaScript's { a as b } and Java's static imports, and turns a default import into a require.
func (p braceGrammar) importClause(clause []token) *Node {
	if last := len(clause) - 1; p.language == Java && last > 2 && clause[0].is("static") {
		p.aliases[clause[last].text] = clause[last-2].text + "." + clause[last].text
	}
	// A package's name may be all that shows what its functions compute.
	prefix := ""
	if last := len(clause) - 1; last > 0 && strings.Contains(clause[last].text, "hmac") && !strings.HasPrefix(clause[last].text, ".") {
		prefix = "hmac."
	}
	for _, t := range clause {
		for _, part := range split(t.inner, ",") {
			if len(part) == 3 && part[1].is("as") || len(part) == 1 && prefix != "" {
				p.aliases[part[len(part)-1].text] = prefix + part[0].text
			}
		}
	}
	if len(clause) != 3 || clause[0].kind != nameToken || !clause[1].is("from") {
		return nil
	}
	line := clause[0].line
	module := newNode(Call, "", line, newNode(Name, "require", line), newNode(Literal, clause[2].text, line))
	return newNode(Assign, Declare, line, p.operands().name(clause[0]), module)
}

func (p braceGrammar) variables() *Node {
	operator := Declare
	if p.next().is("var") && p.language == JavaScript {
		operator = "=" // it belongs to the function, not to the block
	}
	declared := newNode(List, "", p.peek().line, p.variable(operator))
	for p.accept(",") {
		declared.Children = append(declared.Children, p.variable(operator))
	}
	return declared
}

func (p braceGrammar) variable(operator string) *Node {
	line := p.peek().line
	target := p.operands().operand()
	if p.accept(":") {
		for !p.lineEnded() && !p.peek().is("=") {
			p.at++
		}
	}
	if !p.accept("=") {
		return newNode(Assign, operator, line, target, nil)
	}
	return assignment(operator, line, target, p.expression())
}

// typed reads what follows a type: a variable or a property. Anything else is left for the next statement.
func (p braceGrammar) typed(typeName token) *Node {
	name, after := p.peek(), p.ahead(1)
	switch {
	case p.language == CSharp && after.is("=>"):
		p.at += 2
		return p.functions().function(name.text, name.line, nil, returning(p.expression()))
	case p.language == CSharp && after.is("{") && len(after.inner) > 0 && after.inner[0].is("get"):
		p.at += 2
		if len(after.inner) > 1 && after.inner[1].is("=>") {
			return p.functions().function(name.text, name.line, nil, returning(p.inside(after.inner[2:]).expression()))
		}
		return p.functions().function(name.text, name.line, nil, p.block(after.inner))
	case !after.is("=", ";", ",") && after.kind != endToken:
		return nil
	}
	declared := p.variable(Declare)
	if target := declared.Child(0); target.Is(Name) {
		target.Type = typeName.text
	}
	return declared
}

// method reads name(parameters) with a body, or gives nil.
func (p braceGrammar) method() *Node {
	start := p.at
	name := p.next()
	if name.is("operator") && p.language == CSharp && p.peek().kind == symbolToken {
		name.text = p.next().text
	}
	p.typeSyntax().skipTypeArguments()
	parameters := p.next()
	if name.kind == nameToken && !name.is("function", "new", "async", "match") && parameters.is("(") && p.language != PHP {
		p.typeSyntax().skipSignature()
		if p.peek().is("{") {
			return p.functions().function(name.text, name.line, parameters.inner, p.block(p.next().inner))
		}
		if p.language == CSharp && p.accept("=>") {
			return p.functions().function(name.text, name.line, parameters.inner, returning(p.expression()))
		}
	}
	p.at = start
	return nil
}
