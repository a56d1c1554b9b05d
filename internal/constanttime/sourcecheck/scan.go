// Package sourcecheck finds HMACs that an endpoint's source compares in variable time.
package sourcecheck

import (
	"context"
	"errors"
	"fmt"
	"maps"
	"slices"

	"github.com/hookconform/hookconform/internal/constanttime/sourcecheck/flow"
	"github.com/hookconform/hookconform/internal/constanttime/sourcecheck/syntax"
	"github.com/hookconform/hookconform/report"
)

const (
	// maxRounds bounds how many files an HMAC is followed through, one after another.
	maxRounds = 4
	// maxParsedSize keeps a bundle of generated code from taking minutes.
	maxParsedSize = 2 << 20
)

// Result is what a scan found. Paths are relative to the working directory,
// or to the scanned folder if that lies outside it.
type Result struct {
	Findings []report.Finding `json:"findings"`
	// Suppressed are the findings that a comment accepts; each message is the reason given.
	Suppressed []report.Finding `json:"suppressed"`
	// Verifications counts the places where an HMAC is compared, safely or not.
	Verifications int `json:"verifications"`
	// Files counts the source files that were searched.
	Files int `json:"files"`
	// Unread lists, as "path: cause", the files that may verify signatures but could not be followed.
	Unread []string `json:"unread"`
}

// Status is Pass only if verification code was found, and nothing that could hold more went unread.
func (r Result) Status() report.Status {
	switch {
	case len(r.Findings) > 0:
		return report.Fail
	case r.Verifications == 0 || len(r.Unread) > 0:
		return report.Inconclusive
	}
	return report.Pass
}

// Summary gives the status's reason in one sentence.
func (r Result) Summary() string {
	switch {
	case len(r.Findings) > 0:
		return "found " + count(len(r.Findings), "comparison") + " of an HMAC in variable time"
	case len(r.Unread) > 0:
		return count(len(r.Unread), "file") + " that may verify signatures could not be read"
	case r.Verifications == 0:
		return "found no code that verifies an HMAC in " + count(r.Files, "source file")
	case len(r.Suppressed) > 0:
		return fmt.Sprintf("found %s of an HMAC: %d suppressed by a comment, and no other in variable time",
			count(r.Verifications, "comparison"), len(r.Suppressed))
	}
	return "found " + count(r.Verifications, "comparison") + " of an HMAC, and none in variable time"
}

func count(n int, noun string) string {
	if n == 1 {
		return "1 " + noun
	}
	return fmt.Sprintf("%d %ss", n, noun)
}

// Scan checks the source files under a folder, or one file.
func Scan(ctx context.Context, dir string) (Result, error) {
	files, err := findFiles(ctx, dir)
	if err != nil {
		return Result{}, fmt.Errorf("cannot scan %s: %w", dir, cause(err))
	}

	s := scanner{waiting: files.found, unread: files.unread}
	var outcome flow.Outcome
	// Only a file that names an HMAC, or a function that carries one, is worth parsing.
	more := s.load(ctx, func(_ string, _ syntax.Language, text string) bool { return flow.MayVerify(text) })
	for round := 1; more; round++ {
		outcome = flow.Follow(ctx, s.sources)
		more = round < maxRounds && len(outcome.Leads) > 0 && s.load(ctx, outcome.Leads.Reach)
	}
	if ctx.Err() != nil {
		return Result{}, ctx.Err()
	}
	for _, path := range outcome.Unfinished {
		s.unread[path] = "too intricate to follow"
	}
	result := s.result(outcome.Comparisons)
	result.Files = len(files.found)
	return result, nil
}

type scanner struct {
	waiting []candidate
	sources []flow.Source
	unread  map[string]string
}

// load parses the waiting files that are wanted, and reports whether there were any.
func (s *scanner) load(ctx context.Context, wanted func(path string, language syntax.Language, text string) bool) bool {
	before := len(s.sources)
	s.waiting = slices.DeleteFunc(s.waiting, func(file candidate) bool {
		if ctx.Err() != nil {
			return false
		}
		text, err := file.read()
		if err == nil && !wanted(file.path, file.language, text) {
			return false
		}
		if err == nil {
			err = s.parse(file, text)
		}
		if err != nil {
			s.unread[file.path] = err.Error()
		}
		return true
	})
	return len(s.sources) > before
}

func (s *scanner) parse(file candidate, text string) error {
	switch {
	case file.language == 0:
		return errors.New("its language is not supported")
	case len(text) > maxParsedSize:
		return fmt.Errorf("larger than %d MB", maxParsedSize>>20)
	}
	tree, err := syntax.Parse(file.language, text)
	if err == nil {
		s.sources = append(s.sources, flow.Source{Path: file.path, Language: file.language, Text: text, Tree: tree})
	}
	return err
}

func (s *scanner) result(comparisons []flow.Comparison) Result {
	result := Result{Findings: []report.Finding{}, Suppressed: []report.Finding{}, Unread: []string{}, Verifications: len(comparisons)}
	for _, comparison := range comparisons {
		if comparison.Flaw != "" {
			at := slices.IndexFunc(s.sources, func(source flow.Source) bool { return source.Path == comparison.Path })
			result.add(s.sources[at], comparison)
		}
	}
	for _, path := range slices.Sorted(maps.Keys(s.unread)) {
		result.Unread = append(result.Unread, path+": "+s.unread[path])
	}
	return result
}
