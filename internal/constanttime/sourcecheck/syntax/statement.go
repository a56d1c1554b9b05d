package syntax

import (
	"slices"
	"strings"
	"unicode"
)

func (p *parser) statement() *Node {
	if !p.descend() {
		return nil
	}
	defer p.ascend()
	if p.accept(";", ",") {
		return nil
	}
	switch p.language {
	case Python:
		return p.pythonStatement()
	case Ruby:
		return p.rubyStatement()
	}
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
func (p *parser) control() (node *Node, found bool) {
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
func (p *parser) body() *Node {
	if p.language == PHP && p.accept(":") {
		return p.statements("else", "elseif", "endif", "endwhile", "endfor", "endforeach", "endswitch")
	}
	return p.statement()
}

func (p *parser) caseLabels(line int) *Node {
	return newNode(Case, "", line, p.items(p.until(":", "->", ";"))...)
}

func (p *parser) forLoop(line int, header []token) *Node {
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
	return newNode(Each, "", line, p.inside(target).operand(), p.value(sequence), p.body())
}

// declaration reads what introduces a name: a variable, a field, a class or an import.
func (p *parser) declaration() (node *Node, found bool) {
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
	case p.speaks(Java, CSharp, PHP, JavaScript) && p.skipType():
		return p.typed(t), true
	}
	return nil, false
}

func (p *parser) classBody() *Node {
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
		class.Children = append(class.Children, p.fieldConstructor(header[at].line, header[at].inner))
	}
	if p.peek().is("{") {
		class.Children = append(class.Children, p.block(p.next().inner))
	}
	return newNode(Block, "", class.Line, class.Children...)
}

// importClause notes JavaScript's { a as b } and Java's static imports, and turns a default import into a require.
func (p *parser) importClause(clause []token) *Node {
	if last := len(clause) - 1; p.language == Java && last > 2 && clause[0].is("static") {
		p.aliases[clause[last].text] = clause[last-2].text + "." + clause[last].text
	}
	for _, t := range clause {
		for _, part := range split(t.inner, ",") {
			if len(part) == 3 && part[1].is("as") {
				p.aliases[part[2].text] = part[0].text
			}
		}
	}
	if len(clause) != 3 || clause[0].kind != nameToken || !clause[1].is("from") {
		return nil
	}
	line := clause[0].line
	module := newNode(Call, "", line, newNode(Name, "require", line), newNode(Literal, clause[2].text, line))
	return newNode(Assign, Declare, line, p.name(clause[0]), module)
}

func (p *parser) variables() *Node {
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

func (p *parser) variable(operator string) *Node {
	line := p.peek().line
	target := p.operand()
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

// skipType steps over a type or a modifier if a name follows it, as in Map<K, V> name or static async name.
func (p *parser) skipType() bool {
	if p.peek().kind != nameToken || p.peek().is("new", "await", "function", "fn", "typeof", "async") || strings.HasPrefix(p.peek().text, "$") {
		return false
	}
	start := p.at
	for p.at++; p.peek().is(".") && p.ahead(1).kind == nameToken; {
		p.at += 2
	}
	p.skipTypeArguments()
	for p.peek().is("[") && len(p.peek().inner) == 0 || p.peek().is("?") && !p.peek().spaced {
		p.at++
	}
	if p.peek().kind == nameToken && !p.lineEnded() && precedence(p.language, p.peek()) == 0 && !p.peek().is("as", "switch", "satisfies") {
		return true
	}
	p.at = start
	return false
}

// skipTypeArguments steps over <K, V>. It leaves a less-than sign alone.
func (p *parser) skipTypeArguments() bool {
	return !p.peek().spaced && p.skipAngleBrackets()
}

func (p *parser) skipAngleBrackets() bool {
	const longest = 60
	if !p.peek().is("<") || !p.speaks(JavaScript, Java, CSharp) {
		return false
	}
	depth := 0
	for length, t := range p.rest()[:min(len(p.rest()), longest)] {
		switch {
		case t.is("<"):
			depth++
		case t.is(">", ">>", ">>>"):
			depth -= len(t.text)
		case t.kind == symbolToken && !t.is(",", ".", "?", "|", "&"):
			return false
		}
		if depth <= 0 {
			p.at += length + 1
			return true
		}
	}
	return false
}

// typed reads what follows a type: a variable or a property. Anything else is left for the next statement.
func (p *parser) typed(typeName token) *Node {
	name, after := p.peek(), p.ahead(1)
	switch {
	case p.language == CSharp && after.is("=>"):
		p.at += 2
		return p.function(name.text, name.line, nil, returning(p.expression()))
	case p.language == CSharp && after.is("{") && len(after.inner) > 0 && after.inner[0].is("get"):
		p.at += 2
		if len(after.inner) > 1 && after.inner[1].is("=>") {
			return p.function(name.text, name.line, nil, returning(p.inside(after.inner[2:]).expression()))
		}
		return p.function(name.text, name.line, nil, p.block(after.inner))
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
func (p *parser) method() *Node {
	start := p.at
	name := p.next()
	p.skipTypeArguments()
	parameters := p.next()
	if name.kind == nameToken && !name.is("function", "new", "async", "match") && parameters.is("(") && p.language != PHP {
		p.skipSignature()
		if p.peek().is("{") {
			return p.function(name.text, name.line, parameters.inner, p.block(p.next().inner))
		}
		if p.language == CSharp && p.accept("=>") {
			return p.function(name.text, name.line, parameters.inner, returning(p.expression()))
		}
	}
	p.at = start
	return nil
}

// skipSignature steps over what may stand between a function's parameters and its body.
func (p *parser) skipSignature() {
	if !p.peek().is(":", "throws", "where", "use") {
		return
	}
	const longest = 60
	for length, t := range p.rest()[:min(len(p.rest()), longest)] {
		isObjectType := t.is("{") && p.language == JavaScript && p.ahead(length-1).is(":", "<", "|", "&", ",")
		if t.is("{", "=>") && !isObjectType {
			p.at += length
			return
		}
		if t.is(";", "=", "?.") || slices.Contains([]string{"return", "const", "if"}, t.text) {
			return
		}
	}
}
