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

	"github.com/hookconform/hookconform/internal/constanttime/sourcecheck/syntax"
)

// Limits on the work for one file. A file that reaches one is reported as unfinished.
const (
	maxSteps = 3_000_000
	maxDepth = 5_000
)

// Source is a parsed file.
type Source struct {
	// Path has forward slashes.
	Path     string
	Language syntax.Language
	Text     string
	Tree     *syntax.File
}

// Comparison is a place where an HMAC is compared.
type Comparison struct {
	Path string
	Line int
	// Flaw says how the comparison leaks, such as "with ==". It is empty for a safe one.
	Flaw string
}

// Outcome is what Follow found.
type Outcome struct {
	Comparisons []Comparison
	Leads       Leads
	// Unfinished lists the files that were too intricate to follow to the end.
	Unfinished []string
}

type place struct {
	path string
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
}

// Follow finds the comparisons in files that may call each other. It stops early if the context ends.
func Follow(ctx context.Context, sources []Source) Outcome {
	a := &analysis{
		flaws: map[place]string{}, leads: map[lead]bool{}, definers: map[string][]*file{},
		xorLoops: map[*syntax.Node]bool{}, running: map[*syntax.Node]bool{},
	}
	for _, source := range sources {
		f := newFile(source)
		a.files = append(a.files, f)
		for _, names := range []map[string][]*syntax.Node{f.functions, f.constructors} {
			for name := range names {
				a.definers[name] = append(a.definers[name], f)
			}
		}
	}
	unfinished := map[string]bool{}
	// A field may be read above the place that sets it, and then be copied to another.
	for range 3 {
		a.results = map[invocation]effect{}
		for _, f := range a.files {
			if ctx.Err() != nil {
				return Outcome{}
			}
			a.steps = 0
			a.evaluate(f.Tree.Root, f.scope)
			if a.steps > maxSteps {
				unfinished[f.Path] = true
			}
		}
	}
	outcome := Outcome{Leads: slices.Collect(maps.Keys(a.leads)), Unfinished: slices.Sorted(maps.Keys(unfinished))}
	for at, flaw := range a.flaws {
		outcome.Comparisons = append(outcome.Comparisons, Comparison{Path: at.path, Line: at.line, Flaw: flaw})
	}
	slices.SortFunc(outcome.Comparisons, func(a, b Comparison) int {
		return cmp.Or(cmp.Compare(a.Path, b.Path), cmp.Compare(a.Line, b.Line))
	})
	return outcome
}

// record notes a comparison. A flaw outweighs a safe comparison on the same line.
func (a *analysis) record(s *scope, at *syntax.Node, flaw string) {
	where := place{s.file.Path, at.Line}
	a.flaws[where] = cmp.Or(a.flaws[where], flaw)
}
