package cli

import (
	"errors"
	"maps"
	"slices"
	"strings"
)

// pairsValue is a repeatable NAME=VALUE flag. Unlike pflag's own, it lets a value hold commas and quotes.
type pairsValue struct{ pairs *map[string]string }

func (v pairsValue) Set(pair string) error {
	name, value, found := strings.Cut(pair, "=")
	if !found || name == "" {
		return errors.New("write a name, an equals sign and a value")
	}
	if *v.pairs == nil {
		*v.pairs = map[string]string{}
	}
	(*v.pairs)[name] = value
	return nil
}

func (v pairsValue) GetSlice() []string {
	var pairs []string
	for _, name := range slices.Sorted(maps.Keys(*v.pairs)) {
		pairs = append(pairs, name+"="+(*v.pairs)[name])
	}
	return pairs
}

func (v pairsValue) String() string { return strings.Join(v.GetSlice(), " ") }
func (v pairsValue) Type() string   { return "pairs" }

// namesValue is a comma-separated list that forgives spaces and empty items.
type namesValue struct{ names *[]string }

func (v namesValue) Set(list string) error {
	for name := range strings.SplitSeq(list, ",") {
		if name = strings.TrimSpace(name); name != "" {
			*v.names = append(*v.names, name)
		}
	}
	return nil
}

func (v namesValue) String() string { return strings.Join(*v.names, ",") }
func (v namesValue) Type() string   { return "names" }
