package yamlfile

import (
	"slices"

	"go.yaml.in/yaml/v4"
)

// The limits on a document. All count what aliases expand to.
const (
	MaxDepth  = 32
	MaxValues = 1_000_000
	// maxText is in bytes. It gives each of the most endpoints that a file may hold over 6 KiB of defaults.
	maxText = 64 << 20
)

const (
	tooDeep = "values are nested deeper than the limit of %d levels"
	tooMany = "the file expands to more than the limit of %d values"
	tooLong = "the file expands to more than the limit of %d MiB of text"
)

// size is how much some values hold, once their aliases are expanded.
type size struct{ values, text int }

// measure adds a value to total, and stops at the first limit that is passed. It copies nothing, so a refusal costs no memory.
func (d *Document) measure(node *yaml.Node, depth int, total *size) error {
	if total.values++; node.Kind == yaml.ScalarNode {
		total.text += len(node.Value)
	}
	switch {
	case total.values > MaxValues:
		return d.errorAt(node.Line, tooMany, MaxValues)
	case total.text > maxText:
		return d.errorAt(node.Line, tooLong, maxText>>20)
	case depth > MaxDepth:
		return d.errorAt(node.Line, tooDeep, MaxDepth)
	case node.Kind == yaml.AliasNode:
		return d.measure(node.Alias, depth, total)
	}
	for _, child := range node.Content {
		if err := d.measure(child, depth+1, total); err != nil {
			return err
		}
	}
	return nil
}

// expand replaces the aliases and merge keys in a measured value by what they stand for.
// An alias gets a copy, since Inherit may give each its own entries.
func (d *Document) expand(node *yaml.Node) (*yaml.Node, error) {
	if node.Kind == yaml.AliasNode {
		return clone(node.Alias), nil // its anchor came earlier, and so is expanded
	}
	for i, child := range node.Content {
		var err error
		if node.Content[i], err = d.expand(child); err != nil {
			return nil, err
		}
	}
	if node.Kind == yaml.MappingNode {
		return node, d.mergeKeys(node)
	}
	return node, nil
}

func clone(node *yaml.Node) *yaml.Node {
	if node.Kind == yaml.ScalarNode {
		return node
	}
	copied := &yaml.Node{Kind: node.Kind, Line: node.Line, Content: make([]*yaml.Node, len(node.Content))}
	for i, child := range node.Content {
		copied.Content[i] = clone(child)
	}
	return copied
}

// mergeKeys refuses repeated keys, and adds the entries that "<<" brings in.
func (d *Document) mergeKeys(mapping *yaml.Node) error {
	var content, sources []*yaml.Node
	lines := map[string]int{}
	for key, value := range entries(mapping) {
		if key.Kind != yaml.ScalarNode {
			return d.errorAt(key.Line, "a key must be plain text; quote a value that starts with {")
		}
		if first, repeated := lines[key.Value]; repeated {
			return d.errorAt(key.Line, "the key%s is already given on line %d", quotedKey(key.Value), first)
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
			return d.errorAt(lines["<<"], "<< takes keys and values, or a list of such")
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
	var each size
	if err := d.measure(base, 0, &each); err != nil {
		return err
	}
	switch count := len(items.Content); {
	case each.values > MaxValues/count:
		return d.errorAt(line, tooMany, MaxValues)
	case each.text > (maxText-d.size.text)/count:
		return d.errorAt(line, tooLong, maxText>>20)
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
