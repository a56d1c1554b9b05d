package steps

import (
	"regexp"
	"strings"
	"sync"
)

var (
	// syntax matches the parts of a sentence that are not literal.
	syntax = regexp.MustCompile(`\{[a-z]+\}|[][()|]`)
	choice = regexp.MustCompile(`\(([^|)]*)[^)]*\)`)
	option = regexp.MustCompile(`\[[^][]*\]`)
)

// pattern matches the steps that spell a sentence. It is compiled when a step first comes near it.
type pattern struct {
	// fixed is the longest part of the sentence that every spelling has.
	fixed      string
	parameters []parameter
	compiled   func() *regexp.Regexp
}

func newPattern(text string) (p pattern) {
	var expression strings.Builder
	depth, end := 0, 0
	literal := func(part string) {
		if expression.WriteString(regexp.QuoteMeta(part)); depth == 0 && len(part) > len(p.fixed) {
			p.fixed = part
		}
	}
	for _, at := range syntax.FindAllStringIndex(text, -1) {
		literal(text[end:at[0]])
		switch token := text[at[0]:at[1]]; token {
		case "(", "[":
			expression.WriteString("(?:")
			depth++
		case ")", "]":
			expression.WriteString(strings.Replace(token, "]", ")?", 1))
			depth--
		case "|":
			expression.WriteString(token)
		default:
			p.parameters = append(p.parameters, parameters[token])
			expression.WriteString("(" + parameters[token].expression + ")")
		}
		end = at[1]
	}
	literal(text[end:])
	p.compiled = sync.OnceValue(func() *regexp.Regexp { return regexp.MustCompile("^" + expression.String() + "$") })
	return p
}

func (p pattern) matches(text string) bool {
	return strings.Contains(text, p.fixed) && p.compiled().MatchString(text)
}

// parse reads the parameters of a text that matches.
func (p pattern) parse(text string) (in arguments, err error) {
	for i, value := range p.compiled().FindStringSubmatch(text)[1:] {
		if value == "" {
			continue // an optional part was left out
		}
		if err := p.parameters[i].add(&in, value); err != nil {
			return in, err
		}
	}
	return in, nil
}

// spell writes a sentence with the first of each choice, as the manual does.
func spell(text, events string, withOptions bool) string {
	text = strings.ReplaceAll(choice.ReplaceAllString(text, "$1"), "{events}", events)
	// The comma before a name is a matter of taste.
	text = strings.Replace(text, "[,]", "", 1)
	if !withOptions {
		return option.ReplaceAllString(text, "")
	}
	return strings.NewReplacer("[ ", " [", " ]", "] ").Replace(text)
}
