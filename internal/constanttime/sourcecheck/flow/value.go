package flow

import (
	"maps"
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
	instance                     // an object of a class that the scanned code defines
)

// maxNesting bounds lists within lists, which a loop could otherwise grow without end.
const maxNesting = 4

// value is what is known of an expression. The zero value has nothing to do
// with an HMAC. Values are never changed once made.
type value struct {
	marks marks
	// fields are an object's members, or a tuple's items by position.
	fields map[string]value
	// item stands for any item of a collection.
	item     *value
	nesting  int
	function *closure
}

// closure is a function with the variables that it can see.
type closure struct {
	node  *syntax.Node
	scope *scope
}

func (v value) has(wanted marks) bool { return v.marks&wanted != 0 }

// tracked reports whether the value has anything to do with an HMAC.
func (v value) tracked() bool { return v.marks&^instance != 0 || v.nesting > 0 }

// with adds marks to a tracked value.
func (v value) with(added marks) value {
	if v.tracked() {
		v.marks |= added
	}
	return v
}

func (v value) withField(name string, field value) value {
	if !field.tracked() || field.nesting >= maxNesting {
		return v
	}
	return join(v, value{fields: map[string]value{name: field}, nesting: field.nesting + 1})
}

// join is a value that may be either of two.
func join(a, b value) value {
	a.marks |= b.marks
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
	return a
}

func joinAll(values []value) value {
	var all value
	for _, v := range values {
		all = join(all, v)
	}
	return all
}

// collectionOf is a sequence of such items. A sequence of a digest's bytes is a digest again.
func collectionOf(item value) value {
	switch {
	case item.has(element):
		return value{marks: digest}
	case !item.tracked() || item.nesting >= maxNesting:
		return value{}
	}
	return value{item: &item, nesting: item.nesting + 1}
}

// items is what iterating over the value yields.
func (v value) items() value {
	var item value
	if v.has(digest) {
		item.marks = element
	}
	if v.item != nil {
		return join(item, v.item.with(doubtful))
	}
	for name, field := range v.fields {
		// Code that signs a request often goes on to look through its other headers.
		if !strings.Contains(name, "-") && !strings.EqualFold(name, "authorization") {
			item = join(item, field)
		}
	}
	return item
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
		v.marks |= v.item.text().with(doubtful).marks
	}
	return value{marks: v.marks &^ (hasher | verifier | producer | instance)}
}

// gathered is the value after it has been added to a longer string.
func (v value) gathered() value {
	v = v.text()
	if v.has(element) {
		v.marks = v.marks&^element | digest
	}
	return v
}
