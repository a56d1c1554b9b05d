package syntax

import (
	"math"
	"strings"

	"github.com/alecthomas/chroma/v2"
)

// These rules run on chroma's engine. Its own lexers are not used: importing
// them slows the start of every command, and being made for highlighting they
// do not show where each interpolation starts and ends.

// The token types that the rules emit.
const (
	spaceType   = chroma.Whitespace
	commentType = chroma.Comment
	nameType    = chroma.Name
	symbolType  = chroma.Operator
	literalType = chroma.Literal
	// A string that may hold expressions is a bracket around text and further brackets.
	quoteType    = chroma.LiteralStringDelimiter
	unquoteType  = chroma.LiteralStringAffix
	textType     = chroma.LiteralString
	enterType    = chroma.LiteralStringInterpol
	leaveType    = chroma.LiteralStringOther
	variableType = chroma.NameVariable // a PHP variable inside a string
)

const (
	namePattern     = `[\p{L}_$][\w$]*`
	numberPattern   = `\d\w*(?:\.\d\w*)?`
	singleQuoted    = `'(?>[^'\\\n]+|\\[\s\S])*'`
	doubleQuoted    = `"(?>[^"\\\n]+|\\[\s\S])*"`
	slashComments   = `//.*|/\*[\s\S]*?\*/`
	operatorPattern = `===|!==|<=>|\.\.\.|\?->|>>>=?|<<=|>>=|\?\?=|\|\|=|&&=|[-+*/%&|^<>=!:]=|&&|\|\||\?\?|\?\.(?!\d)|=>|->|::|<<|>>|\+\+|--|\*\*|\.\.|[\s\S]`
)

func emit(pattern string, kind chroma.TokenType) chroma.Rule {
	return chroma.Rule{Pattern: pattern, Type: kind}
}

func push(pattern string, kind chroma.TokenType, state string) chroma.Rule {
	return chroma.Rule{Pattern: pattern, Type: kind, Mutator: chroma.Push(state)}
}

func pop(pattern string, kind chroma.TokenType) chroma.Rule {
	return chroma.Rule{Pattern: pattern, Type: kind, Mutator: chroma.Pop(1)}
}

// code makes the states for program text from a language's own rules, which come first.
func code(own ...chroma.Rule) chroma.Rules {
	rules := append([]chroma.Rule{emit(`\s+`, spaceType)}, own...)
	rules = append(rules, emit(`/\*|['"]`, chroma.Error), emit(namePattern, nameType), emit(numberPattern, literalType), emit(operatorPattern, symbolType))
	inBraces := []chroma.Rule{push(`\{`, symbolType, "braces"), chroma.Include("code")}
	return chroma.Rules{
		"code":          rules,
		"root":          {chroma.Include("code")},
		"braces":        append([]chroma.Rule{pop(`\}`, symbolType)}, inBraces...),
		"interpolation": append([]chroma.Rule{pop(`\}`, leaveType)}, inBraces...),
	}
}

// interpolated is the state inside a string. Escapes are matched before the end and before an expression's start.
func interpolated(end, escape, enter string) []chroma.Rule {
	return []chroma.Rule{
		emit(escape, textType), pop(end, unquoteType), push(enter, enterType, "interpolation"), emit(`[\w =,]+|[\s\S]`, textType),
	}
}

const backslashEscape = `\\[\s\S]`

func javaScriptRules() chroma.Rules {
	const pattern = `/(?>[^/\\\[\n]+|\\.|\[(?>[^\]\\\n]+|\\.)*\])+/[a-z]*`
	rules := code(
		emit(slashComments+`|\A#!.*`, commentType),
		// A quote straight after a letter is an apostrophe in JSX text.
		emit(`(?:(?<!\w)|(?<=\b(?:return|case|from|import|in|of|typeof|else)))`+singleQuoted+`|`+doubleQuoted, literalType),
		push("`", quoteType, "template"),
		emit(`(?=/)(?<=[)}]\s{0,99})/(?>[^/\\\n]|\\.){1,200}/[a-z]*(?=\.(?:test|exec)\()`, literalType),
		emit(`#`+namePattern, nameType),
		emit(`['"]`, textType),
	)
	// A slash starts a regular expression, and a < an element, only where a value is expected.
	const valueExpected = `(?=[\s/<])(?<=[(,=:\[!&|?{;]|(?<!\+)\+|=>|\b(?:return|case|default|else|yield|await|typeof|in|of)|\A)`
	rules["code"] = append([]chroma.Rule{push(valueExpected, chroma.Text, "value")}, rules["code"]...)
	rules["value"] = []chroma.Rule{
		emit(`\s+`, spaceType), emit(slashComments, commentType), emit(`/\*`, chroma.Error), pop(pattern, literalType),
		emit(`/(?!>)`, chroma.Error), pop(`<=|[/<]|`, symbolType),
	}
	rules["template"] = interpolated("`", backslashEscape, `\$\{`)
	return rules
}

