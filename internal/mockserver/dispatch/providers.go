package dispatch

import (
	"fmt"
	"maps"
	"slices"
	"strings"

	"github.com/hookconform/hookconform/internal/provider/profile"
	"github.com/hookconform/hookconform/internal/support/suggest"
)

// Catalog is the providers that a server plays.
type Catalog []*profile.Profile

// LoadCatalog returns the built-in providers and those of the profile files, which take the
// place of a built-in one of the same name. Options are given by provider, then by option.
func LoadCatalog(files []string, options map[string]map[string]string) (Catalog, error) {
	var catalog Catalog
	sources := map[string]string{}
	for _, source := range slices.Concat(profile.Names(), files) {
		p, err := profile.Load(source, nil)
		if err != nil {
			return nil, err
		}
		if earlier := sources[p.Name]; profile.IsPath(earlier) {
			return nil, fmt.Errorf("%s and %s both describe the provider %s", earlier, source, p.Name)
		}
		sources[p.Name] = source
		catalog = append(slices.DeleteFunc(catalog, func(other *profile.Profile) bool { return other.Name == p.Name }), p)
	}
	for _, name := range slices.Sorted(maps.Keys(options)) {
		p, err := catalog.Find(name)
		if err != nil {
			return nil, err
		}
		if catalog[slices.Index(catalog, p)], err = profile.Load(sources[p.Name], options[name]); err != nil {
			return nil, err
		}
	}
	return catalog, nil
}

// Find returns a provider by its name, title or alias. It never reads a file, as the name may come from the network.
func (c Catalog) Find(name string) (*profile.Profile, error) {
	if p := c.named(name); p != nil {
		return p, nil
	}
	if !profile.IsPath(name) {
		if builtIn, err := profile.Load(name, nil); err == nil { // knows more spellings
			return c.named(builtIn.Name), nil
		}
	}
	names := make([]string, len(c))
	for i, p := range c {
		names[i] = p.Name
	}
	if hint := suggest.Hint(name, names); hint != "" {
		return nil, Invalid("provider", "%.60q is unknown%s", name, hint)
	}
	return nil, Invalid("provider", "it must be one of %s", strings.Join(names, ", "))
}

func (c Catalog) named(name string) *profile.Profile {
	if i := slices.IndexFunc(c, func(p *profile.Profile) bool { return p.Name == name }); i >= 0 {
		return c[i]
	}
	matches := func(spelling string) bool { return strings.EqualFold(spelling, name) }
	for _, p := range c {
		if matches(p.Name) || matches(p.Title) || slices.ContainsFunc(p.Aliases, matches) {
			return p
		}
	}
	return nil
}
