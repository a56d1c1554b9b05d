package report

import (
	"bufio"
	"bytes"
	"encoding/json"
	"fmt"
	"io"

	"github.com/hookconform/hookconform/internal/support/printable"
)

// writeJSON writes the fullest form of the report that can be read back.
func writeJSON(w *bufio.Writer, r *Report) error {
	form, err := r.fullestForm(maxSize)
	if err != nil {
		return err
	}
	return form.write(w, r)
}

// write encodes one endpoint at a time, so that a fleet's report is never in memory twice.
func (f jsonForm) write(w io.Writer, r *Report) error {
	head := *r
	head.Endpoints = []Endpoint{}
	text, err := encodeJSON(head, "")
	if err != nil {
		return err
	}
	// Quotes inside strings are escaped, so only the key itself can match.
	const opening = `"endpoints": [`
	before, after, _ := bytes.Cut(text, []byte(opening))
	if _, err := fmt.Fprint(w, string(before), opening); err != nil {
		return err
	}
	separator := ""
	for _, endpoint := range r.Endpoints {
		if text, err = f.encode(endpoint); err != nil {
			return err
		}
		if _, err := fmt.Fprintf(w, "%s\n    %s", separator, text); err != nil {
			return err
		}
		separator = ","
	}
	_, err = fmt.Fprintf(w, "\n  %s\n", after)
	return err
}

func (f jsonForm) encode(endpoint Endpoint) ([]byte, error) {
	// Scripts loop over these, so they are never null.
	if endpoint.Checks == nil {
		endpoint.Checks = []Check{}
	}
	if endpoint.ExtendedCovered == nil {
		endpoint.ExtendedCovered = []string{}
	}
	if f == indented {
		return encodeJSON(endpoint, "    ")
	}
	return encodeIndented(f.shorten(endpoint), "", "")
}

// encodeJSON indents a value, and escapes the characters that would act on a terminal.
func encodeJSON(value any, prefix string) ([]byte, error) {
	return encodeIndented(value, prefix, "  ")
}

func encodeIndented(value any, prefix, indent string) ([]byte, error) {
	var buffer bytes.Buffer
	encoder := json.NewEncoder(&buffer)
	encoder.SetEscapeHTML(false)
	encoder.SetIndent(prefix, indent)
	if err := encoder.Encode(value); err != nil {
		return nil, err
	}
	return printable.JSON(bytes.TrimSuffix(buffer.Bytes(), []byte("\n"))), nil
}
