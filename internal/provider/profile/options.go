package profile

import (
	"encoding/json"
	"fmt"
	"maps"
	"net/url"
	"reflect"
	"slices"
	"strconv"
	"strings"
	"time"
	"unicode"

	"github.com/hookconform/hookconform/internal/support/suggest"
	"github.com/hookconform/hookconform/internal/support/yamlfile"
)

// fixedKeys say which profile this is, so no option may change them.
var fixedKeys = []string{"version", "name", "title", "aliases", "options"}

// OptionNames lists the profile's options in alphabetical order.
func (p *Profile) OptionNames() []string { return slices.Sorted(maps.Keys(p.Options)) }

// applyOptions gives each option the user's value or its default, and records that among the assumptions.
func (p *Profile) applyOptions(given map[string]string) error {
	names := p.OptionNames()
	for _, name := range slices.Sorted(maps.Keys(given)) {
		switch {
		case len(names) == 0:
			return fmt.Errorf("%s has no provider options, but %.60q is given", p.Name, name)
		case !slices.Contains(names, name):
			return fmt.Errorf("%s has no provider option %.60q (it has %s)%s", p.Name, name, strings.Join(names, ", "), suggest.Hint(name, names))
		}
	}
	p.origin.chosen, p.origin.setters = map[string]string{}, map[string]setter{}
	var notes []string
	for _, name := range names {
		option := p.Options[name]
		if err := p.checkOption(name, option); err != nil {
			return err
		}
		value, byUser := given[name]
		if !byUser {
			value = option.Default
		}
		value, err := p.applyOption(setter{option: name, byUser: byUser}, option, value)
		if err != nil {
			return err
		}
		p.origin.chosen[name] = value
		notes = append(notes, option.note(name, value))
	}
	p.Assumptions = slices.Concat(p.Assumptions, notes)
	return nil
}

func (o Option) note(name, value string) string {
	if value == o.Default {
		return fmt.Sprintf("%s The option %s has its default, %q.", strings.TrimSpace(o.About), name, value)
	}
	return fmt.Sprintf("%s The option %s was changed from %q to %q.", strings.TrimSpace(o.About), name, o.Default, value)
}

func (p *Profile) checkOption(name string, option Option) error {
	where, document := at("options", name), p.origin.document
	switch {
	case option.About == "":
		return document.Errorf(where, "the option %s needs about, a sentence that says what it decides", name)
	case !document.Has(below(where, "default")):
		return document.Errorf(where, "the option %s needs a default", name)
	case option.Sets != "" && len(option.Values) > 0:
		return document.Errorf(where, "the option %s has both values and sets; give one", name)
	case option.Sets != "" && settableType(option.Sets) == nil:
		return document.Errorf(below(where, "sets"), "sets must name a key that holds a value or a list of values, such as retry.waits")
	case option.Sets != "" && document.Has(keyPath(option.Sets)):
		return document.Errorf(keyPath(option.Sets), "%s is set by the option %s; change that option's default instead", option.Sets, name)
	}
	for _, value := range slices.Sorted(maps.Keys(option.Values)) {
		for _, key := range fixedKeys {
			if fixed := below(where, "values", value, key); document.Has(fixed) {
				return document.Errorf(fixed, "an option cannot change %s", key)
			}
		}
	}
	return nil
}

// applyOption returns the value as the profile spells it.
func (p *Profile) applyOption(by setter, option Option, value string) (string, error) {
	scheme, vectors := p.Signature, p.Vectors
	var err error
	switch {
	case len(option.Values) > 0:
		value, err = p.choose(by, option, value)
	case option.Sets != "":
		err = p.set(by, option.Sets, value)
	case strings.ContainsAny(value, `"\{}`) || strings.ContainsFunc(value, unicode.IsControl):
		err = p.origin.optionError(by, "the value goes into payloads and headers, so it cannot hold quotes, braces, backslashes or line breaks")
	}
	// The vectors are those of the default scheme, unless a value brings its own.
	if value != option.Default && !reflect.DeepEqual(scheme, p.Signature) && slices.Equal(vectors, p.Vectors) {
		p.Vectors = nil
	}
	return value, err
}