// jsxRules read an element as a string with expressions in it.
func jsxRules() chroma.Rules {
	const opening = `<(?=[\p{L}_$>])(?!\w+(?:,|\s+extends\s))`
	replace := func(pattern string, kind chroma.TokenType, state string) chroma.Rule {
		return chroma.Rule{Pattern: pattern, Type: kind, Mutator: chroma.Mutators(chroma.Pop(1), chroma.Push(state))}
	}
	rules := javaScriptRules()
	rules["value"] = append([]chroma.Rule{replace(opening, quoteType, "tag")}, rules["value"]...)
	expression := push(`\{`, enterType, "interpolation")
	rules["tag"] = []chroma.Rule{
		pop(`/>`, unquoteType), replace(`>`, textType, "children"), expression, emit(slashComments, commentType),
		emit(`"[^"]*"|'[^']*'|[\w\s$.:=-]+|<[\w\s.,|\[\]]*>`, textType),
	}
	rules["children"] = []chroma.Rule{pop(`</[\w\s$.:-]*>`, unquoteType), push(opening, quoteType, "tag"), expression, emit(`[^<{}]+`, textType)}
	return rules
}

func pythonRules() chroma.Rules {
	const formatted, prefix = `(?i:[ft]r?|r[ft])`, `(?i:[rbu]{0,2})`
	rules := code(
		emit(`#.*`, commentType),
		push(formatted+`"""`, quoteType, `"""`), push(formatted+`'''`, quoteType, `'''`),
		push(formatted+`"`, quoteType, `"`), push(formatted+`'`, quoteType, `'`),
		emit(prefix+`(?:"""(?>[^"\\]+|\\[\s\S]|"(?!""))*"""|'''(?>[^'\\]+|\\[\s\S]|'(?!''))*'''|`+singleQuoted+`|`+doubleQuoted+`)`, literalType),
		emit(`\\\n`, chroma.Text),
		emit(`//=?`, symbolType),
	)
	for _, quote := range []string{`"""`, `'''`, `"`, `'`} {
		rules[quote] = interpolated(quote, `\{\{|\\N\{|\\[^{]`, `\{`)
	}
	rules["interpolation"] = append([]chroma.Rule{formatSpecifier()}, rules["interpolation"]...)
	return rules
}

// formatSpecifier skips the :#x of {value:#x}, which is not code.
func formatSpecifier() chroma.Rule { return emit(`:[^{}\[\]()\n]*(?=\})`, textType) }

// rubyInterpolation is stepped over in patterns and percent strings, since it may hold their delimiters.
const rubyInterpolation = `#\{[^{}\n]*\}`

func rubyRules() chroma.Rules {
	const valueExpected = `(?<=(?:[(,=~\[!&|?:{;<\n]|=>|\b(?:when|if|unless|and|or|not|return|split|match|scan|sub|gsub))[ \t]*)`
	rules := code(
		emit(`#.*|^=begin\b[\s\S]*?^=end.*|^__END__$[\s\S]*`, commentType),
		chroma.Rule{Pattern: `<<[~-]?(['"]?)((?<=[~'"-])\w+|[A-Z][A-Z_]+)\1(.*\n)([\s\S]*?)^[ \t]*\2$`, Type: chroma.EmitterFunc(rubyHeredoc)},
		emit(`'(?>[^'\\]+|\\[\s\S])*'`, literalType),
		push(`"`, quoteType, `"`), push("`", quoteType, "`"),
		emit(`(?=%)(?:%[qQwWiIrsx]|(?<=\w )%|`+valueExpected+`%)(?:`+nested(`\(`, `\)`)+`|`+nested(`\[`, `\]`)+`|`+nested(`\{`, `\}`)+`|([|!/])(?>\\.|(?!\1).)*\1)`, literalType),
		emit(`(?=/)`+valueExpected+`/(?>`+rubyInterpolation+`|[^/\\]|\\[\s\S])*/[a-z]*`, literalType),
		emit(`(?=/[^\s=])(?<=[a-z?!] )(?<!def )/(?>[^/\\\n]|\\.){1,200}/[a-z]*(?=[,.\n]| do| if| unless| #)`, literalType),
		emit(`(?<![:\w"')\]]):(?:\w+[?!]?|===?|\[\]=?|[|^+&*/%-])|(?<![\w)\]])\?[^\s\w](?=[\s),.])`, literalType),
		emit(`\$[^\w\s]|@{0,2}`+namePattern+`(?:[?!](?!=))?`, nameType),
		emit(`\\\n`, chroma.Text),
		emit(`&\.|[=!]~|/`, symbolType),
	)
	rules[`"`] = interpolated(`"`, backslashEscape, `#\{`)
	rules["`"] = interpolated("`", backslashEscape, `#\{`)
	return rules
}

