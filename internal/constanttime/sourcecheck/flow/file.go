package flow

import (
	"path"
	"slices"
	"strings"

	"github.com/hookconform/hookconform/internal/constanttime/sourcecheck/syntax"
)

// file is a Source with what is known about it.
type file struct {
	Source
	scope     *scope
	functions map[string][]*syntax.Node
	// constructors are listed by the folded name of their class.
	constructors map[string][]*syntax.Node
	// constants are the names that are assigned nothing but literals.
	constants map[string]bool
	// fields holds what was assigned to dotted names such as this.expected.
	fields  map[string]value
	exports value
	// folded is the text in the form that fold gives, to see which modules it names.
	folded string
	// vocabulary has the words of folded, once they have been asked for.
	vocabulary map[string]bool
	sees       map[*file]bool
	// keepsSecrets tells code whose tokens are secrets from a parser.
	keepsSecrets bool
	namesHMAC    bool
	// servesRequests is set if a name or a key in the code speaks of requests.
	servesRequests  bool
	comparesRecords bool
}

func newFile(source Source) *file {
	f := &file{
		Source: source, folded: fold(source.Text), sees: map[*file]bool{}, constructors: map[string][]*syntax.Node{},
		functions: map[string][]*syntax.Node{}, constants: map[string]bool{}, fields: map[string]value{},
	}
	f.scope, f.namesHMAC = newScope(f, nil), NamesHMAC(source.Text)
	f.keepsSecrets = holdsOneOf(f.folded, "secret apikey sharedkey signingkey webhook signature")
	for node := range source.Tree.Root.All() {
		if !f.servesRequests && !strings.Contains(node.Text, " ") {
			f.servesRequests = anyOf(words(node.Text), requestWords)
		}
		if node.Is(syntax.Function) {
			for parameter := range node.Child(0).All() {
				f.constants[parameter.Text] = false
			}
		}
		if node.Is(syntax.Function) && node.Text != "" {
			f.functions[node.Text] = append(f.functions[node.Text], node)
		}
		if node.Is(syntax.Function) && isConstructor(node.Text) {
			f.constructors[fold(node.Type)] = append(f.constructors[fold(node.Type)], node)
		}
		if target, assigned := node.Child(0), node.Child(1); node.Is(syntax.Assign) && target.Is(syntax.Name) {
			always, again := f.constants[target.Text]
			f.constants[target.Text] = (always || !again) && assigned.Is(syntax.Literal) && assigned.Text != ""
		}
	}
	return f
}

// isBatchJob reports code that works on stored records, and that no request seems to reach.
func (f *file) isBatchJob() bool { return f.comparesRecords && !f.servesRequests }

func (f *file) store(name string, v value) {
	if v.proven() {
		v.hints = 0
		f.fields[name] = join(f.fields[name], v.doubted())
	}
}

// field is a member of the current object.
func (f *file) field(name string) value { return f.fields[syntax.Self+"."+name] }

// canSee stands in for resolving imports: a file can call into another if it
// names that file's module, or one of its classes or their interfaces.
func (f *file) canSee(other *file) bool {
	seen, known := f.sees[other]
	if !known {
		seen = f != other && f.names(other)
		f.sees[other] = seen
	}
	return seen
}

func (f *file) names(other *file) bool {
	named := func(name string) bool { return f.mentions(fold(name)) }
	samePackage := f.Language == syntax.Go && path.Dir(f.Path) == path.Dir(other.Path)
	return (f.Language == other.Language || f.Language == 0) && (samePackage || named(other.stem()) || slices.ContainsFunc(other.Tree.Types, named))
}

// mentions looks for a folded name in the text, but not as part of a longer one.
func (f *file) mentions(name string) bool {
	isBreak := func(r rune) bool { return r < 'a' || r > 'z' }
	if f.vocabulary == nil {
		f.vocabulary = map[string]bool{}
		for word := range strings.FieldsFuncSeq(f.folded, isBreak) {
			f.vocabulary[word] = true
		}
	}
	for word := range strings.FieldsFuncSeq(name, isBreak) {
		if !f.vocabulary[word] {
			return false
		}
	}
	return name != ""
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
	folded := make([]byte, 0, len(name))
	for _, b := range []byte(name) {
		switch {
		case b == '_', b == '-':
		case 'A' <= b && b <= 'Z':
			folded = append(folded, b+'a'-'A')
		default:
			folded = append(folded, b)
		}
	}
	return string(folded)
}
