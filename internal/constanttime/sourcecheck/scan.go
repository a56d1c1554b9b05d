// Package sourcecheck finds signatures and shared tokens that an endpoint's source compares in variable time.
package sourcecheck

import (
	"context"
	"crypto/sha256"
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
	maxRounds = 8
	// maxParsedSize keeps a bundle of generated code from taking minutes.
	maxParsedSize = 2 << 20
	// maxParsedTotal bounds the memory that the trees take.
	maxParsedTotal = 16 << 20
)

// Scan checks the source files under a folder, or one file.
func Scan(ctx context.Context, dir string) (Result, error) {
	files, err := findFiles(ctx, dir)
	if err != nil {
		return Result{}, fmt.Errorf("cannot scan %s: %w", dir, cause(err))
	}

	s := scanner{waiting: files.found, unread: files.unread, sums: map[string][sha256.Size]byte{}}
	var outcome flow.Outcome
	// Only a file that may verify, or that names something that carries an HMAC, is worth parsing.
	more := s.load(ctx, func(file candidate, text string) (bool, error) {
		if file.language == 0 {
			return false, unsupported(suspectLine(file, text))
		}
		return flow.MayVerify(text), nil
	})
	for round := 1; more; round++ {
		outcome = flow.Follow(ctx, s.sources)
		// With a file unfinished no pass is possible, and each further round would take as long.
		more = len(outcome.Leads) > 0 && len(outcome.Unfinished) == 0 && s.load(ctx, func(file candidate, text string) (bool, error) {
			if file.language == 0 {
				return false, unsupported(reachedLine(file, text, outcome.Leads))
			}
			reached := outcome.Leads.Reach(file.path, file.language, text)
			if reached && round == maxRounds {
				return false, fmt.Errorf("an HMAC may reach it through more than %d other files", maxRounds-1)
			}
			return reached, nil
		})
	}
	if ctx.Err() != nil {
		return Result{}, ctx.Err()
	}
	for _, path := range outcome.Unfinished {
		s.unread[path] = "too intricate to follow"
	}
	result := s.result(outcome)
	result.Files = len(files.found)
	return result, nil
}

type scanner struct {
	waiting    []candidate
	sources    []flow.Source
	parsedSize int
	unread     map[string]string
	// sums has the hash of each searched file, by its path within the scanned folder.
	sums map[string][sha256.Size]byte
}

// load parses the waiting files that are wanted, and reports whether there were any.
func (s *scanner) load(ctx context.Context, wanted func(file candidate, text string) (bool, error)) bool {
	before := len(s.sources)
	s.waiting = slices.DeleteFunc(s.waiting, func(file candidate) bool {
		if ctx.Err() != nil {
			return false
		}
		text, sum, err := file.read()
		s.sums[file.within] = sum
		isWanted := false
		if err == nil {
			isWanted, err = wanted(file, text)
		}
		if isWanted {
			err = s.parse(file, text)
		}
		if err != nil {
			s.unread[file.path] = err.Error()
		}
		return isWanted || err != nil
	})
	return len(s.sources) > before
}

// unsupported is nil for line 0.
func unsupported(line int) error {
	if line == 0 {
		return nil
	}
	return fmt.Errorf("line %d may verify a signature, but its language is not supported", line)
}

func (s *scanner) parse(file candidate, text string) error {
	switch {
	case len(text) > maxParsedSize:
		return fmt.Errorf("larger than %d MB", maxParsedSize>>20)
	case s.parsedSize+len(text) > maxParsedTotal:
		return fmt.Errorf("beyond the limit of %d MB of code to follow; scan a smaller folder", maxParsedTotal>>20)
	}
	s.parsedSize += len(text)
	tree, err := syntax.Parse(file.language, text)
	if err == nil {
		s.sources = append(s.sources, flow.Source{Path: file.path, Language: file.language, Text: text, Tree: tree})
	}
	return err
}

func (s *scanner) result(outcome flow.Outcome) Result {
	result := Result{
		Findings: []report.Finding{}, Suppressed: []report.Finding{}, Lost: []report.Finding{}, Unread: []string{},
		Verifications: len(outcome.Comparisons), Digest: s.digest(), ToolVersion: version.String(),
	}
	marks := map[string]suppressions{}
	for _, source := range s.sources {
		marks[source.Path] = suppressionsOf(source)
	}
	for _, comparison := range outcome.Comparisons {
		if comparison.Flaw != "" {
			result.addFlaw(comparison, marks[comparison.Path])
		}
	}
	for _, loss := range outcome.Losses {
		result.addLoss(loss, marks[loss.Path])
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
