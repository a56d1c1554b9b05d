package report

import (
	"bufio"
	"bytes"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"slices"
	"unicode/utf8"

	"golang.org/x/text/encoding/unicode"

	"github.com/hookconform/hookconform/report/internal/prose"
)

var errNotText = errors.New("not a JSON report: it is not text in UTF-8, or in UTF-16 with a byte-order mark")

// Parse reads a JSON report in UTF-8 or UTF-16. It ignores fields that it does
// not know, but refuses a status, level or verdict whose meaning it would have to guess.
// The verdicts are left as they were saved; Judge works them out again.
func Parse(data []byte) (*Report, error) {
	if err := checkLimits(bytes.NewReader(data)); err != nil {
		return nil, err
	}
	return decode(bytes.NewReader(data))
}

// checkLimits keeps nothing of the text, so it comes first: a refusal then costs little time and no memory.
func checkLimits(saved io.Reader) error {
	return copyText(&splitter{}, saved)
}

// copyText writes a saved report as UTF-8 without a byte-order mark.
func copyText(w io.Writer, saved io.Reader) error {
	const mark = "\uFEFF"
	text := bufio.NewReaderSize(&sizeLimit{saved: saved}, chunkSize)
	if start, _ := text.Peek(2); string(start) == "\xff\xfe" || string(start) == "\xfe\xff" {
		text = bufio.NewReaderSize(unicode.UTF16(unicode.LittleEndian, unicode.ExpectBOM).NewDecoder().Reader(text), chunkSize)
	}
	// Converting a marked file to another marked encoding doubles the mark.
	start, err := text.Peek(chunkSize)
	if err != nil && !errors.Is(err, io.EOF) {
		return err
	}
	_, _ = text.Discard(len(start) - len(bytes.TrimLeft(start, mark))) // they are in the buffer
	_, err = text.WriteTo(w)
	return err
}

// decode holds the text of one endpoint at a time.
func decode(saved io.Reader) (*Report, error) {
	var endpoints []Endpoint
	texts := sharedTexts{}
	parts := &splitter{}
	parts.onEndpoint = func(text part) error {
		var endpoint Endpoint
		err := text.decode(&endpoint)
		if err == nil {
			err = endpoint.validateAt(len(endpoints))
		}
		if err != nil {
			return blameVersion(slices.Concat(parts.outline.text, []byte("]}")), err)
		}
		texts.share(&endpoint)
		endpoints = append(endpoints, endpoint)
		return nil
	}
	if err := copyText(parts, saved); err != nil {
		return nil, err
	}
	if parts.inEndpoint {
		return nil, parts.endpoint.decode(new(Endpoint))
	}
	if len(bytes.TrimSpace(parts.outline.text)) == 0 {
		return nil, errors.New("not a JSON report: it is empty")
	}
	var r Report
	if err := parts.outline.decode(&r); err != nil {
		return nil, blameVersion(parts.outline.text, err)
	}
	if len(endpoints) > 0 {
		if len(endpoints) != len(r.Endpoints) {
			return nil, errors.New("not a valid report: the list of endpoints is given twice, or holds a null")
		}
		r.Endpoints = endpoints
	}
	if err := r.validate(); err != nil {
		return nil, err
	}
	return &r, nil
}

func (p *part) decode(into any) error {
	if !utf8.Valid(p.text) {
		return errNotText
	}
	err := json.Unmarshal(p.text, into)
	if err == nil {
		return nil
	}
	if syntax, ok := errors.AsType[*json.SyntaxError](err); ok {
		return fmt.Errorf("not a JSON report: line %d: %w", p.lineAt(max(0, int(syntax.Offset)-1)), err)
	}
	mismatch, ok := errors.AsType[*json.UnmarshalTypeError](err)
	switch {
	case !ok:
		return fmt.Errorf("not a valid report: %s", prose.Clip(err.Error(), lineLimit))
	case mismatch.Field == "":
		return fmt.Errorf("not a hookconform report: it is a JSON %s, not an object", mismatch.Value)
	}
	return fmt.Errorf("line %d: %s cannot be a JSON %s", p.lineAt(int(mismatch.Offset)), mismatch.Field, cleanLine(mismatch.Value))
}

// blameVersion returns err unless the report is of a later version, which may have changed any field.
func blameVersion(outline []byte, err error) error {
	var head struct {
		SchemaVersion int `json:"schema_version"`
	}
	if json.Unmarshal(outline, &head) == nil && head.SchemaVersion > SchemaVersion {
		return checkSchemaVersion(head.SchemaVersion)
	}
	return err
}

func checkSchemaVersion(version int) error {
	switch {
	case version < 1:
		return errors.New("not a hookconform report: it has no schema_version of 1 or more")
	case version > SchemaVersion:
		return fmt.Errorf("the report has schema_version %d, but this hookconform reads up to %d; upgrade hookconform", version, SchemaVersion)
	}
	return nil
}

func (r *Report) validate() error {
	if err := checkSchemaVersion(r.SchemaVersion); err != nil {
		return err
	}
	if r.Endpoints == nil {
		return errors.New("not the report of a run: it has no list of endpoints")
	}
	if err := oneOf("verdict", r.Verdict, Conformant, Nonconformant, Incomplete); err != nil {
		return err
	}
	for i := range r.Endpoints {
		if err := r.Endpoints[i].validateAt(i); err != nil {
			return err
		}
	}
	return nil
}

func (e *Endpoint) validateAt(index int) error {
	if err := e.validate(); err != nil {
		return fmt.Errorf("endpoint %d (%s): %w", index+1, cleanLine(e.Name), err)
	}
	return nil
}

func (e *Endpoint) validate() error {
	if e.Checks == nil {
		return errors.New("it has no list of checks")
	}
	for i := range e.Checks {
		if err := e.Checks[i].validate(); err != nil {
			return fmt.Errorf("check %d (%s): %w", i+1, cleanLine(e.Checks[i].ID), err)
		}
	}
	return oneOf("verdict", e.Verdict, Conformant, Nonconformant, Incomplete)
}

func (c *Check) validate() error {
	if c.ID == "" {
		return errors.New("it has no id")
	}
	if err := oneOf("level", c.Level, Must, Should); err != nil {
		return err
	}
	if err := oneOf("status", c.Status, Pass, Fail, Inconclusive, NotApplicable, Skipped); err != nil {
		return err
	}
	if c.Waiver == nil {
		return nil
	}
	return oneOf("waiver state", c.Waiver.State, WaiverActive, WaiverExpired, WaiverUnneeded)
}

func oneOf[T ~string](field string, value T, known ...T) error {
	if slices.Contains(known, value) {
		return nil
	}
	return fmt.Errorf("the %s is %q, which is none of %q", field, prose.Clip(string(value), lineLimit), known)
}
