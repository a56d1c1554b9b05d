package syntax

import (
	"cmp"
	"fmt"
	"math/bits"
	"regexp"
	"slices"
	"strings"
)

// maxBuildTokens bounds the work for all the builds of one file.
const maxBuildTokens = 1 << 20

var directiveForm = regexp.MustCompile(`^#\s*(if|elif|else|endif)\b\s*(!?)([^/]*)`)

// directive is one of C#'s #if, #elif, #else and #endif.
type directive struct {
	word string
	// symbol numbers the condition. It is negative for one that is never true.
	symbol  int
	negated bool
	// at is the position of the token that follows.
	at int
}

func directivesOf(tokens []token, comments []Comment) (all []directive, symbolCount int) {
	symbols := map[string]int{"false": -1, "": -1}
	for _, comment := range comments {
		parts := directiveForm.FindStringSubmatch(comment.Text)
		if parts == nil {
			continue
		}
		condition := strings.TrimSpace(parts[3])
		if _, known := symbols[condition]; !known {
			symbols[condition] = symbolCount
			symbolCount++
		}
		at, _ := slices.BinarySearchFunc(tokens, comment.Line, func(t token, line int) int { return t.line - line })
		all = append(all, directive{word: parts[1], symbol: symbols[condition], negated: parts[2] != "", at: at})
	}
	return all, symbolCount
}

// settings are the ways to define the symbols: all of them for a few symbols, and else all for each pair.
func settings(symbolCount int) []func(symbol int) bool {
	const few = 4
	var all []func(int) bool
	if symbolCount <= few {
		for defined := range 1 << symbolCount {
			all = append(all, func(symbol int) bool { return defined>>symbol&1 == 1 })
		}
		return all
	}
	for bit := range bits.Len(uint(symbolCount)) + 1 {
		all = append(all, func(symbol int) bool { return symbol>>bit&1 == 1 }, func(symbol int) bool { return symbol>>bit&1 == 0 })
	}
	return all
}

// nestedBuilds gives a file's tokens as different builds would see them. Read together, the
// branches may open a bracket twice, or overwrite each other's variables.
func nestedBuilds(tokens []token, comments []Comment) ([][]token, error) {
	directives, symbolCount := directivesOf(tokens, comments)
	ways := settings(symbolCount)
	if len(ways) > 1 && len(ways)*len(tokens) > maxBuildTokens {
		return nil, fmt.Errorf("line %d: too many #if branches for a file of this size", tokens[min(directives[0].at, len(tokens)-1)].line)
	}
	var builds [][]token
	var broken error
	seen := make([]bool, len(tokens))
	for _, isDefined := range ways {
		kept, dead := chosen(directives, len(tokens), isDefined)
		build := make([]token, len(kept))
		for i, at := range kept {
			build[i] = tokens[at]
		}
		// Some symbols are never defined together, so a build may be broken as long as others hold its code.
		nested, err := nest(build)
		if err != nil {
			broken = err
			continue
		}
		builds = append(builds, nested)
		for _, at := range slices.Concat(kept, dead) {
			seen[at] = true
		}
	}
	if missed := slices.Index(seen, false); missed >= 0 {
		return nil, cmp.Or(broken, fmt.Errorf("line %d: too many #if branches", tokens[missed].line))
	}
	return builds, nil
}

// chosen lists the positions of the tokens that one build keeps, and of those under #if false.
func chosen(directives []directive, count int, isDefined func(int) bool) (kept, dead []int) {
	type branch struct{ active, done, never bool }
	open := []branch{{active: true}}
	at := 0
	for _, d := range append(slices.Clip(directives), directive{at: count}) {
		last := len(open) - 1
		for ; at < d.at; at++ {
			if open[last].active {
				kept = append(kept, at)
			} else if open[last].never {
				dead = append(dead, at)
			}
		}
		if d.word == "if" {
			open, last = append(open, branch{}), last+1
		}
		switch {
		case last == 0:
		case d.word == "endif":
			open = open[:last]
		default:
			holds := d.word == "else" || (d.symbol >= 0 && isDefined(d.symbol)) != d.negated
			active := holds && open[last-1].active && !open[last].done
			open[last] = branch{active: active, done: open[last].done || active, never: open[last-1].never || !holds && d.symbol < 0}
		}
	}
	return kept, dead
}
