package flow

import (
	"strings"
	"unicode"

	"github.com/hookconform/hookconform/internal/constanttime/sourcecheck/syntax"
)

// conversion follows a value through encodings, string building and collections.
func (lm *libraryModel) conversion(c *callSite) value {
	given := c.given()
	all := join(c.receiver.value, given)
	switch {
	case c.judges() && c.countVarying() > 1:
		return lm.analysis.accounts.unknown(c)
	case isMeasure(c.name), c.speaksOf(reporters) && !c.converts():
		return value{}
	case c.key() != nil:
		return lm.keep(c)
	case c.is("append") && c.receiver.node == nil && len(c.arguments) > 0:
		return appended(c.arguments)
	case c.is(appenders) && c.receiver.node != nil && given.tracked() && !c.is("concat"):
		return lm.grow(c.receiver, given, c.scope)
	case c.is(hashes) && given.has(digest) && !c.speaksOf(databases):
		return value{marks: rehashed, trail: given.trail}
	case (c.is(hashes) || c.hashes()) && !given.flat().has(digest):
		return c.receiver.text()
	case c.is("split explode splitn rsplit partition"):
		return collectionOf(all.text())
	case c.is("strsplit"), c.is("join implode joining"):
		return all.gathered()
	case c.is(pickers) && c.receiver.tracked():
		return c.pick()
	case c.is("values") && len(all.fields) > 0:
		return collectionOf(all.items())
	case c.is("of aslist singletonlist") && c.qualifier != "optional":
		return collectionOf(given)
	case !c.converts():
		return lm.construction(c)
	case (c.scope.discarded == c.node || c.is("set") && c.receiver.node != nil) && given.flat().has(digest):
		// Since nothing takes its result, it puts the HMAC somewhere.
		return join(all, lm.analysis.accounts.unknown(c))
	case holdsOneOf(c.name, "string printf format") || c.is("str tos"):
		return all.text()
	}
	all.marks &^= hasher
	return all
}

func (c *callSite) converts() bool {
	return c.is(conversions) || holdsOneOf(c.name, conversionParts)
}

// hashes reports a call that makes, feeds or finishes a plain hash.
func (c *callSite) hashes() bool {
	if c.receiver.seems(hashed) {
		return c.is(hashes) || c.is("sum finalize final base64digest")
	}
	return c.is(hashMakers) || isOneOf(strings.TrimSuffix(c.name, "hex"), hashAlgorithms) || isOneOf(c.qualifier, hashAlgorithms) && !c.is(equalities)
}

// looksUp reports a call that gets a value by its key.
func (c *callSite) looksUp() bool {
	return c.is(lookUps) || strings.HasPrefix(c.name, "get") && !c.is("getbytes getstring") || c.is("getstring") && len(c.arguments) == 1 && c.arguments[0].node.Is(syntax.Literal)
}

// key is the name under which a call such as set("name", value) or setName(value) stores its last argument, or nil.
func (c *callSite) key() *syntax.Node {
	count := len(c.arguments)
	switch {
	case count == 0 || !c.arguments[count-1].tracked() || c.receiver.has(digest):
	case count == 2 && c.receiver.node != nil && c.is(setters), count == 3 && c.is("withvalue setattr"):
		return c.arguments[count-2].node
	case count == 1 && c.receiver.node != nil && len(c.name) > 3 && strings.HasPrefix(c.name, "set"):
		return &syntax.Node{Kind: syntax.Literal, Text: c.name[3:]}
	}
	return nil
}

// keep stores a value in the receiver, as an assignment to receiver[key] would.
func (lm *libraryModel) keep(c *callSite) value {
	key, kept := c.key(), c.arguments[len(c.arguments)-1].value
	if kept.flat().has(digest) && (c.receiver.node == nil || !c.receiver.node.Is(syntax.Name) || c.receiver.seems(borrowed) || c.scope.owner(c.receiver.node.Text) != c.scope) {
		kept = lm.analysis.accounts.putAway(c.scope, c.node, kept)
	}
	name := computedKey
	if key.Is(syntax.Literal) {
		name = key.Text
	}
	if len(keyOf(key)) > 3 || key.Is(syntax.Literal) {
		lm.analysis.accounts.carry(c.scope.file, keyOf(key), kept)
	}
	if !c.is("withvalue") {
		lm.analysis.widen(c.receiver.node, value{}.withField(name, kept), c.scope)
	}
	return value{}
}

// construction follows arguments into an object with named fields, or through a type conversion.
func (lm *libraryModel) construction(c *callSite) value {
	isClass := c.spelt != "" && (unicode.IsUpper(rune(c.spelt[0])) || c.is("new dict"))
	var made value
	named := 0
	for _, argument := range c.arguments {
		if isClass && argument.node.Is(syntax.Pair) {
			made = made.withField(argument.node.Text, argument.value)
			named++
		}
	}
	if named > 0 && named == len(c.arguments) {
		return made
	}
	made = join(made, lm.analysis.accounts.unknown(c))
	if len(c.arguments) == 1 && c.receiver.node == nil && !c.arguments[0].node.Is(syntax.Pair) && !c.speaksOf(responders) {
		return join(c.arguments[0].value, value{trail: made.trail})
	}
	return made
}

func (c *callSite) pick() value {
	if len(c.arguments) > 0 && c.arguments[0].node.Is(syntax.Literal) && len(c.receiver.fields) > 0 {
		return join(c.receiver.shade(), c.receiver.under(c.arguments[0].node.Text))
	}
	if c.receiver.has(hasher|verifier) || c.is("get") && len(c.arguments) == 0 && c.receiver.has(digest) {
		return c.receiver.value // out of a pool, a future or an optional
	}
	return c.receiver.items()
}

// appended is the result of Go's append.
func appended(arguments []operand) value {
	result := arguments[0].value
	for _, argument := range arguments[1:] {
		if argument.node.Is(syntax.Unary) && argument.node.Text == syntax.Spread {
			result = join(result, argument.value)
		} else {
			result = join(result, collectionOf(argument.value))
		}
	}
	return result
}

// grow adds to a string builder or a list. Without types the two look alike, so both become
// a collection, which counts as a digest wherever it is compared or turned into text.
func (lm *libraryModel) grow(target operand, added value, s *scope) value {
	grown := collectionOf(added)
	if target.has(hasher) {
		grown = value{}
		if added.has(digest) {
			grown.marks = rehashed
		}
	}
	lm.analysis.put(target.node, grown, s)
	return join(target.value, grown)
}
