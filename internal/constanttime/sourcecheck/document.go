package sourcecheck

import (
	"encoding/json"
	"errors"
	"fmt"
	"regexp"
	"strings"

	"github.com/tidwall/gjson"

	"github.com/hookconform/hookconform/internal/support/textfile"
	"github.com/hookconform/hookconform/report"
)

// maxListed keeps a file of millions of empty items from filling the memory.
const maxListed = 100_000

var digestForm = regexp.MustCompile(`^sha256:[0-9a-f]{64}$`)

// Document is a Result as scan saves it.
type Document struct {
	Status  report.Status `json:"status"`
	Message string        `json:"message"`
	Result
}

// Document adds what follows from the result, for those who read the JSON.
func (r Result) Document() Document { return Document{r.Status(), r.Summary(), r} }

// ReadReport reads the JSON that scan saved. Its paths and messages are another person's text.
func ReadReport(path string) (Result, error) {
	text, err := textfile.Read(path)
	if err != nil {
		return Result{}, err
	}
	saved, err := parseDocument(text)
	switch {
	case err != nil:
		return Result{}, fmt.Errorf("%s is not the report of a scan: %w; write one with hookconform scan DIR --report json=PATH", path, err)
	case saved.Digest == "":
		return Result{}, fmt.Errorf("%s has no digest of what was scanned; run scan again with this version", path)
	case !digestForm.MatchString(saved.Digest):
		return Result{}, fmt.Errorf("%s has a malformed digest; run scan again with this version", path)
	case saved.Status != saved.Result.Status():
		return Result{}, fmt.Errorf("%s contradicts itself: its status is not %s, which its lists and counts give; run scan again", path, saved.Result.Status())
	case saved.Files < 0, saved.Verifications < len(saved.Findings), saved.Files == 0 && saved.Verifications > 0:
		return Result{}, fmt.Errorf("%s contradicts itself: its counts do not fit its lists; run scan again", path)
	}
	return saved.Result, nil
}

func parseDocument(text []byte) (Document, error) {
	var saved Document
	if !json.Valid(text) {
		return saved, errors.New("it is not JSON")
	}
	// The decoder would let a later "findings" or "Findings" empty the list that a reader of the file sees.
	given := map[string]bool{}
	for key, field := range gjson.ParseBytes(text).ForEach {
		name := strings.ToLower(strings.ToUpper(key.Str))
		if given[name] && key.Type == gjson.String {
			return saved, errors.New("it has a field twice")
		}
		if given[name] = true; len(given) > maxListed || field.IsArray() && field.Get("#").Int() > maxListed {
			return saved, fmt.Errorf("it lists more than %d items", maxListed)
		}
	}
	for _, name := range []string{"status", "findings", "suppressed", "unread", "verifications", "files"} {
		if !given[name] {
			return saved, fmt.Errorf("it has no %q", name)
		}
	}
	err := json.Unmarshal(text, &saved)
	if mismatch, ok := errors.AsType[*json.UnmarshalTypeError](err); ok {
		return saved, fmt.Errorf("%q has the wrong type", strings.TrimPrefix(mismatch.Field, "Result."))
	}
	return saved, err
}
