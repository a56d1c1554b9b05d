package flow

import (
	"path"
	"slices"
	"strings"
	"unicode"

	"github.com/hookconform/hookconform/internal/constanttime/sourcecheck/syntax"
)

// library evaluates a call to code that was not scanned, by what its name is known to do.
func (a *analysis) library(c *callSite) value {
	if c.is("require") && c.node.Child(1).Is(syntax.Literal) {
		return a.required(c.scope.file, c.node.Child(1).Text)
	}
	if result, known := a.verification(c); known {
		return result
	}
	if result, known := a.computation(c); known {
		a.fillBuffer(c, result)
		return result
	}
	if result, known := a.iteration(c); known {
		return result
	}
	if !c.receiver.tracked() && !c.given().tracked() {
		return value{}
	}
	if c.is(equalities) || c.is(searches) {
		return a.comparison(c)
	}
	if join(c.receiver.value, c.given()).has(digest) && holdsOneOf(c.name, "equal compare match same verif check valid") {
		a.leadOut(c)
	}
	a.fillBuffer(c, join(c.receiver.value, c.given()).gathered())
	return a.conversion(c)
}

// required is the default export of a JavaScript module among the scanned files.
func (a *analysis) required(from *file, module string) value {
	stem, _, _ := strings.Cut(path.Base(module), ".")
	for _, other := range a.files {
		if other != from && other.stem() == stem && strings.Contains(module, "/") {
			return other.exports
		}
	}
	return value{}
}

// verification knows the constant-time functions and the providers' SDKs.
func (a *analysis) verification(c *callSite) (result value, known bool) {
	verified := false
	switch {
	case c.is(safeComparers):
		verified, known = c.given().text().has(digest|rehashed), true
		a.noteWrapper(c)
	case c.is("constanttimebyteeq constanttimeeq zero?"):
		verified, known = join(c.receiver.value, c.given()).has(difference), true
	case c.is("subtle.verify"):
		verified = c.usesHMAC()
	case c.receiver.has(hasher):
		verified = c.is("verify hexverify")
	case c.receiver.has(verifier):
		verified = c.is(verifierMethods)
	}
	for _, sdk := range sdks {
		function, class := c.is(sdk.functions), isOneOf(c.class(), sdk.classes)
		if (function || class) && holdsOneOf(c.scope.file.folded, sdk.markers) {
			if class {
				return value{marks: verifier}, true
			}
			verified = true
		}
	}
	if verified {
		a.record(c.scope, c.node, "")
	}
	return value{}, known || verified
}

// noteWrapper makes sure that a function with a reassuring name is read if the scanned code defines it.
func (a *analysis) noteWrapper(c *callSite) {
	if c.given().has(digest) && !isOneOf(c.qualifier, libraryQualifiers) {
		a.leadOut(c)
	}
}

// usesHMAC is false for a Web Crypto call that names another algorithm.
func (c *callSite) usesHMAC() bool {
	named := false
	for node := range c.node.Child(1).All() {
		if node.Is(syntax.Literal) && strings.EqualFold(node.Text, "HMAC") {
			return true
		}
		named = named || node.Is(syntax.Literal)
	}
	return !named && strings.Contains(c.scope.file.folded, "hmac")
}

// computation knows the calls that make an HMAC, feed one or finish one.
func (a *analysis) computation(c *callSite) (result value, known bool) {
	again := c.receiver.marks & rehashed
	if c.given().text().has(digest) && !c.given().has(hasher) {
		again = rehashed
	}
	switch {
	case c.receiver.has(hasher) && c.is("update write append appenddata putbytes putstring transformblock transformfinalblock"):
		a.widen(c.receiver.node, value{marks: again}, c.scope)
		if c.is("write") {
			return value{}, true
		}
		return value{marks: digest | hasher | again}, true
	case c.receiver.has(hasher) && !isMeasure(c.name) && holdsOneOf(c.name, "sum digest final hash hmac read"):
		if c.is("newhasher") {
			return c.receiver.value, true
		}
		return value{marks: digest | again}, true
	case c.is("hashhmac hashhmacfile hmac.digest hmac.hexdigest hmac.base64digest"),
		c.is("subtle.sign") && c.usesHMAC(),
		c.is("hashdata tryhashdata hashdataasync") && namesHMAC(c.qualifier):
		return value{marks: digest | again}, true
	case c.is(hasherMakers), namesHMAC(c.class()) && (len(c.arguments) > 0 || c.node.Text == "new"),
		c.is("hashinit") && len(c.arguments) > 2, c.is("cryptohasher") && len(c.arguments) > 1:
		return value{marks: digest | hasher | again}, true
	case c.is("hashfinal"):
		return c.given().text(), true
	}
	return value{}, false
}

