package report

import (
	"bytes"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"slices"
	"unicode/utf8"

	"golang.org/x/text/encoding/unicode"

	"github.com/hookconform/hookconform/report/internal/prose"
)

// maxFileSize leaves room for a fleet of thousands.
const maxFileSize = 1 << 30

// Load reads a saved JSON report.
func Load(path string) (*Report, error) {
	data, err := readFile(path)
	if pathError, ok := errors.AsType[*fs.PathError](err); ok {
		err = pathError.Err
	}
	if err != nil {
		return nil, fmt.Errorf("cannot read %s: %w", path, err)
	}
	r, err := Parse(data)
	if err != nil {
		return nil, fmt.Errorf("%s: %w", path, err)
	}
	return r, nil
}

func readFile(path string) ([]byte, error) {
	file, err := os.Open(path)
	if err != nil {
		return nil, err
	}
	defer file.Close()
	info, err := file.Stat()
	if err != nil {
		return nil, err
	}
	tooLarge := errors.New("it is larger than 1 GiB, the limit for a report")
	if info.Size() > maxFileSize {
		return nil, tooLarge
	}
	// A pipe has no size, so the read is limited as well.
	data := bytes.NewBuffer(make([]byte, 0, info.Size()+bytes.MinRead))
	if _, err := data.ReadFrom(io.LimitReader(file, maxFileSize+1)); err != nil {
		return nil, err
	}
	if data.Len() > maxFileSize {
		return nil, tooLarge
	}
	return data.Bytes(), nil
}

// Parse reads a JSON report in UTF-8 or UTF-16. It ignores fields that it does
// not know, but refuses a status, level or verdict whose meaning it would have to guess.
// The verdicts are left as they were saved; Judge works them out again.
func Parse(data []byte) (*Report, error) {
	text, err := toUTF8(data)
	if err != nil {
		return nil, err
	}
	if len(bytes.TrimSpace(text)) == 0 {
		return nil, errors.New("not a JSON report: it is empty")
	}
	var r Report
	if err := json.Unmarshal(text, &r); err != nil {
		return nil, explainJSON(text, err)
	}
	if err := r.validate(); err != nil {
		return nil, err
	}
	return &r, nil
}

// toUTF8 stands in for textfile.Decode, whose size limit suits files that people write.
func toUTF8(data []byte) ([]byte, error) {
	if bytes.HasPrefix(data, []byte("\xff\xfe")) || bytes.HasPrefix(data, []byte("\xfe\xff")) {
		var err error
		if data, err = unicode.UTF16(unicode.LittleEndian, unicode.ExpectBOM).NewDecoder().Bytes(data); err != nil {
			return nil, fmt.Errorf("not a JSON report: %w", err)
		}
	}
	if !utf8.Valid(data) || bytes.IndexByte(data, 0) >= 0 {
		return nil, errors.New("not a JSON report: it is not text in UTF-8, or in UTF-16 with a byte-order mark")
	}
	return bytes.TrimLeft(data, "\uFEFF"), nil
}

func explainJSON(text []byte, err error) error {
	line := func(offset int64) int {
		return 1 + bytes.Count(text[:min(offset, int64(len(text)))], []byte("\n"))
	}
	if syntax, ok := errors.AsType[*json.SyntaxError](err); ok {
		return fmt.Errorf("not a JSON report: line %d: %w", line(max(0, syntax.Offset-1)), err)
	}
	// A later version may have changed a field's type, and then its number is the cause.
	var head struct {
		SchemaVersion int `json:"schema_version"`
	}
	if json.Unmarshal(text, &head) == nil && head.SchemaVersion != SchemaVersion {
		return checkSchemaVersion(head.SchemaVersion)
	}
	mismatch, ok := errors.AsType[*json.UnmarshalTypeError](err)
	switch {
	case !ok:
		return fmt.Errorf("not a valid report: %s", prose.Clip(err.Error(), lineLimit))
	case mismatch.Field == "":
		return fmt.Errorf("not a hookconform report: it is a JSON %s, not an object", mismatch.Value)
	}
	return fmt.Errorf("line %d: %s cannot be a JSON %s", line(mismatch.Offset), mismatch.Field, cleanLine(mismatch.Value))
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
		if err := r.Endpoints[i].validate(); err != nil {
			return fmt.Errorf("endpoint %d (%s): %w", i+1, cleanLine(r.Endpoints[i].Name), err)
		}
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
