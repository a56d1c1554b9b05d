// Package sourcecheck finds HMACs that an endpoint's source compares in variable time.
package sourcecheck

import (
	"context"
	"crypto/sha256"
	"errors"
	"fmt"
	"maps"
	"slices"

	"github.com/hookconform/hookconform/internal/constanttime/sourcecheck/flow"
	"github.com/hookconform/hookconform/internal/constanttime/sourcecheck/syntax"
	"github.com/hookconform/hookconform/internal/support/version"
	"github.com/hookconform/hookconform/report"
)

const (
	// maxRounds bounds how many files an HMAC is followed through, one after another.
	maxRounds = 4
	// maxParsedSize keeps a bundle of generated code from taking minutes.
	maxParsedSize = 2 << 20
)

// Scan checks the source files under a folder, or one file.
func Scan(ctx context.Context, dir string) (Result, error) {
	files, err := findFiles(ctx, dir)
	if err != nil {
		return Result{}, fmt.Errorf("cannot scan %s: %w", dir, cause(err))
	}

	s := scanner{waiting: files.found, unread: files.unread, sums: map[string][sha256.Size]byte{}}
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
	// sums has the hash of each searched file, by its path within the scanned folder.
	sums map[string][sha256.Size]byte
}

// load parses the waiting files that are wanted, and reports whether there were any.
func (s *scanner) load(ctx context.Context, wanted func(path string, language syntax.Language, text string) bool) bool {
	before := len(s.sources)
	s.waiting = slices.DeleteFunc(s.waiting, func(file candidate) bool {
		if ctx.Err() != nil {
			return false
		}
		text, sum, err := file.read()
		s.sums[file.within] = sum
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
	result := Result{
		Findings: []report.Finding{}, Suppressed: []report.Finding{}, Lost: []report.Finding{}, Unread: []string{},
		Verifications: len(comparisons), Digest: s.digest(), ToolVersion: version.String(),
	}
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

// digest ends each path with a NUL, which no path can hold.
func (s *scanner) digest() string {
	all := sha256.New()
	for _, path := range slices.Sorted(maps.Keys(s.sums)) {
		fmt.Fprintf(all, "%x  %s\x00", s.sums[path], path)
	}
	return fmt.Sprintf("sha256:%x", all.Sum(nil))
}
