package suite

import (
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
)

func TestAFeatureFileIsRefusedBeforeItIsExpandedPastTheLimit(t *testing.T) {
	outline := "Feature: F\n@id:own.a\nScenario Outline: S\n" + strings.Repeat("Given <a>\n", 3000) + "Examples:\n| a |\n" + strings.Repeat("| 1 |\n", 3000)
	for text, want := range map[string]string{
		outline:                          "own.feature expands to more than the limit of 100000 steps",
		strings.Repeat("\n", maxLines+1): "own.feature has more lines than the limit of 100000",
	} {
		assert.EqualError(t, new(Suite).add(&File{Name: "own.feature", Text: []byte(text)}, true), want)
	}
}
