package syntax

import (
	"fmt"
	"slices"
	"strings"

	"github.com/alecthomas/chroma/v2"
)

// Parse reads a file whose lines end in \n. An error names the line at which reading stopped.
//
// Go is parsed exactly. For the others only brackets, strings and blocks must
// be well formed: whatever else is not understood, such as a type or a
// modifier, is stepped over, so that a language's new syntax hides nothing.
func Parse(language Language, text string) (*File, error) {
	if language == Go {
		return parseGo(text)
	}
	// Only by trying can an element be told from TypeScript's <T>value.
	if language == JavaScript && (strings.Contains(text, "</") || strings.Contains(text, "/>")) {
		if file, err := parseWith(jsxLexer, language, text); err == nil {
			return file, nil
		}
	}
	return parseWith(lexers[language], language, text)
}

func parseWith(lexer chroma.Lexer, language Language, text string) (*File, error) {
	tokens, comments, err := tokenise(lexer, text)
	if err != nil {
		return nil, err
	}
	builds, err := grouped(language, tokens, comments)
	if err != nil {
		return nil, err
	}
	state := &parseState{language: language, aliases: map[string]string{}}
	root := newNode(Block, "", 1)
	for _, build := range builds {
		root.Children = append(root.Children, (&parser{parseState: state}).block(build).Children...)
	}
	if state.tooDeepAt > 0 {
		return nil, fmt.Errorf("line %d: nested too deeply", state.tooDeepAt)
	}
	return &File{Root: root, Comments: comments, Aliases: state.aliases, Types: state.types}, nil
}

// grouped gathers tokens into brackets and blocks, once for each way in which the file can be built.
func grouped(language Language, tokens []token, comments []Comment) ([][]token, error) {
	if language == CSharp {
		return nestedBuilds(tokens, comments)
	}
	if language == Ruby {
		markRubyBlocks(tokens)
	}
	tokens, err := nest(tokens)
	if err == nil && language == Python {
		tokens, err = indentedBlocks(tokens)
	}
	return [][]token{tokens}, err
}

// parseState is shared by the parsers of all the groups of a file.
type parseState struct {
	language  Language
	aliases   map[string]string
	types     []string
	class     string
	depth     int
	tooDeepAt int
}

// parser is a position in the tokens of one group. Each part of the grammar is a type of its own over it.
type parser struct {
	*parseState
	tokens []token
	at     int
	// inBrackets is set where a new line does not end an expression.
	inBrackets bool
}

func (p *parser) speaks(languages ...Language) bool { return slices.Contains(languages, p.language) }

func (p *parser) done() bool { return p.at >= len(p.tokens) }

func (p *parser) ahead(offset int) token {
	if at := p.at + offset; at >= 0 && at < len(p.tokens) {
		return p.tokens[at]
	}
	return token{}
}

func (p *parser) peek() token { return p.ahead(0) }

func (p *parser) rest() []token { return p.tokens[min(p.at, len(p.tokens)):] }

func (p *parser) next() token {
	t := p.peek()
	p.at++
	return t
}

func (p *parser) accept(texts ...string) bool {
	if !p.peek().is(texts...) {
		return false
	}
	p.at++
	return true
}

// until consumes the tokens before the first of these words or symbols.
func (p *parser) until(texts ...string) []token {
	taken := p.rest()[:find(p.rest(), texts...)]
	p.at += len(taken)
	return taken
}

// restOfLine consumes the tokens before the next line or semicolon.
func (p *parser) restOfLine() []token {
	rest := p.rest()
	end := 0
	for end < len(rest) && !rest[end].first && !rest[end].is(";") {
		end++
	}
	p.at += end
	return rest[:end]
}

// lineEnded reports that the next token belongs to another statement.
func (p *parser) lineEnded() bool {
	return p.done() || p.peek().is(";") || p.peek().first && !p.inBrackets && p.speaks(JavaScript, Ruby)
}

// descend guards recursion. If it gives true, the caller must ascend.
func (p *parser) descend() bool {
	if p.depth >= maxNesting {
		p.tooDeepAt, p.at = max(p.peek().line, 1), len(p.tokens)
		return false
	}
	p.depth++
	return true
}

func (p *parser) ascend() { p.depth-- }

func (p *parser) inside(tokens []token) *parser {
	return &parser{parseState: p.parseState, tokens: tokens, inBrackets: true}
}

// block reads tokens as statements.
func (p *parser) block(tokens []token) *Node {
	return (&parser{parseState: p.parseState, tokens: tokens}).statements()
}

// statements reads up to the end, or to one of these words.
func (p *parser) statements(ends ...string) *Node {
	block := newNode(Block, "", p.peek().line)
	for !p.done() && !p.peek().is(ends...) {
		start := p.at
		if statement := p.statement(); statement != nil {
			block.Children = append(block.Children, statement)
		}
		p.at = max(p.at, start+1)
	}
	return block
}

// value reads tokens as one expression. If they are several, the last gives the value.
func (p *parser) value(tokens []token) *Node {
	block := p.inside(tokens).statements()
	if len(block.Children) <= 1 {
		return block.Child(0)
	}
	return block
}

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
		return p.python().logicalLine()
	case Ruby:
		return p.ruby().statementWithModifiers()
	}
	return p.braces().blockOrSimple()
}

func (p *parser) expression() *Node { return p.operators().binary(wordLevel) }
