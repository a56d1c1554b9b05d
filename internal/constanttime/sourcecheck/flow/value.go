package flow

import (
	"cmp"
	"maps"
	"slices"
	"strconv"
	"strings"

	"github.com/hookconform/hookconform/internal/constanttime/sourcecheck/syntax"
)

// marks are the things that a value may be.
type marks uint16

const (
	digest     marks = 1 << iota // an HMAC, in any encoding, or text that holds one
	hasher                       // an object that computes an HMAC; always a digest too
	element                      // one byte or character of a digest
	difference                   // elements combined with other bytes by XOR
	rehashed                     // a hash of a digest, as in a double-HMAC comparison
	doubtful                     // from a collection or a field that may hold what a request brought as well
	verifier                     // a provider's SDK object that checks signatures
	producer                     // a function whose result is tracked
	plain                        // a digest that is a hash of a secret and a message, and no HMAC
	veiled                       // from code that cannot be followed, where an HMAC went in
	alias                        // named like something that holds an HMAC
	namesake                     // the same, but that is in an unrelated file
)

// unproven are the marks of a value that may be an HMAC.
const unproven = veiled | alias | namesake

// maxNesting bounds lists within lists, which a loop could otherwise grow without end.
const maxNesting = 4

// maxParts bounds the fields and items within a value, and maxTrail its doubts, so that each step is quick.
const (
	maxParts = 64
	maxTrail = 16
)

// value is what is known of an expression. The zero value has nothing to do
// with an HMAC. Values are never changed once made.
type value struct {
	marks marks
	hints hints
	// trail lists the doubts that are settled if the value turns out to be used safely.
	trail []*doubt
	class *class
	// fields are an object's members, or a tuple's items by position.
	fields map[string]value
	// item stands for any item of a collection.
	item     *value
	nesting  int
	parts    int
	function *closure
}

// closure is a function with the variables that it can see.
type closure struct {
	node  *syntax.Node
	scope *scope
}

func (v value) has(wanted marks) bool { return v.marks&wanted != 0 }

// tracked reports whether the value has anything to do with an HMAC.
func (v value) tracked() bool { return v.marks != 0 || v.nesting > 0 }

// proven reports whether that rests on more than a guess. Guesses are not kept in fields, or they would spread everywhere.
func (v value) proven() bool { return v.flat().marks&^(unproven|doubtful) != 0 }

// doubted marks a tracked value as doubtful.
func (v value) doubted() value {
	if v.tracked() {
		v.marks |= doubtful
	}
	return v
}

func (v value) withField(name string, field value) value {
	switch {
	case !field.tracked():
		return v
	case field.nesting >= maxNesting:
		return join(v, field.blurred())
	}
	return join(v, value{fields: map[string]value{name: field}, nesting: field.nesting + 1, parts: field.parts + 1})
}

// join is a value that may be either of two.
func join(a, b value) value {
	a.marks |= b.marks
	a.hints |= b.hints
	a.trail = joinTrails(a.trail, b.trail)
	a.class = cmp.Or(a.class, b.class)
	a.nesting = max(a.nesting, b.nesting)
	if a.function == nil {
		a.function = b.function
	}
	if a.item == nil {
		a.item = b.item
	} else if b.item != nil && a.item != b.item {
		a.item = new(join(*a.item, *b.item))
	}
	if len(a.fields) == 0 {
		a.fields = b.fields
	} else if len(b.fields) > 0 {
		a.fields = maps.Clone(a.fields)
		for name, field := range b.fields {
			a.fields[name] = join(a.fields[name], field)
		}
	}
	if b.nesting == 0 {
		return a
	}
	a.parts = 0
	for part := range a.contents {
		a.parts += part.parts + 1
	}
	if a.parts > maxParts {
		return a.blurred()
	}
	return a
}

// either is join for alternatives, of which the one that is no HMAC may have come with a request.
func either(a, b value) value {
	if a.has(digest) != b.has(digest) {
		return join(a, b).doubted()
	}
	return join(a, b)
}

func joinTrails(a, b []*doubt) []*doubt {
	if len(a) == 0 {
		return b
	}
	for _, d := range b {
		if len(a) < maxTrail && !slices.Contains(a, d) {
			a = append(slices.Clip(a), d)
		}
	}
	return a
}

// contents yields the fields and the item.
func (v value) contents(yield func(value) bool) {
	for _, field := range v.fields {
		if !yield(field) {
			return
		}
	}
	if v.item != nil {
		yield(*v.item)
	}
}

// flat has the marks and the doubts of all that the value holds. In it, an object that computes an HMAC is no digest.
func (v value) flat() value {
	all := value{marks: v.marks, trail: v.trail}
	if v.has(hasher) {
		all.marks &^= digest
	}
	for part := range v.contents {
		all = join(all, part.flat())
	}
	return all
}

// blurred stands for a value whose structure has grown too large to keep.
func (v value) blurred() value {
	all := v.flat()
	blur := value{marks: v.marks | all.marks&veiled, hints: v.hints, trail: all.trail}
	if all.has(digest) {
		blur.marks |= veiled
	}
	return blur
}

// shade is what passes from a veiled value to anything that is got from it.
func (v value) shade() value {
	if !v.has(veiled) {
		return value{}
	}
	return value{marks: veiled, trail: v.trail}
}

// plainValue lets joinAll take operands too.
func (v value) plainValue() value { return v }

func joinAll[T interface{ plainValue() value }](values []T) value {
	var all value
	for _, v := range values {
		all = join(all, v.plainValue())
	}
	return all
}

// collectionOf is a sequence of such items. A sequence of a digest's bytes is a digest again.
func collectionOf(item value) value {
	switch {
	case item.has(element):
		return value{marks: digest | item.marks&plain, trail: item.trail}
	case !item.tracked():
		return value{}
	case item.nesting >= maxNesting:
		return item.blurred()
	}
	return value{item: &item, nesting: item.nesting + 1, parts: item.parts + 1}
}

// items is what iterating over the value yields.
func (v value) items() value {
	item := value{marks: v.marks & unproven, trail: v.trail}
	item.hints = v.hints&(inherited|secret|credential|claimed) | listed
	if v.has(digest) {
		item.marks |= element | v.marks&plain
	}
	if v.item != nil {
		return join(item, v.item.doubted())
	}
	for name, field := range v.fields {
		// Code that signs a request often goes on to look through its other headers.
		if !isHeaderName(name) {
			item = join(item, field)
		}
	}
	return item
}

func isHeaderName(name string) bool {
	return strings.Contains(name, "-") || strings.EqualFold(name, "authorization")
}

// computedKey is the field for whatever a map holds under keys that are not literals.
const computedKey = ""

// under is what a map may hold under a literal key.
func (v value) under(key string) value { return join(v.fields[key], v.fields[computedKey]) }

// at is the item at a known position.
func (v value) at(position int) value {
	if len(v.fields) > 0 {
		return v.fields[strconv.Itoa(position)]
	}
	return v.items()
}

// text is the value turned into a string, along with the items that it holds.
func (v value) text() value {
	if v.item != nil {
		item := v.item.text().doubted()
		v.marks, v.trail = v.marks|item.marks, joinTrails(v.trail, item.trail)
	}
	if len(v.fields) > 0 && v.item == nil { // an object, as JSON or by its own method
		v = join(v, v.blurred())
	}
	return value{marks: v.marks &^ (hasher | verifier | producer), hints: v.hints, trail: v.trail}
}

// gathered is the value after it has been added to a longer string.
func (v value) gathered() value {
	v = v.text()
	if v.has(element) {
		v.marks = v.marks&^element | digest
	}
	return v
}
