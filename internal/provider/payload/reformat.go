package payload

import (
	"bytes"
	"encoding/json"
	"slices"

	"github.com/tidwall/gjson"
)

// Style is a way of laying out JSON.
type Style int

// The styles that Reformat offers.
const (
	Compact Style = iota
	Indented
	// ReversedKeys is compact, with the keys of every object in the opposite order.
	ReversedKeys
)

// Reformat lays out a JSON body afresh, and keeps its numbers and strings byte for byte.
// A body that is not JSON comes back as it is.
func Reformat(body []byte, style Style) []byte {
	var compact, indented bytes.Buffer
	if json.Compact(&compact, body) != nil {
		return bytes.Clone(body)
	}
	switch {
	case style == ReversedKeys:
		return appendReversed(nil, gjson.ParseBytes(compact.Bytes()))
	case style == Indented && json.Indent(&indented, compact.Bytes(), "", "  ") == nil:
		return indented.Bytes()
	}
	return compact.Bytes()
}

func appendReversed(out []byte, value gjson.Result) []byte {
	if !value.IsObject() && !value.IsArray() {
		return append(out, value.Raw...)
	}
	var members [][]byte
	value.ForEach(func(key, member gjson.Result) bool {
		var label []byte
		if value.IsObject() {
			label = []byte(key.Raw + ":")
		}
		members = append(members, appendReversed(label, member))
		return true
	})
	if value.IsObject() {
		slices.Reverse(members)
	}
	out = append(out, value.Raw[0])
	out = append(out, bytes.Join(members, []byte(","))...)
	return append(out, value.Raw[len(value.Raw)-1])
}
