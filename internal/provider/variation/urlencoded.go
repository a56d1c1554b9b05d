package variation

import (
	"net/url"
	"slices"
	"strings"
)

// formFields are the name=value pairs of a form, as they are spelt.
type formFields []string

func splitForm(body []byte) formFields { return strings.Split(string(body), "&") }

func (f formFields) join() []byte { return []byte(strings.Join(f, "&")) }

func (f formFields) index(name string) int {
	return slices.IndexFunc(f, func(field string) bool { return fieldName(field) == name })
}

func fieldName(field string) string {
	spelt, _, _ := strings.Cut(field, "=")
	name, _ := url.QueryUnescape(spelt) // a broken name matches none
	return name
}

// reverseFields keeps the order among fields of one name, or of one array such as a[][b], where order has meaning.
func reverseFields(body []byte) []byte {
	root := func(field string) string {
		name, _, _ := strings.Cut(fieldName(field), "[")
		return name
	}
	fields, place := splitForm(body), map[string]int{}
	for i, field := range fields {
		place[root(field)] = i
	}
	if len(place) < 2 {
		return nil
	}
	slices.SortStableFunc(fields, func(a, b string) int { return place[root(b)] - place[root(a)] })
	return fields.join()
}

func escapeFirstName(body []byte) []byte { return escapeLetter(body, 0, "%%%02X") }

// withField changes the named field, whose name and value are handed over as they are spelt.
func withField(name string, change func(name, value string) string) edit {
	return func(body []byte) []byte {
		fields := splitForm(body)
		i := fields.index(name)
		if i < 0 {
			return nil
		}
		spelt, value, _ := strings.Cut(fields[i], "=")
		fields[i] = change(spelt, value)
		return fields.join()
	}
}

// setField replaces a field, or adds it at the end.
func setField(body []byte, name, value string) []byte {
	field := url.QueryEscape(name) + "=" + url.QueryEscape(value)
	if changed := withField(name, func(_, _ string) string { return field })(body); changed != nil {
		return changed
	}
	return followedBy("&" + field)(body)
}
