package yamlfile

// longValue is far more bytes than YAML allows in a key.
const longValue = 64 << 10

// hoist moves an opening bracket up to the colon, or the start of the document, that its value belongs to.
type hoist struct{ from, to int }

// hoistBrackets changes neither the values nor the lines of their items. The library takes a bracket at the start
// of a line for a possible key, and holds every token until it is closed. For JSON, that takes eight times the memory.
func hoistBrackets(text []byte, hoists []hoist) []byte {
	var moved []byte
	done := 0
	for _, h := range hoists {
		if moved = append(moved, text[done:h.to]...); h.to == 0 {
			moved = append(moved, "---"...)
		}
		moved = append(append(moved, ' ', text[h.from], ' '), text[h.to:h.from]...)
		done = h.from + 1
	}
	return append(moved, text[done:]...)
}
