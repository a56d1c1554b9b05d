package report

import (
	"bufio"
	"bytes"
	"encoding/json"
	"fmt"
	"unicode/utf16"
	"unicode/utf8"

	"github.com/hookconform/hookconform/internal/support/printable"
)

// writeJSON encodes one endpoint at a time, so that a fleet's report is never in memory twice.
func writeJSON(w *bufio.Writer, r *Report) error {
	head := *r
	head.Endpoints = []Endpoint{}
	text, err := encodeJSON(head, "")
	if err != nil {
		return err
	}
	// Quotes inside strings are escaped, so only the key itself can match.
	const opening = `"endpoints": [`
	before, after, _ := bytes.Cut(text, []byte(opening))
	fmt.Fprint(w, string(before), opening)
	separator := ""
	for _, endpoint := range r.Endpoints {
		// Scripts loop over these, so they are never null.
		if endpoint.Checks == nil {
			endpoint.Checks = []Check{}
		}
		if endpoint.ExtendedCovered == nil {
			endpoint.ExtendedCovered = []string{}
		}
		if text, err = encodeJSON(endpoint, "    "); err != nil {
			return err
		}
		fmt.Fprintf(w, "%s\n    %s", separator, text)
		separator = ","
	}
	fmt.Fprintf(w, "\n  %s\n", after)
	return nil
}

// encodeJSON indents a value, and escapes the characters that would act on a terminal.
func encodeJSON(value any, prefix string) ([]byte, error) {
	var buffer bytes.Buffer
	encoder := json.NewEncoder(&buffer)
	encoder.SetEscapeHTML(false)
	encoder.SetIndent(prefix, "  ")
	if err := encoder.Encode(value); err != nil {
		return nil, err
	}
	return escapeHidden(bytes.TrimSuffix(buffer.Bytes(), []byte("\n"))), nil
}

func escapeHidden(text []byte) []byte {
	var escaped []byte
	for {
		at := bytes.IndexFunc(text, func(r rune) bool { return r >= ' ' && printable.Hidden(r) })
		if at < 0 && escaped == nil {
			return text
		}
		if at < 0 {
			return append(escaped, text...)
		}
		r, size := utf8.DecodeRune(text[at:])
		escaped = append(escaped, text[:at]...)
		for _, unit := range utf16.AppendRune(nil, r) {
			escaped = fmt.Appendf(escaped, `\u%04x`, unit)
		}
		text = text[at+size:]
	}
}
