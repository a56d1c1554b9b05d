package reportfile

import (
	"bytes"
	"encoding/json"
	"errors"
	"io"
	"strings"

	"github.com/hookconform/hookconform/internal/support/atomicfile"
	"github.com/hookconform/hookconform/internal/support/printable"
	"github.com/hookconform/hookconform/report"
)

// Write carries on after an error, so that one full disk does not cost the other reports.
func (s Set) Write(r *report.Report, stdout io.Writer) error {
	var errs []error
	for _, f := range s.files {
		errs = append(errs, f.write(r, stdout))
	}
	return errors.Join(errs...)
}

func (f file) write(r *report.Report, stdout io.Writer) error {
	if f.path == stdoutPath {
		return r.Render(stdout, f.format)
	}
	if !strings.Contains(f.path, endpointPlaceholder) {
		return f.writeFile(f.path, r)
	}
	for i, name := range endpointFileNames(r.Endpoints) {
		path := strings.ReplaceAll(f.path, endpointPlaceholder, name)
		if err := f.writeFile(path, singleEndpointReport(r, i)); err != nil {
			return err
		}
	}
	return nil
}

func (f file) writeFile(path string, r *report.Report) error {
	return atomicfile.Write(path, 0o644, func(w io.Writer) error { return r.Render(w, f.format) })
}

// WriteJSON writes any document to a set that has passed OnlyJSON.
func (s Set) WriteJSON(document any, stdout io.Writer) error {
	var text bytes.Buffer
	encoder := json.NewEncoder(&text)
	encoder.SetIndent("", "  ")
	encoder.SetEscapeHTML(false)
	if err := encoder.Encode(document); err != nil {
		return err
	}
	encode := func(w io.Writer) error {
		_, err := w.Write(printable.JSON(text.Bytes()))
		return err
	}
	var errs []error
	for _, f := range s.files {
		if f.path == stdoutPath {
			errs = append(errs, encode(stdout))
		} else {
			errs = append(errs, atomicfile.Write(f.path, 0o644, encode))
		}
	}
	return errors.Join(errs...)
}
