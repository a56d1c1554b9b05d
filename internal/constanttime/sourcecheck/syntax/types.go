package syntax

import (
	"slices"
	"strings"
)

// typeGrammar steps over types, which say nothing about where a value flows.
type typeGrammar struct{ *parser }

func (p *parser) typeSyntax() typeGrammar { return typeGrammar{p} }

// skipType steps over a type or a modifier if a name follows it, as in Map<K, V> name or static async name.
func (p typeGrammar) skipType() bool {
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
func (p typeGrammar) skipTypeArguments() bool {
	return !p.peek().spaced && p.skipAngleBrackets()
}

func (p typeGrammar) skipAngleBrackets() bool {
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

// skipSignature steps over what may stand between a function's parameters and its body.
func (p typeGrammar) skipSignature() {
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