// fillBuffer follows a result that is written into one of the arguments.
func (a *analysis) fillBuffer(c *callSite, written value) {
	position, count := -1, len(c.arguments)
	switch {
	case c.is("sum copyto gethashandreset trygethashandreset"), c.is("dofinal") && count == 2,
		c.is("copy fprintf fprint io.writestring") && count > 0,
		c.is("encode decode") && count == 2 && c.scope.file.Language == syntax.Go:
		position = 0
	case c.is("trycomputehash trytobase64chars trytohexstring encodetoutf8 array.copy"):
		position = 1
	case c.is("hashdata tryhashdata arraycopy blockcopy"):
		position = 2
	case c.is("arraypush") && count > 0:
		position, written = 0, collectionOf(written)
	}
	if position >= 0 && position < count && !c.arguments[position].has(hasher) {
		a.widen(c.arguments[position].node, written, c.scope)
	}
}

// comparison judges a function such as equals, strcmp or includes.
func (a *analysis) comparison(c *callSite) value {
	operands := c.arguments
	static := len(operands) > 1 && !c.receiver.tracked() && c.isStatic()
	if c.receiver.node != nil && !static {
		operands = append([]operand{c.receiver}, operands...)
	}
	if c.is("regionmatches substrcompare") || c.is("equals compare") && len(operands) > 4 {
		// Offsets stand between the two strings.
		operands = slices.DeleteFunc(slices.Clone(operands), func(o operand) bool { return isFixed(o.node) })
	}
	how := "with " + c.spelt
	switch {
	case len(operands) == 1 && c.is(equalities): // passed as a callback, as in expected::equals
		return a.compare(c.scope, c.node, how, operands[0], operand{})
	case len(operands) < 2:
		return value{}
	case c.is(searches) && (c.scope.file.isConstant(operands[0].node) || c.scope.file.isConstant(operands[1].node)),
		c.is(searches) && operands[1].has(element),
		c.is("find count index") && operands[1].nesting > 0: // a database query
		return value{}
	}
	return a.compare(c.scope, c.node, how, operands[0], operands[1])
}

// isStatic tells Arrays.equals(a, b) from a.Equals(b, StringComparison.Ordinal).
func (c *callSite) isStatic() bool {
	if c.receiver.node == nil || c.scope.file.Language == syntax.Go || c.arguments[1].tracked() {
		return true
	}
	names := strings.Split(dotted(c.receiver.node), ".")
	last := names[len(names)-1]
	if strings.HasPrefix(dotted(c.arguments[1].node), "StringCompar") || isFixed(c.arguments[1].node) && c.is(searches) {
		return false
	}
	return last != "" && c.scope.owner(names[0]) == nil || isOneOf(last, "_ assert util operator re")
}

// conversion follows a value through encodings, string building and collections.
func (a *analysis) conversion(c *callSite) value {
	given := c.given()
	all := join(c.receiver.value, given)
	switch {
	case isMeasure(c.name):
		return value{}
	case c.is("append") && c.receiver.node == nil && len(c.arguments) > 0:
		return appended(c.arguments)
	case c.is(appenders) && c.receiver.node != nil && given.tracked() && !c.is("concat"):
		return a.collect(c)
	case c.is(hashes) && given.has(digest):
		return value{marks: rehashed}
	case c.is(hashes):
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
	case holdsOneOf(c.name, "string printf format") || c.is("str tos"):
		return all.text()
	case c.is(conversions), holdsOneOf(c.name, conversionParts):
		all.marks &^= hasher
		return all
	}
	return c.construction()
}

// construction follows arguments into an object with named fields, or through a type conversion.
func (c *callSite) construction() value {
	var made value
	if c.spelt != "" && (unicode.IsUpper(rune(c.spelt[0])) || c.is("new dict")) {
		for _, argument := range c.arguments {
			if argument.node.Is(syntax.Pair) {
				made = made.withField(argument.node.Text, argument.value)
			}
		}
	}
	if len(c.arguments) == 1 && c.receiver.node == nil && !c.arguments[0].node.Is(syntax.Pair) {
		return c.arguments[0].value
	}
	return made
}

func (c *callSite) pick() value {
	if len(c.arguments) > 0 && c.arguments[0].node.Is(syntax.Literal) && len(c.receiver.fields) > 0 {
		return c.receiver.under(c.arguments[0].node.Text)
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

// collect adds the arguments to the receiver: to a map under a key, or else to a string or a list.
func (a *analysis) collect(c *callSite) value {
	if len(c.arguments) == 2 && c.is("put add") {
		key := computedKey
		if c.arguments[0].node.Is(syntax.Literal) {
			key = c.arguments[0].node.Text
		}
		a.widen(c.receiver.node, value{}.withField(key, c.arguments[1].value), c.scope)
		return value{}
	}
	return a.grow(c.receiver, c.given(), c.scope)
}

// grow adds to a string builder or a list. Without types the two look alike, so both become
// a collection, which counts as a digest wherever it is compared or turned into text.
func (a *analysis) grow(target operand, added value, s *scope) value {
	grown := collectionOf(added)
	if target.has(hasher) {
		grown = value{}
		if added.has(digest) {
			grown.marks = rehashed
		}
	}
	a.widen(target.node, grown, s)
	return join(target.value, grown)
}
