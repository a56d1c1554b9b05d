// Package reportfile decides where reports go, writes them there, and reads them back.
package reportfile

import (
	"errors"
	"fmt"
	"path/filepath"
	"slices"
	"strings"

	"github.com/hookconform/hookconform/internal/support/configkey"
	"github.com/hookconform/hookconform/internal/support/suggest"
	"github.com/hookconform/hookconform/report"
)

// Key is the setting that lists the reports, each as FORMAT=PATH.
const Key configkey.Key = "reports"

const (
	stdoutPath          = "-"
	endpointPlaceholder = "{endpoint}"
)

// Set is the reports that were asked for.
type Set struct {
	files []file
	// setting is what the front end calls Key.
	setting string
}

type file struct{ format, path string }

// Parse also checks that each file can be written, so that no run is lost to a typo.
func Parse(specs []string, wording configkey.Wording) (Set, error) {
	s := Set{setting: wording.Of(Key)}
	for _, spec := range specs {
		if err := s.add(spec); err != nil {
			return Set{}, fmt.Errorf("%s %q: %w", s.setting, spec, err)
		}
	}
	for _, f := range s.files {
		if err := s.checkWritable(f); err != nil {
			return Set{}, err
		}
	}
	return s, nil
}

func (s *Set) add(spec string) error {
	format, path, _ := strings.Cut(spec, "=")
	next := file{strings.ToLower(strings.TrimSpace(format)), path}
	switch known := report.Formats(); {
	case path == "":
		return errors.New("write FORMAT=PATH, such as html=report.html, or json=- for standard output")
	case !slices.Contains(known, next.format):
		return fmt.Errorf("the format is none of %s%s", strings.Join(known, ", "), suggest.Hint(next.format, known))
	case slices.ContainsFunc(s.files, next.sharesPath):
		return errors.New("another report already goes there")
	}
	s.files = append(s.files, next)
	return nil
}

func (f file) sharesPath(other file) bool {
	if f.path == stdoutPath || other.path == stdoutPath {
		return f.path == other.path
	}
	a, errA := filepath.Abs(f.path)
	b, errB := filepath.Abs(other.path)
	return errA == nil && errB == nil && a == b
}

// UsesStdout reports that one of the reports goes to standard output, which then has no room for other text.
func (s Set) UsesStdout() bool {
	return slices.ContainsFunc(s.files, func(f file) bool { return f.path == stdoutPath })
}

// Resumable is the path of a report from which a later run can go on, or "" if there is none.
func (s Set) Resumable() string {
	for _, f := range s.files {
		if f.format == "json" && f.path != stdoutPath && !strings.Contains(f.path, endpointPlaceholder) {
			return f.path
		}
	}
	return ""
}

// OnlyJSON refuses the other formats, for a writer whose result is not the report of a run.
func (s Set) OnlyJSON(writer string) error {
	for _, f := range s.files {
		if f.format != "json" {
			return fmt.Errorf("%s writes only json, not %s", writer, f.format)
		}
	}
	return nil
}
