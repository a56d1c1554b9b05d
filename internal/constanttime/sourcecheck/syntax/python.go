package syntax

import (
	"slices"
	"strings"
)

// pythonGrammar reads Python's statements and comprehensions.
type pythonGrammar struct{ *parser }

func (p *parser) python() pythonGrammar { return pythonGrammar{p} }

func (p pythonGrammar) logicalLine() *Node {
	keyword := p.peek()
	switch {
	case p.inBrackets:
		return p.expression()
	case keyword.is("yield"):
		p.at++
		return yielding(keyword.line, p.expressions())
	case keyword.is("async", "assert", "raise", "del"):
		p.at++
		return nil
	case keyword.is("import", "from"):
		p.noteImport(p.until(";"))
		return nil
	case keyword.is("global", "nonlocal"):
		p.at++
		return newNode(Unary, Shared, keyword.line, p.expressions())
	case keyword.is("return"):
		p.at++
		return newNode(Return, "", keyword.line, p.expressions())
	case keyword.is("def", "class", "if", "elif", "else", "while", "for", "try", "except", "finally", "with"):
		return p.compound()
	case keyword.is("match", "case"):
		if line := p.rest()[:find(p.rest(), ";", indent)]; len(line) > 2 && !line[1].is(":", "=", ".") && find(line, ":") < len(line) {
			return p.compound()
		}
	}
	target := p.expressions()
	if !p.accept(":") {
		return target
	}
	p.until("=", ";") // a type
	if line := p.peek().line; p.accept("=") {
		return assignment("=", line, target, p.expressions())
	}
	return target
}

// expressions reads a, b = c, d, where commas make tuples without brackets.
func (p pythonGrammar) expressions() *Node {
	if !p.descend() {
		return nil
	}
	defer p.ascend()
	line := p.peek().line
	items := []*Node{p.operators().binary(ternaryLevel)}
	for p.accept(",") && !p.done() {
		items = append(items, p.operators().binary(ternaryLevel))
	}
	if operator := p.peek(); precedence(p.language, operator) == assignLevel {
		p.at++
		return assignment(operator.text, line, tuple(items), p.expressions())
	}
	return tuple(items)
}

// compound reads a statement that has a header and a block.
func (p pythonGrammar) compound() *Node {
	keyword := p.next()
	header := p.until(":", ";")
	p.accept(":")
	if keyword.is("class") && len(header) > 0 {
		outer := p.class
		defer func() { p.class = outer }()
		p.class = header[0].text
	}
	suite := p.until(";")
	if len(suite) == 1 && suite[0].is(indent) {
		suite = suite[0].inner
	}
	body := p.block(suite)
	switch keyword.text {
	case "class":
		if fields := annotatedFields(suite); len(fields) > 0 {
			body.Children = append(body.Children, p.functions().fieldConstructor(keyword.line, fields))
		}
	case "def":
		if at := find(header, "("); at > 0 && at < len(header) {
			return p.functions().function(header[0].text, keyword.line, header[at].inner, body)
		}
	case "while":
		return newNode(Loop, "", keyword.line, p.value(header), body)
	case "for":
		return p.each(keyword.line, header, body)
	case "match":
		return newNode(Switch, "", keyword.line, p.value(header), body)
	case "case":
		// Only a dotted name is compared; a plain one captures.
		guard := find(header, "if")
		if pattern := p.value(header[:guard]); pattern.Is(Member) {
			body = newNode(Block, "", keyword.line, newNode(Case, "", keyword.line, pattern), body)
		}
		header = header[min(guard+1, len(header)):]
	}
	return newNode(Branch, "", keyword.line, p.value(header), body)
}

// annotatedFields lists a data class's fields as if they were parameters.
func annotatedFields(suite []token) []token {
	var fields []token
	for _, line := range split(suite, ";") {
		if len(line) > 2 && line[0].kind == nameToken && line[1].is(":") && line[2].kind != groupToken {
			fields = append(fields, line[0], token{kind: symbolToken, text: ","})
		}
	}
	return fields
}

// each reads "targets in sequence", in Python and in Ruby.
func (p pythonGrammar) each(line int, header []token, body *Node) *Node {
	divider := find(header, "in")
	return newNode(Each, "", line, tuple(p.operands().items(header[:divider])), p.value(header[min(divider+1, len(header)):]), body)
}

func (p pythonGrammar) isComprehension(tokens []token) bool {
	return p.language == Python && find(tokens, "for") < len(tokens)
}

// comprehension reads "item for x in xs if condition" as the loops that it stands for.
func (p pythonGrammar) comprehension(tokens []token) *Node {
	clauses := split(tokens, "for")
	node := p.inside(clauses[0]).operands().item()
	for _, clause := range slices.Backward(clauses[1:]) {
		filter := find(clause, "if")
		if filter < len(clause) {
			node = newNode(Branch, "", clause[filter].line, p.value(clause[filter+1:]), node)
		}
		node = p.each(tokens[0].line, clause[:filter], node)
	}
	return node
}

// noteImport notes the names that "from hmac import new" and "import hmac as h" bring in.
func (p pythonGrammar) noteImport(tokens []token) {
	divider := find(tokens, "import")
	if divider >= len(tokens)-1 {
		return
	}
	module := ""
	if divider > 0 {
		module = tokens[divider-1].text + "."
	}
	names := tokens[divider+1:]
	if names[0].is("(") {
		names = names[0].inner
	}
	for _, name := range split(names, ",") {
		original := ""
		for _, part := range name[:find(name, "as")] {
			original += part.text
		}
		if len(name) > 0 && (module != "" || find(name, "as") < len(name)) {
			p.aliases[name[len(name)-1].text] = strings.TrimLeft(module+original, ".")
		}
	}
}
