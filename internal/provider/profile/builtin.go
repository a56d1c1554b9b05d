package profile

import (
	"fmt"
	"slices"
	"strings"
	"sync"
	"unicode"

	"golang.org/x/text/unicode/norm"

	"github.com/hookconform/hookconform/fixtures"
	"github.com/hookconform/hookconform/internal/support/suggest"
	"github.com/hookconform/hookconform/mockproviders/profiles"
)

// cached holds, by name, the built-in profiles that have been loaded with their default options.
var cached sync.Map

// Names lists the built-in providers, in the order that lists and documents show them.
func Names() []string {
	return []string{
		"trevex", "advanceai", "trebol", "truv", "kyve",
		"standard", "stripe", "github", "slack", "shopify", "sumsub", "persona", "onfido", "veriff",
	}
}

func loadBuiltIn(spelling string, options map[string]string) (*Profile, error) {
	name, err := builtInName(spelling)
	if err != nil {
		return nil, err
	}
	if len(options) > 0 {
		return parseBuiltIn(name, options)
	}
	if p, ok := cached.Load(name); ok {
		return p.(*Profile), nil
	}
	p, err := parseBuiltIn(name, nil)
	if err != nil {
		return nil, err
	}
	cached.Store(name, p)
	return p, nil
}

func parseBuiltIn(name string, options map[string]string) (*Profile, error) {
	text, err := profiles.FS.ReadFile(name + ".yaml")
	if err != nil {
		return nil, err
	}
	return parse(name+".yaml", text, options, func(file string) ([]byte, string, error) {
		template, err := fixtures.Payloads.ReadFile(file)
		return template, file, err
	})
}

// builtInName resolves a name, title or alias. Only a spelling that does not fold to a name parses the profiles.
func builtInName(spelling string) (string, error) {
	folded, names := foldName(spelling), Names()
	if slices.Contains(names, folded) {
		return folded, nil
	}
	for _, name := range names {
		p, err := loadBuiltIn(name, nil)
		if err != nil {
			return "", err
		}
		if slices.ContainsFunc(slices.Concat(p.Aliases, []string{p.Title}), func(other string) bool { return foldName(other) == folded }) {
			return name, nil
		}
	}
	if hint := suggest.Hint(folded, names); hint != "" {
		return "", fmt.Errorf("unknown provider %.60q%s", spelling, hint)
	}
	return "", fmt.Errorf("unknown provider %.60q; give the path of a profile, or one of %s", spelling, strings.Join(names, ", "))
}

// foldName drops case, accents, spaces and punctuation.
func foldName(name string) string {
	return strings.Map(func(r rune) rune {
		if unicode.IsLetter(r) || unicode.IsDigit(r) {
			return unicode.ToLower(r)
		}
		return -1
	}, norm.NFD.String(name))
}
