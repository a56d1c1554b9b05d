package syntax

import (
	"fmt"
	"regexp"
	"slices"
	"strings"

	"github.com/alecthomas/chroma/v2"
)

// maxNesting bounds brackets within brackets, and expressions within expressions.
const maxNesting = 500

// maxTokens bounds the memory for one file. Code that people write has fewer in 2 MB.
const maxTokens = 400_000

type tokenKind int

const (
	endToken tokenKind = iota
	nameToken
	literalToken
	symbolToken
	// groupToken stands for a pair of brackets with all that is between them. Its text is the opening one.
	groupToken
)

// The brackets around an indented block, and around a string with expressions in it. No program can spell them.
const (
	indent  = "«indent"
	quote   = "«string"
	unquote = "string»"
)

type token struct {
	kind         tokenKind
	text         string
	line, column int
	// first is set for the first token of a line, and spaced for any that follows white space.
	first, spaced bool
	inner         []token
}

// is reports a word, a symbol or a group with one of these texts.
func (t token) is(texts ...string) bool {
	return t.kind != literalToken && slices.Contains(texts, t.text)
}

// tokeniser turns chroma's tokens into ours.
type tokeniser struct {
	tokens   []token
	comments []Comment
	// next holds the position and the spacing of the token to come.
	next token
}

func tokenise(lexer chroma.Lexer, text string) ([]token, []Comment, error) {
	iterator, err := lexer.Tokenise(nil, text)
	if err != nil {
		return nil, nil, err
	}
	t := tokeniser{next: token{line: 1, first: true}}
	for lexed := iterator(); lexed != chroma.EOF; lexed = iterator() {
		if lexed.Type == chroma.Error {
			return nil, nil, fmt.Errorf("line %d: a string or a comment is never closed", t.next.line)
		}
		if len(t.tokens) >= maxTokens {
			return nil, nil, fmt.Errorf("line %d: more than %d words and symbols", t.next.line, maxTokens)
		}
		t.take(lexed)
		t.next.line += strings.Count(lexed.Value, "\n")
	}
	return t.tokens, t.comments, nil
}

func (t *tokeniser) take(lexed chroma.Token) {
	switch lexed.Type {
	case spaceType:
		t.next.spaced = true
		if newline := strings.LastIndexByte(lexed.Value, '\n'); newline >= 0 {
			t.next.first, t.next.column = true, len(lexed.Value)-newline-1
		}
	case commentType:
		t.comments = append(t.comments, Comment{Text: lexed.Value, Line: t.next.line + strings.Count(lexed.Value, "\n")})
	case nameType:
		t.add(nameToken, lexed.Value)
	case symbolType:
		if lexed.Value != "" {
			t.add(symbolToken, lexed.Value)
		}
	case literalType:
		t.addLiteral(lexed.Value)
	case quoteType:
		t.add(symbolToken, quote)
	case unquoteType:
		t.add(symbolToken, unquote)
	case enterType:
		t.add(symbolToken, "(")
	case leaveType:
		t.add(symbolToken, ")")
	case chroma.Other: // PHP's tags end a statement
		t.add(symbolToken, ";")
	case variableType:
		t.addVariable(lexed.Value)
	case textType:
		t.addText(lexed.Value)
	}
}

func (t *tokeniser) add(kind tokenKind, text string) {
	t.next.kind, t.next.text = kind, text
	t.tokens = append(t.tokens, t.next)
	t.next = token{line: t.next.line}
}

var (
	// longString matches the start of a heredoc, a Ruby percent string or an interpolated raw string of C#.
	longString       = regexp.MustCompile(`^(?:<<|%[^qwis]|\$+""")`)
	interpolatedName = regexp.MustCompile(`\$\w+(?:->\w+)?|\{@?\w+`)
)

// addLiteral keeps the names that a long string has put into it, though not whole expressions.
func (t *tokeniser) addLiteral(text string) {
	if !longString.MatchString(text) {
		t.add(literalToken, unquoted(text))
		return
	}
	t.add(symbolToken, quote)
	for _, name := range interpolatedName.FindAllString(text, -1) {
		t.addVariable(strings.TrimPrefix(name, "{"))
	}
	t.add(symbolToken, unquote)
}

func (t *tokeniser) addVariable(text string) {
	object, member, hasMember := strings.Cut(text, "->")
	t.add(symbolToken, "(")
	t.add(nameToken, object)
	if hasMember {
		t.add(symbolToken, "->")
		t.add(nameToken, member)
	}
	t.add(symbolToken, ")")
}

// addText keeps the start of a string, which is enough to tell one key from another.
func (t *tokeniser) addText(text string) {
	const enough = 60
	last := len(t.tokens) - 1
	switch {
	case last >= 0 && t.tokens[last].is(quote):
		t.add(literalToken, text)
	case last >= 1 && t.tokens[last-1].is(quote) && t.tokens[last].kind == literalToken && len(t.tokens[last].text) < enough:
		t.tokens[last].text += text
	}
}

// unquoted drops quotes with their prefix, and the colon of a Ruby symbol.
func unquoted(literal string) string {
	if start := strings.IndexAny(literal, `"'`); start >= 0 && start <= 2 {
		return strings.Trim(literal[start:], `"'`)
	}
	return strings.TrimPrefix(literal, ":")
}

func closerOf(opener string) string {
	switch opener {
	case "(":
		return ")"
	case "[":
		return "]"
	case "{":
		return "}"
	case quote:
		return unquote
	}
	return "end" // of a Ruby block
}

// nest gathers what stands between brackets into groups. Brackets that do not
// match mean that the file is broken or was misread, so nothing in it can be trusted.
func nest(tokens []token) ([]token, error) {
	open := []token{{}}
	for _, t := range tokens {
		last := len(open) - 1
		switch {
		case t.kind == groupToken, t.kind == symbolToken && t.is("(", "[", "{", quote):
			if last >= maxNesting {
				return nil, fmt.Errorf("line %d: nested too deeply", t.line)
			}
			t.kind = groupToken
			open = append(open, t)
		case t.kind == symbolToken && t.is(")", "]", "}", unquote, "end"):
			if last == 0 || closerOf(open[last].text) != t.text {
				return nil, fmt.Errorf("line %d: unexpected %s", t.line, describe(t.text))
			}
			open[last-1].inner = append(open[last-1].inner, open[last])
			open = open[:last]
		default:
			open[last].inner = append(open[last].inner, t)
		}
	}
	if unclosed := open[len(open)-1]; len(open) > 1 {
		return nil, fmt.Errorf("line %d: %s is never closed", unclosed.line, describe(unclosed.text))
	}
	return open[0].inner, nil
}

func describe(bracket string) string {
	if bracket == quote || bracket == unquote {
		return "a quotation mark"
	}
	return `"` + bracket + `"`
}

// split divides tokens at a symbol.
func split(tokens []token, separator string) [][]token {
	var parts [][]token
	for len(tokens) > 0 {
		end := find(tokens, separator)
		parts = append(parts, tokens[:end])
		tokens = tokens[min(end+1, len(tokens)):]
	}
	return parts
}

// find gives the position of the first of these words or symbols, or the length if there is none.
func find(tokens []token, texts ...string) int {
	if at := slices.IndexFunc(tokens, func(t token) bool { return t.is(texts...) }); at >= 0 {
		return at
	}
	return len(tokens)
}
