// Package flow follows HMACs through a program, to the places where they are compared.
//
// It evaluates the program on abstract values: every function once with
// unknown arguments, and again for each call that hands it an HMAC.
package flow

import (
	"cmp"
	"context"
	"maps"
	"slices"
	"strings"

	"github.com/hookconform/hookconform/internal/constanttime/sourcecheck/syntax"
)

// Limits on the work for one file, and for all. A file that reaches one is reported as unfinished.
const (
	maxTotalSteps = 10_000_000
	maxSteps      = 3_000_000
	maxDepth      = 5_000
)

// maxResults bounds the memory for remembered calls.
const maxResults = 20_000

// Source is a parsed file.
type Source struct {
	// Path has forward slashes.
	Path     string
	Language syntax.Language
	Text     string
	Tree     *syntax.File
}

// Comparison is a place where a signature or a shared token is compared.
type Comparison struct {
	Path     string
	Line     int
	Language syntax.Language
	// Flaw says how the comparison leaks, such as "an HMAC is compared with ==". It is empty for a safe one.
	Flaw string
}

// Loss is a place beyond which an HMAC could not be followed.
type Loss struct {
	Path   string
	Line   int
	Reason string
}

// Outcome is what Follow found.
type Outcome struct {
	Comparisons []Comparison
	Losses      []Loss
	Leads       Leads
	// Unfinished lists the files that were too intricate to follow to the end.
	Unfinished []string
}

type place struct {
	file *file
	line int
}

type analysis struct {
	files []*file
	flaws map[place]string
	leads map[lead]bool
	// definers lists the files that define a function, or under its folded name a class.
	definers map[string][]*file
	// xorLoops are the loops in which a digest's bytes are XORed with others.
	xorLoops map[*syntax.Node]bool
	running  map[*syntax.Node]bool
	results  map[invocation]effect
	steps    int
	depth    int

	accounts    accountant
	names       nameReader
	libraries   libraryModel
	comparisons comparer
}

// Follow finds the comparisons in files that may call each other. It stops early if the context ends.
func Follow(ctx context.Context, sources []Source) Outcome {
	a := newAnalysis(sources)
	unfinished := map[string]bool{}
	// A field may be read above the place that sets it, and then be copied to another.
	for pass, spent, known := 0, 0, -1; known != a.countKnown() || pass < 2; pass++ {
		known = a.countKnown()
		if len(unfinished) == 0 { // the last pass knows most
			clear(a.flaws)
		}
		a.results = map[invocation]effect{}
		for _, f := range a.files {
			if ctx.Err() != nil {
				return Outcome{}
			}
			if unfinished[f.Path] || spent > maxTotalSteps {
				unfinished[f.Path] = true
				continue
			}
			a.followFile(f)
			if spent += a.steps + len(f.fields); a.steps > maxSteps {
				unfinished[f.Path] = true
			}
		}
	}
	outcome := Outcome{Losses: a.accounts.losses(), Leads: slices.Collect(maps.Keys(a.leads)), Unfinished: slices.Sorted(maps.Keys(unfinished))}
	for at, flaw := range a.flaws {
		outcome.Comparisons = append(outcome.Comparisons, Comparison{Path: at.file.Path, Language: at.file.Language, Line: at.line, Flaw: flaw})
	}
	slices.SortFunc(outcome.Comparisons, func(a, b Comparison) int {
		return cmp.Or(cmp.Compare(a.Path, b.Path), cmp.Compare(a.Line, b.Line))
	})
	return outcome
}

func newAnalysis(sources []Source) *analysis {
	a := &analysis{
		flaws: map[place]string{}, leads: map[lead]bool{}, definers: map[string][]*file{},
		names:    nameReader{meanings: map[string]hints{}},
		xorLoops: map[*syntax.Node]bool{}, running: map[*syntax.Node]bool{},
	}
	a.accounts = accountant{analysis: a, doubts: map[*syntax.Node]*doubt{}, carriers: map[string][]carrier{}}
	a.libraries, a.comparisons = libraryModel{a}, comparer{a}
	for _, source := range sources {
		f := newFile(source)
		a.files = append(a.files, f)
		for _, names := range []map[string][]*syntax.Node{f.functions, f.constructors} {
			for name := range names {
				a.definers[name] = append(a.definers[name], f)
			}
		}
	}
	return a
}

// followFile evaluates a file, and notes the names by which others may get an HMAC from it.
func (a *analysis) followFile(f *file) {
	a.steps = 0
	a.evaluate(f.Tree.Root, f.scope)
	for name, global := range f.scope.variables {
		a.accounts.carry(f, name, global.value)
	}
	for name, field := range f.fields {
		a.accounts.carry(f, name[strings.LastIndexByte(name, '.')+1:], field)
	}
}

// countKnown grows while a further pass may find more.
func (a *analysis) countKnown() int {
	count := len(a.leads)
	for _, f := range a.files {
		count += len(f.fields)
	}
	return count
}

// record notes a comparison. A flaw outweighs a safe comparison on the same line.
func (a *analysis) record(s *scope, at *syntax.Node, flaw string) {
	where := place{s.file, at.Line}
	a.flaws[where] = cmp.Or(a.flaws[where], flaw)
}
