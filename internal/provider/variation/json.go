package variation

import (
	"bytes"
	"slices"
	"strings"

	"github.com/tidwall/gjson"

	"github.com/hookconform/hookconform/internal/provider/payload"
)

// freeTextKey matches the keys of what people type. Words under another key may be a value that the endpoint acts on.
var freeTextKey = pattern(`(?i)(name|title|description|text|notes?|comment|memo|subject|body)$`)

// codedKey matches those among them that hold one of the provider's own values, such as event_name or statusText.
var codedKey = pattern(`(?i)event|type|status|state|action|result`)

func restyled(style payload.Style) edit {
	return func(body []byte) []byte { return payload.Reformat(body, style) }
}

func indentedWithCRLF(body []byte) []byte {
	return bytes.ReplaceAll(payload.Reformat(body, payload.Indented), []byte("\n"), []byte("\r\n"))
}

// withMember adds ExtraField, with the given JSON as its value, at the end of the top-level object.
func withMember(value string) edit {
	return func(body []byte) []byte {
		end := bytes.LastIndexByte(body, '}')
		if end < 0 || !gjson.ParseBytes(body).IsObject() {
			return nil
		}
		member := `"` + ExtraField + `":` + value
		if bytes.ContainsRune(body, '"') {
			member = "," + member
		}
		return splice(body, end, end, member)
	}
}

// withText puts JSON string content into the body, but into none of the spared values. It prefers
// free text that is already there, since a strict endpoint may refuse a field that it does not know.
func withText(text string, spared ...string) edit {
	return func(body []byte) []byte {
		if end := endOfFreeText(gjson.ParseBytes(body), spared); end > 0 {
			return splice(body, end, end, " "+text)
		}
		return withMember(`"` + text + `"`)(body)
	}
}

// endOfFreeText finds the closing quote of the first string that reads as words, or returns 0.
func endOfFreeText(parent gjson.Result, spared []string) (end int) {
	parent.ForEach(func(key, value gjson.Result) bool {
		switch {
		case codedKey().MatchString(key.Str):
		case value.Type == gjson.JSON:
			end = endOfFreeText(value, spared)
		case freeTextKey().MatchString(key.Str) && readsAsWords(value.Str) && !slices.Contains(spared, value.Str):
			end = value.Index + len(value.Raw) - 1
		}
		return end == 0
	})
	return end
}

func readsAsWords(text string) bool {
	return strings.Contains(text, " ") && !strings.ContainsAny(text, "0123456789{[")
}

func escapeFirstKey(body []byte) []byte {
	return escapeLetter(body, bytes.IndexByte(body, '"')+1, `\u%04x`)
}

// withValueAt replaces the value at a path by a string, or by a number where it is one.
func withValueAt(path, text, number string) edit {
	return func(body []byte) []byte {
		field, value := gjson.GetBytes(body, path), `"`+text+`"`
		if field.Index == 0 {
			return nil
		}
		if field.Type == gjson.Number {
			value = number
		}
		return splice(body, field.Index, field.Index+len(field.Raw), value)
	}
}

// withKeyRenamed renames the last key of a path, and no other that is spelt like it.
func withKeyRenamed(path, name string) edit {
	return func(body []byte) []byte {
		key := `"` + path[strings.LastIndexByte(path, '.')+1:] + `"`
		at := bytes.LastIndex(body[:gjson.GetBytes(body, path).Index], []byte(key))
		if at < 0 {
			return nil
		}
		return splice(body, at, at+len(key), `"`+name+`"`)
	}
}
