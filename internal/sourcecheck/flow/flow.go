// Package flow follows HMACs through a program, to the places where they are compared.
//
// It evaluates the program on abstract values: every function once with
// unknown arguments, and again for each call that hands it an HMAC.
package flow

import (
	"cmp"
	"maps"
	"path"
	"slices"
	"strings"

	"github.com/hookconform/hookconform/internal/sourcecheck/syntax"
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
	// Leads are functions, in lower case, through which an HMAC may reach files that were not given.
	Leads []string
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
	leads map[string]bool
	// xorLoops are the loops in which a digest's bytes are XORed with others.
	xorLoops map[*syntax.Node]bool
	running  map[*syntax.Node]bool
	results  map[invocation]effect
	steps    int
	depth    int
}

// Follow finds the comparisons in files that may call each other.
func Follow(sources []Source) Outcome {
	a := &analysis{
		flaws: map[place]string{}, leads: map[string]bool{},
		xorLoops: map[*syntax.Node]bool{}, running: map[*syntax.Node]bool{},
	}
	for _, source := range sources {
		a.files = append(a.files, newFile(source))
	}
	unfinished := map[string]bool{}
	// A field may be read above the place that sets it, and then be copied to another.
	for range 3 {
		a.results = map[invocation]effect{}
		for _, f := range a.files {
			a.steps = 0
			a.evaluate(f.Tree.Root, f.scope)
			if a.steps > maxSteps {
				unfinished[f.Path] = true
			}
		}
	}
	outcome := Outcome{Leads: slices.Sorted(maps.Keys(a.leads)), Unfinished: slices.Sorted(maps.Keys(unfinished))}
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

// file is a Source with what is known about it.
type file struct {
	Source
	scope     *scope
	functions map[string][]*syntax.Node
	// constructors are listed by the folded name of their class.
	constructors map[string][]*syntax.Node
	// constants are the names that are assigned once, to a literal.
	constants map[string]bool
	// fields holds what was assigned to dotted names such as this.expected.
	fields  map[string]value
	exports value
	// folded is the text in the form that fold gives, to see which modules it names.
	folded string
	sees   map[*file]bool
}

func newFile(source Source) *file {
	f := &file{
		Source: source, folded: fold(source.Text), sees: map[*file]bool{}, constructors: map[string][]*syntax.Node{},
		functions: map[string][]*syntax.Node{}, constants: map[string]bool{}, fields: map[string]value{},
	}
	f.scope = newScope(f, nil)
	for node := range source.Tree.Root.All() {
		if node.Is(syntax.Function) && node.Text != "" {
			f.functions[node.Text] = append(f.functions[node.Text], node)
		}
		if node.Is(syntax.Function) && isConstructor(node.Text) {
			f.constructors[fold(node.Type)] = append(f.constructors[fold(node.Type)], node)
		}
		if target, assigned := node.Child(0), node.Child(1); node.Is(syntax.Assign) && target.Is(syntax.Name) {
			_, again := f.constants[target.Text]
			f.constants[target.Text] = !again && assigned.Is(syntax.Literal) && assigned.Text != ""
		}
	}
	return f
}

func (f *file) store(name string, v value) {
	if v.tracked() {
		f.fields[name] = join(f.fields[name], v.with(doubtful))
	}
}

// field is a member of the current object.
func (f *file) field(name string) value { return f.fields[syntax.Self+"."+name] }

// canSee stands in for resolving imports: a file can call into another if it
// names that file's module, or one of its classes or their interfaces.
func (f *file) canSee(other *file) bool {
	seen, known := f.sees[other]
	if !known {
		named := func(name string) bool { return strings.Contains(f.folded, fold(name)) }
		samePackage := f.Language == syntax.Go && path.Dir(f.Path) == path.Dir(other.Path)
		seen = f != other && f.Language == other.Language &&
			(samePackage || named(other.stem()) || slices.ContainsFunc(other.Tree.Types, named))
		f.sees[other] = seen
	}
	return seen
}

// stem is the name by which other files refer to this one.
func (f *file) stem() string {
	stem, _, _ := strings.Cut(path.Base(f.Path), ".")
	if f.Language == syntax.Go || stem == "index" || stem == "__init__" {
		stem = path.Base(path.Dir(f.Path))
	}
	return stem
}

// fold makes hex_digest, hex-digest and HexDigest the same word.
func fold(name string) string {
	return strings.ReplaceAll(strings.ReplaceAll(strings.ToLower(name), "_", ""), "-", "")
}
