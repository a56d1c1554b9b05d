// Package yamlfile reads YAML strictly. Each error gives the file, the line
// and the cause, and never quotes a value, since a value may be a secret.
package yamlfile

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"iter"
	"strings"

	"go.yaml.in/yaml/v4"

	"github.com/hookconform/hookconform/internal/support/textfile"
)

// Document is a parsed file that remembers the line of each value.
// A path into it is a list of keys and indexes, such as {"endpoints", 0, "url"}.
type Document struct {
	name string
	// root has its aliases and merge keys expanded.
	root *yaml.Node
	size size
}

// Decode parses text and stores it in the value that into points to.
func Decode(name string, text []byte, into any) (*Document, error) {
	document, err := Parse(name, text)
	if err != nil {
		return nil, err
	}
	if err := document.Decode(into); err != nil {
		return nil, err
	}
	return document, nil
}

// Parse reads the one document in text. Errors call it name.
func Parse(name string, text []byte) (*Document, error) {
	text, err := textfile.Decode(name, text)
	if err != nil {
		return nil, err
	}
	document := &Document{name: name}
	prepared, err := document.prepare(text)
	if err != nil {
		return nil, err
	}
	loader, err := yaml.NewLoader(bytes.NewReader(prepared))
	if err != nil {
		return nil, err
	}
	for {
		var parsed yaml.Node
		switch err := loader.Load(&parsed); {
		case errors.Is(err, io.EOF) && document.root == nil:
			return nil, fmt.Errorf("%s is empty", name)
		case errors.Is(err, io.EOF):
			return document, nil
		case err != nil:
			return nil, document.syntaxError(err, text)
		case len(parsed.Content) == 0 || isNull(parsed.Content[0]):
			continue
		case document.root != nil:
			return nil, document.errorAt(parsed.Line, "a second YAML document starts here; the file must hold one")
		}
		if err := document.measure(parsed.Content[0], 0, &document.size); err != nil {
			return nil, err
		}
		if document.root, err = document.expand(parsed.Content[0]); err != nil {
			return nil, err
		}
	}
}

func (d *Document) syntaxError(err error, text []byte) error {
	var failure *yaml.LoadError
	if !errors.As(err, &failure) {
		return fmt.Errorf("%s is not valid YAML", d.name)
	}
	line, cause := max(failure.Mark.Line, 1), failure.Message
	unclosed := strings.Contains(failure.ContextMsg, "quoted") || strings.Contains(failure.ContextMsg, "flow") ||
		strings.Contains(failure.ContextMsg, "simple key")
	if unclosed && failure.ContextMark.Line > 0 {
		line = failure.ContextMark.Line
	}
	// Some of the parser's messages quote the input, and others say little.
	switch {
	case strings.Contains(cause, "depth"):
		return d.errorAt(line, tooDeep, MaxDepth)
	case strings.Contains(cause, "anchor"):
		cause = "a value that starts with * or & must be quoted, unless it names an anchor"
	case strings.Contains(cause, "cannot construct"):
		cause = "the value does not fit its !! tag"
	case noBreakSpaceLine(text, line) > 0:
		line, cause = noBreakSpaceLine(text, line), "a no-break space, as in text copied from a web page, stands where a plain space belongs"
	case strings.Contains(cause, "mapping values are not allowed"):
		cause = `check the indentation, and quote a value that holds ": "`
	case indentedWithTab(text, line):
		cause = "indent with spaces, not tabs"
	case strings.Contains(cause, "unknown escape"), strings.Contains(cause, "hexdecimal"), strings.Contains(cause, "hexadecimal"):
		cause = "a backslash in double quotes starts an escape; use single quotes"
	case strings.Contains(failure.ContextMsg, "quoted"):
		cause = "a quotation mark is not closed"
	}
	return d.errorAt(line, "invalid YAML: %s", cause)
}

// noBreakSpaceLine returns the first line, up to last, with a no-break space in its indentation or after a colon, or 0.
func noBreakSpaceLine(text []byte, last int) int {
	line := 0
	for content := range strings.Lines(string(text)) {
		if line++; line > last {
			break
		}
		if strings.HasPrefix(strings.TrimLeft(content, " -"), "\u00a0") || strings.Contains(content, ":\u00a0") {
			return line
		}
	}
	return 0
}

func indentedWithTab(text []byte, line int) bool {
	for content := range bytes.Lines(text) {
		if line--; line == 0 {
			return bytes.HasPrefix(bytes.TrimLeft(content, " "), []byte("\t"))
		}
	}
	return false
}

// Errorf returns "file:line: message" for the value at path or, if there is none, for its nearest parent.
func (d *Document) Errorf(path []any, format string, args ...any) error {
	return fmt.Errorf("%s: %w", d.Position(path), fmt.Errorf(format, args...))
}

// Position returns the "file:line" that Errorf starts with.
func (d *Document) Position(path []any) string {
	_, line := d.find(path)
	return fmt.Sprintf("%s:%d", d.name, line)
}

// Has reports whether the file gives a value at path, even an empty one.
func (d *Document) Has(path []any) bool {
	node, _ := d.find(path)
	return node != nil
}

// Len returns the number of items in the list at path, or 0 if it is not a list.
func (d *Document) Len(path []any) int {
	if node, _ := d.find(path); node != nil && node.Kind == yaml.SequenceNode {
		return len(node.Content)
	}
	return 0
}

// Text returns the single value at path as it is written, or "".
func (d *Document) Text(path []any) string {
	if node, _ := d.find(path); node != nil && !isNull(node) {
		return node.Value
	}
	return ""
}

func (d *Document) errorAt(line int, format string, args ...any) error {
	return fmt.Errorf("%s:%d: %s", d.name, line, fmt.Sprintf(format, args...))
}

// find returns the value at path, or nil, and the line of the last step that exists.
func (d *Document) find(path []any) (node *yaml.Node, line int) {
	node, line = d.root, d.root.Line
	for _, step := range path {
		if index, ok := step.(int); ok && node.Kind == yaml.SequenceNode {
			if index < 0 || index >= len(node.Content) {
				return nil, line
			}
			node, line = node.Content[index], node.Content[index].Line
			continue
		}
		key, value := entry(node, fmt.Sprint(step))
		if key == nil {
			return nil, line
		}
		node, line = value, key.Line
	}
	return node, line
}

func entry(mapping *yaml.Node, name string) (key, value *yaml.Node) {
	for key, value := range entries(mapping) {
		if key.Value == name {
			return key, value
		}
	}
	return nil, nil
}

// entries yields the keys and values of a mapping, and nothing for any other node.
func entries(mapping *yaml.Node) iter.Seq2[*yaml.Node, *yaml.Node] {
	return func(yield func(key, value *yaml.Node) bool) {
		for i := 0; mapping.Kind == yaml.MappingNode && i+1 < len(mapping.Content); i += 2 {
			if !yield(mapping.Content[i], mapping.Content[i+1]) {
				return
			}
		}
	}
}

func isNull(node *yaml.Node) bool {
	return node.Kind == yaml.ScalarNode && node.ShortTag() == "!!null"
}
