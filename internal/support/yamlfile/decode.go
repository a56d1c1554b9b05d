package yamlfile

import (
	"maps"
	"math"
	"reflect"
	"slices"
	"strconv"
	"strings"
	"sync"
	"time"
	"unicode"

	"go.yaml.in/yaml/v4"

	"github.com/hookconform/hookconform/internal/support/suggest"
)

// Decode stores the document in the value that into points to, by its yaml tags.
// An unknown key is an error. What the file leaves out or sets to null keeps its value.
//
// The library's own decoder is used only for single values: its errors quote
// the input and name Go types, and it does not say which keys it would have taken.
func (d *Document) Decode(into any) error {
	return d.store(d.root, reflect.ValueOf(into).Elem(), "the file")
}

// store sets target from node. Errors call the value label.
func (d *Document) store(node *yaml.Node, target reflect.Value, label string) error {
	if isNull(node) {
		return nil
	}
	switch target.Kind() {
	case reflect.Pointer:
		if target.IsNil() {
			target.Set(reflect.New(target.Type().Elem()))
		}
		return d.store(node, target.Elem(), label)
	case reflect.Struct:
		return d.storeStruct(node, target, label)
	case reflect.Map:
		return d.storeMap(node, target, label)
	case reflect.Slice:
		return d.storeList(node, target, label)
	}
	if want := storeScalar(node, target); want != "" {
		return d.errorAt(node.Line, "%s must be %s", label, want)
	}
	return nil
}

func (d *Document) storeStruct(node *yaml.Node, target reflect.Value, label string) error {
	fields := Fields(target.Type())
	names := func() []string { return slices.Sorted(maps.Keys(fields)) }
	if node.Kind != yaml.MappingNode {
		if len(fields) > 6 {
			return d.errorAt(node.Line, `%s must hold "key: value" lines`, label)
		}
		return d.errorAt(node.Line, `%s must hold "key: value" lines; its keys are %s`, label, strings.Join(names(), ", "))
	}
	for key, value := range entries(node) {
		field, known := fields[key.Value]
		if !known {
			return d.errorAt(key.Line, "unknown key%s%s", quotedKey(key.Value), suggest.Hint(key.Value, names()))
		}
		if err := d.store(value, target.FieldByIndex(field.Index), key.Value); err != nil {
			return err
		}
	}
	return nil
}

// knownFields remembers what Fields has worked out, which was a third of the work of loading a profile.
var knownFields sync.Map

// Fields returns a struct's fields by the keys that a file gives them. The map is shared: do not change it.
func Fields(structType reflect.Type) map[string]reflect.StructField {
	if fields, ok := knownFields.Load(structType); ok {
		return fields.(map[string]reflect.StructField)
	}
	fields := map[string]reflect.StructField{}
	for field := range structType.Fields() {
		name, options, _ := strings.Cut(field.Tag.Get("yaml"), ",")
		switch {
		case options == "inline":
			for key, inner := range Fields(field.Type) {
				inner.Index = slices.Concat(field.Index, inner.Index)
				fields[key] = inner
			}
		case name == "-" || !field.IsExported():
		case name == "":
			fields[strings.ToLower(field.Name)] = field
		default:
			fields[name] = field
		}
	}
	knownFields.Store(structType, fields)
	return fields
}

func (d *Document) storeMap(node *yaml.Node, target reflect.Value, label string) error {
	if node.Kind != yaml.MappingNode {
		return d.errorAt(node.Line, `%s must hold "name: value" lines`, label)
	}
	if target.IsNil() {
		target.Set(reflect.MakeMap(target.Type()))
	}
	for key, value := range entries(node) {
		if isNull(value) {
			continue
		}
		name, item := reflect.New(target.Type().Key()).Elem(), reflect.New(target.Type().Elem()).Elem()
		if err := d.store(key, name, "each name in "+label); err != nil {
			return err
		}
		if err := d.store(value, item, "each value in "+label); err != nil {
			return err
		}
		target.SetMapIndex(name, item)
	}
	return nil
}

func (d *Document) storeList(node *yaml.Node, target reflect.Value, label string) error {
	if node.Kind != yaml.SequenceNode {
		return d.errorAt(node.Line, `%s must be a list: [a, b], or lines that start with "- "`, label)
	}
	target.Set(reflect.MakeSlice(target.Type(), len(node.Content), len(node.Content)))
	for i, item := range node.Content {
		if isNull(item) {
			return d.errorAt(item.Line, "an item of %s is empty", label)
		}
		if err := d.store(item, target.Index(i), "each item of "+label); err != nil {
			return err
		}
	}
	return nil
}

// storeScalar sets target, or says what the value should have been.
func storeScalar(node *yaml.Node, target reflect.Value) (want string) {
	switch {
	case target.Type() == reflect.TypeFor[time.Duration]():
		duration, err := time.ParseDuration(node.Value)
		if err != nil {
			return "a duration with a unit, such as 500ms, 5s or 2h"
		}
		target.SetInt(int64(duration))
	case target.Kind() == reflect.String:
		if node.Kind != yaml.ScalarNode {
			return "text; quote a value that starts with { or ["
		}
		target.SetString(node.Value)
	case target.CanInt():
		// Always decimal: YAML would read 010 as 8.
		number, err := strconv.ParseInt(node.Value, 10, target.Type().Bits())
		if err != nil {
			return "a whole number"
		}
		target.SetInt(number)
	case target.CanFloat():
		number, err := strconv.ParseFloat(node.Value, 64)
		if err != nil || math.IsNaN(number) || math.IsInf(number, 0) {
			return "a number"
		}
		target.SetFloat(number)
	case node.Decode(target.Addr().Interface()) == nil:
	case target.Kind() == reflect.Bool:
		return "true or false"
	default:
		return "a value of type " + target.Kind().String()
	}
	return ""
}

// quotedKey returns ` "key"`, or "" for text that looks less like a key than like a pasted secret.
func quotedKey(key string) string {
	digits := 0
	for _, r := range key {
		if unicode.IsDigit(r) {
			digits++
		} else if strings.ContainsRune(":=/+", r) {
			return ""
		}
	}
	if len(key) > 32 || digits > 3 {
		return ""
	}
	return " " + strconv.Quote(key)
}
