package flow

import (
	"slices"

	"github.com/hookconform/hookconform/internal/constanttime/sourcecheck/syntax"
)

// scope holds the variables of one call of a function, or of a file.
type scope struct {
	file      *file
	parent    *scope // nil for a file
	variables map[string]*variable
	result    value
	// globals are the names that a Python function has declared to be outside it.
	globals []string
	// blocks and loops are those being evaluated, outermost first.
	blocks []*syntax.Node
	loops  []*syntax.Node
	// subject is what the innermost switch compares its cases with.
	subject operand
	// accumulating is set where a comparison is added up rather than branched on.
	accumulating bool
	// discarded is the call being evaluated as a statement, whose result nothing takes.
	discarded      *syntax.Node
	inIdleEquality bool
	// visited has the hints of the items that a callback being defined will be called with.
	visited hints
	// kept is what the function has put into the fields of its own object.
	kept value
}

type variable struct {
	value value
	block *syntax.Node // where it was declared
	// written is what was put into the variable in a way that a caller would see.
	written     value
	byReference bool
	// unused is the doubt about an HMAC that was assigned, which reading the variable settles.
	unused *doubt
}

func newScope(f *file, parent *scope) *scope {
	return &scope{file: f, parent: parent, variables: map[string]*variable{}}
}

func innermost(nodes []*syntax.Node) *syntax.Node {
	if len(nodes) == 0 {
		return nil
	}
	return nodes[len(nodes)-1]
}

// owner is the scope that holds a variable, or nil.
func (s *scope) owner(name string) *scope {
	for s != nil && s.variables[name] == nil {
		s = s.parent
	}
	return s
}

func (s *scope) get(name string) value {
	owner := s.owner(name)
	if owner == nil {
		return s.file.field(name)
	}
	found := owner.variables[name].value
	if unused := owner.variables[name].unused; unused != nil {
		unused.settled = true
	}
	if owner.parent == nil {
		return join(found, s.file.field(name))
	}
	return found
}

// declare makes a variable. One that hides another adds to it instead, so that
// the outer one is not forgotten when the inner block ends.
func (s *scope) declare(name string, v value) {
	block := innermost(s.blocks)
	if outer := s.variables[name]; outer != nil && outer.block != block && slices.Contains(s.blocks, outer.block) {
		outer.value = either(outer.value, v)
		return
	}
	s.variables[name] = &variable{value: v, block: block}
}

// set assigns to a variable. The old value is forgotten only if the assignment is sure to run.
func (s *scope) set(name string, v value) {
	language := s.file.Language
	owner := s.owner(name)
	switch {
	case slices.Contains(s.globals, name):
		s.add(name, v)
	case owner == s && s.variables[name].byReference:
		s.write(name, v)
	case owner == s && s.variables[name].block == innermost(s.blocks):
		s.variables[name].value = v
	case owner == nil && language != syntax.Java && language != syntax.CSharp,
		owner != s && (language == syntax.Python || language == syntax.PHP):
		s.declare(name, v)
	default:
		s.add(name, v)
	}
}

// add widens a variable, as when something is appended to it.
func (s *scope) add(name string, v value) {
	owner := s.owner(name)
	if owner != nil {
		owner.variables[name].value = either(owner.variables[name].value, v)
	}
	if owner == nil || owner.parent == nil && owner != s {
		s.file.store(syntax.Self+"."+name, v)
		if v.proven() {
			s.kept = s.kept.withField(name, v)
		}
	}
}

// write changes the object in a variable, which a caller may hold too.
func (s *scope) write(name string, v value) {
	s.add(name, v)
	if owner := s.owner(name); owner != nil {
		owner.variables[name].written = join(owner.variables[name].written, v)
	}
}

// countTracked grows when another variable comes to hold something of interest.
func (s *scope) countTracked() int {
	count := 0
	for _, v := range s.variables {
		if v.value.tracked() {
			count++
		}
	}
	return count
}