// nested matches brackets with one more level of them inside.
func nested(opening, closing string) string {
	other := rubyInterpolation + `|[^\\` + opening + closing + `]|\\[\s\S]`
	return opening + `(?>` + other + `|` + opening + `(?>` + other + `)*` + closing + `)*` + closing
}

// rubyHeredoc goes on with the line that the heredoc starts in, after putting its body in its place.
func rubyHeredoc(groups []string, state *chroma.LexerState) chroma.Iterator {
	const restOfLine, body = 3, 4
	return chroma.Concaterator(
		chroma.Literator(chroma.Token{Type: literalType, Value: "<<" + strings.ReplaceAll(groups[body], "\n", " ")}),
		chroma.UsingSelf("root").Emit([]string{groups[restOfLine]}, state),
		chroma.Literator(chroma.Token{Type: textType, Value: groups[body]}),
	)
}

func phpRules() chroma.Rules {
	rules := code(
		pop(`\?>`, chroma.Other),
		emit(`(?://|#(?!\[))(?>[^\n?]+|\?(?!>))*|/\*[\s\S]*?\*/`, commentType),
		emit(`'(?>[^'\\]+|\\[\s\S])*'|<<<[ \t]*(['"]?)(\w+)\1\n[\s\S]*?^[ \t]*\2\b`, literalType),
		push(`"`, quoteType, `"`),
		emit(`\\(?=\w)`, chroma.Text),
		emit(`\.=|<>`, symbolType),
	)
	// Outside <?php a file is text, unless it is a fragment without the tag.
	rules["root"] = []chroma.Rule{
		push(`<\?(?:php|=)?|\A(?![\s\S]*<\?(?:php|=|\s))`, chroma.Other, "code"), emit(`[^<]+|<`, textType),
	}
	rules[`"`] = append([]chroma.Rule{emit(`\$\w+(?:->\w+)?`, variableType)}, interpolated(`"`, backslashEscape, `\{(?=\$)`)...)
	return rules
}

func javaRules() chroma.Rules {
	return code(emit(slashComments, commentType), emit(`"""(?>[^"\\]+|\\[\s\S]|"(?!""))*"""|`+singleQuoted+`|`+doubleQuoted, literalType))
}

func cSharpRules() chroma.Rules {
	rules := code(
		emit(slashComments+`|#.*`, commentType),
		emit(`\$*("{3,})[\s\S]*?\1|@"(?>[^"]+|"")*"|`+singleQuoted+`|`+doubleQuoted+`(?:u8)?`, literalType),
		push(`(?:\$@|@\$)"`, quoteType, "verbatim"), push(`\$"`, quoteType, `"`),
		emit(`@(?=\w)`, chroma.Text),
	)
	rules[`"`] = interpolated(`"`, `\{\{|`+backslashEscape, `\{`)
	rules["verbatim"] = interpolated(`"`, `\{\{|""`, `\{`)
	rules["interpolation"] = append([]chroma.Rule{formatSpecifier()}, rules["interpolation"]...)
	return rules
}

// newLexer compiles nothing until it is first used.
func newLexer(rules func() chroma.Rules) chroma.Lexer {
	return chroma.MustNewLexer(&chroma.Config{}, func() chroma.Rules {
		return rules().Merge(chroma.Rules{"set-up": {{Mutator: &noTimeLimit{}}}})
	})
}

// noTimeLimit lifts chroma's limit on the time for one match. A rule that reaches
// it is silently passed over, so a busy machine would read a file differently.
type noTimeLimit struct{}

func (*noTimeLimit) Mutate(*chroma.LexerState) error { return nil }

func (*noTimeLimit) MutateLexer(rules chroma.CompiledRules, state string, _ int) error {
	rules[state] = nil
	for _, list := range rules {
		for _, rule := range list {
			rule.Regexp.MatchTimeout = math.MaxInt64
		}
	}
	return nil
}

var jsxLexer = newLexer(jsxRules)

var lexers = [...]chroma.Lexer{
	JavaScript: newLexer(javaScriptRules),
	Python:     newLexer(pythonRules),
	Ruby:       newLexer(rubyRules),
	PHP:        newLexer(phpRules),
	Java:       newLexer(javaRules),
	CSharp:     newLexer(cSharpRules),
}