func (p *Profile) choose(by setter, option Option, value string) (string, error) {
	allowed := slices.Sorted(maps.Keys(option.Values))
	if !slices.Contains(allowed, value) {
		i := slices.IndexFunc(allowed, func(name string) bool { return strings.EqualFold(name, value) })
		if i < 0 {
			return "", p.origin.optionError(by, "the value must be "+oneOf(allowed))
		}
		value = allowed[i]
	}
	where := at("options", by.option, "values", value)
	p.origin.overlay(reflect.ValueOf(p).Elem(), reflect.ValueOf(option.Values[value]), where)
	p.origin.overlays = slices.Insert(p.origin.overlays, 0, where)
	return value, nil
}

// overlay copies what the file gives at where. Sections and maps are merged; lists and single values are replaced.
func (o *origin) overlay(target, source reflect.Value, where path) {
	switch {
	case source.Kind() == reflect.Struct:
		for key, field := range yamlfile.Fields(source.Type()) {
			if inner := below(where, key); o.document.Has(inner) {
				o.overlay(target.FieldByIndex(field.Index), source.FieldByIndex(field.Index), inner)
			}
		}
	case source.Kind() == reflect.Pointer && !source.IsNil() && !target.IsNil():
		o.overlay(target.Elem(), source.Elem(), where)
	case source.Kind() == reflect.Map && !target.IsNil():
		for key, value := range source.Seq2() {
			target.SetMapIndex(key, value)
		}
	default:
		target.Set(source)
	}
}

// set stores a value at a dotted key, by decoding a document that holds only that key. A list is given with commas.
func (p *Profile) set(by setter, key, value string) error {
	var nested any = value
	if settableType(key).Kind() == reflect.Slice {
		items := strings.FieldsFunc(value, func(r rune) bool { return r == ',' || unicode.IsSpace(r) })
		if settableType(key).Elem() == reflect.TypeFor[time.Duration]() {
			items = repeatWaits(items)
		}
		nested = items
	}
	for _, step := range slices.Backward(strings.Split(key, ".")) {
		nested = map[string]any{step: nested}
	}
	text, err := json.Marshal(nested)
	if err == nil {
		_, err = yamlfile.Decode("", text, p)
	}
	if err != nil {
		_, cause, _ := strings.Cut(err.Error(), " ") // the position in that document would mean nothing
		return p.origin.optionError(by, cause)
	}
	p.origin.setters[key] = by
	return nil
}

// repeatWaits writes 3x1h out as three waits. It stops just past the limit, which validation then reports.
func repeatWaits(items []string) []string {
	waits := []string{}
	for _, item := range items {
		count, wait, repeated := strings.Cut(item, "x")
		times, err := strconv.Atoi(count)
		if !repeated || err != nil || times < 1 {
			times, wait = 1, item
		}
		waits = append(waits, slices.Repeat([]string{wait}, min(times, maxRetries+1-len(waits)))...)
	}
	return waits
}

// settableType is the type of the value at a dotted key, or nil if text cannot set it.
func settableType(key string) reflect.Type {
	if slices.Contains(fixedKeys, key) {
		return nil
	}
	found := reflect.TypeFor[Profile]()
	for step := range strings.SplitSeq(key, ".") {
		if found.Kind() == reflect.Pointer {
			found = found.Elem()
		}
		if found.Kind() != reflect.Struct {
			return nil
		}
		if found = yamlfile.Fields(found)[step].Type; found == nil {
			return nil
		}
	}
	item := found
	if item.Kind() == reflect.Slice {
		item = item.Elem()
	}
	if !slices.Contains([]reflect.Kind{reflect.String, reflect.Int, reflect.Int64}, item.Kind()) {
		return nil
	}
	return found
}

func keyPath(key string) path {
	var steps path
	for step := range strings.SplitSeq(key, ".") {
		steps = append(steps, step)
	}
	return steps
}

// fillOptions replaces each {{option:NAME}} of a template.
func (p *Profile) fillOptions(template string, form bool) string {
	for _, name := range p.OptionNames() {
		value := p.origin.chosen[name]
		if form {
			value = url.QueryEscape(value)
		}
		template = strings.ReplaceAll(template, "{{option:"+name+"}}", value)
	}
	return template
}
