package syntax

import (
	"fmt"
)

// indentedBlocks turns Python's indentation into groups, as if it had braces and semicolons.
func indentedBlocks(tokens []token) ([]token, error) {
	open := []token{{}}
	closeBlock := func() {
		last := len(open) - 1
		open[last-1].inner = append(open[last-1].inner, open[last])
		open = open[:last]
	}
	for i, t := range tokens {
		if t.first && i > 0 {
			if tokens[i-1].is(":") && t.column > open[len(open)-1].column {
				open = append(open, token{kind: groupToken, text: indent, line: t.line, column: t.column})
			}
			for len(open) > 1 && t.column < open[len(open)-1].column {
				closeBlock()
			}
			if len(open) > maxNesting {
				return nil, fmt.Errorf("line %d: nested too deeply", t.line)
			}
			current := &open[len(open)-1]
			current.inner = append(current.inner, token{kind: symbolToken, text: ";", line: t.line})
		}
		current := &open[len(open)-1]
		current.inner = append(current.inner, t)
	}
	for len(open) > 1 {
		closeBlock()
	}
	return open[0].inner, nil
}

// markRubyBlocks turns the keywords that "end" closes into opening brackets.
func markRubyBlocks(tokens []token) {
	inLoopHeader := false
	for i := range tokens {
		t := &tokens[i]
		inLoopHeader = inLoopHeader && !t.first
		if t.kind != nameToken || !isRubyKeyword(tokens, i) {
			continue
		}
		switch {
		case t.is("end"):
			t.kind = symbolToken
		case t.is("do") && inLoopHeader:
			t.kind, t.text = symbolToken, ";"
		case t.is("do", "class", "module", "begin", "case"), t.is("def") && !isEndlessMethod(tokens[i+1:]):
			t.kind = groupToken
		case t.is("if", "unless", "while", "until", "for") && startsRubyExpression(tokens, i):
			t.kind, inLoopHeader = groupToken, t.is("while", "until", "for")
		}
	}
}

// isRubyKeyword is false for a method's name, as in range.end, and for a key, as in if: true.
func isRubyKeyword(tokens []token, at int) bool {
	if at > 0 && tokens[at-1].is(".", "&.", "::", "def") {
		return false
	}
	return at+1 == len(tokens) || !tokens[at+1].is(":") || tokens[at+1].spaced
}

// startsRubyExpression tells an if that has an end from one that follows its statement.
func startsRubyExpression(tokens []token, at int) bool {
	if at == 0 || tokens[at].first {
		return true
	}
	before := tokens[at-1]
	if before.kind == symbolToken {
		return !before.is(")", "]", "}", unquote, "end")
	}
	return before.is("then", "else", "do", "begin", "and", "or", "not")
}

// isEndlessMethod knows def name(parameters) = expression, given what follows def.
func isEndlessMethod(tokens []token) bool {
	at := 1
	if len(tokens) > 2 && tokens[1].is(".") {
		at = 3
	}
	for depth := 0; at < len(tokens) && (depth > 0 || tokens[at].is("(")); at++ {
		if tokens[at].is("(") {
			depth++
		} else if tokens[at].is(")") {
			depth--
		}
	}
	return at < len(tokens) && tokens[at].is("=") && tokens[at].spaced
}
