// Package suggest finds the name that a misspelt one was meant to be.
package suggest

import (
	"fmt"
	"strings"

	"github.com/agnivade/levenshtein"
)

// longestWord bounds the work: nothing longer is a slip of the hand.
const longestWord = 300

// Hint returns `; did you mean "x"?` for the known name nearest to word, or "" if none is near.
func Hint(word string, known []string) string {
	if nearest := Nearest(word, known); nearest != "" {
		return fmt.Sprintf("; did you mean %q?", nearest)
	}
	return ""
}

// Nearest returns the known name nearest to word, or "" if none is near. The first of equals wins.
func Nearest(word string, known []string) string {
	word = fold(word)
	if word == "" || len(word) > longestWord {
		return ""
	}
	// Two edits cover swapped letters, but turn any very short word into any other.
	nearest, limit := "", max(min(2, len(word)-1), len(word)/3)
	for _, name := range known {
		if distance := levenshtein.ComputeDistance(word, fold(name)); distance <= limit {
			nearest, limit = name, distance-1
		}
	}
	if nearest != "" || len(word) < 4 {
		return nearest
	}
	// A name with a part left off, such as "wrong-key" for "signature.wrong-key".
	for _, name := range known {
		if folded := fold(name); strings.HasPrefix(folded, word) || strings.HasSuffix(folded, word) {
			return name
		}
	}
	return ""
}

// fold drops the differences between snake_case, kebab-case and camelCase.
func fold(name string) string {
	return strings.Map(func(r rune) rune {
		if r == '_' || r == '-' || r == ' ' {
			return -1
		}
		return r
	}, strings.ToLower(name))
}
