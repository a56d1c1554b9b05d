package yamlfile

import (
	"slices"

	"go.yaml.in/yaml/v4"
)

// The limits on a document. Both count what aliases expand to.
const (
	MaxDepth  = 32
	MaxValues = 1_000_000
)

const (
	tooDeep = "values are nested deeper than the limit of %d levels"
	tooMany = "the file expands to more than the limit of %d values"
)

// expander replaces aliases and merge keys by what they stand for, within the limits.
type expander struct {
	document *Document
	values   int
}

func (e *expander) expand(node *yaml.Node, depth int) (*yaml.Node, error) {
	if e.values++; e.values > MaxValues {
		return nil, e.document.errorAt(node.Line, tooMany, MaxValues)
	}
	if depth > MaxDepth {
		return nil, e.document.errorAt(node.Line, tooDeep, MaxDepth)
	}
	switch node.Kind {
	case yaml.AliasNode:
		return e.expand(node.Alias, depth)
	case yaml.ScalarNode:
		return node, nil
	}
	expanded := &yaml.Node{Kind: node.Kind, Line: node.Line, Content: make([]*yaml.Node, len(node.Content))}
	for i, child := range node.Content {
		var err error
		if expanded.Content[i], err = e.expand(child, depth+1); err != nil {
			return nil, err
		}
	}
	if expanded.Kind == yaml.MappingNode {
		return expanded, e.mergeKeys(expanded)
	}
	return expanded, nil
}

// mergeKeys refuses repeated keys, and adds the entries that "<<" brings in.
func (e *expander) mergeKeys(mapping *yaml.Node) error {
	var content, sources []*yaml.Node
	lines := map[string]int{}
	for key, value := range entries(mapping) {
		if key.Kind != yaml.ScalarNode {
			return e.document.errorAt(key.Line, "a key must be plain text; quote a value that starts with {")
		}
		if first, repeated := lines[key.Value]; repeated {
			return e.document.errorAt(key.Line, "the key%s is already given on line %d", quotedKey(key.Value), first)
		}
		lines[key.Value] = key.Line
		switch {
		case key.Value != "<<":
			content = append(content, key, value)
		case value.Kind == yaml.SequenceNode:
			sources = value.Content
		default:
			sources = []*yaml.Node{value}
		}
	}
	for _, source := range sources {
		if source.Kind != yaml.MappingNode {
			return e.document.errorAt(lines["<<"], "<< takes keys and values, or a list of such")
		}
		for key, value := range entries(source) {
			if _, given := lines[key.Value]; !given {
				lines[key.Value] = key.Line
				content = append(content, key, value)
			}
		}
	}
	mapping.Content = content
	return nil
}

// Inherit gives each item of a list the entries of the defaults that it lacks, at every depth.
// An item's null drops a default. Inherited values keep their own lines.
//
// Each group of alternatives lists keys that exclude each other, with dots between
// levels. An item that gives one key of a group inherits none of the others.
func (d *Document) Inherit(list, defaults []any, alternatives [][]string) error {
	items, line := d.find(list)
	base, _ := d.find(defaults)
	if base == nil || d.Len(list) == 0 {
		return nil
	}
	if len(items.Content)*count(base) > MaxValues {
		return d.errorAt(line, tooMany, MaxValues)
	}
	for _, item := range items.Content {
		inherit(item, base, "", alternatives)
	}
	return nil
}

func inherit(item, base *yaml.Node, prefix string, alternatives [][]string) {
	if item.Kind != yaml.MappingNode {
		return
	}
	own := map[string]*yaml.Node{}
	for key, value := range entries(item) {
		own[prefix+key.Value] = value
	}
	given := func(name string) bool { return own[name] != nil && !isNull(own[name]) }
	for key, value := range entries(base) {
		name := prefix + key.Value
		replaced := slices.ContainsFunc(alternatives, func(group []string) bool {
			return slices.Contains(group, name) && slices.ContainsFunc(group, given)
		})
		if own[name] != nil {
			inherit(own[name], value, name+".", alternatives)
		} else if !replaced {
			item.Content = append(item.Content, key, value)
		}
	}
}

func count(node *yaml.Node) int {
	total := 1
	for _, child := range node.Content {
		total += count(child)
	}
	return total
}
