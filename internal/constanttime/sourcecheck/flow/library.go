package flow

import (
	"path"
	"slices"
	"strings"

	"github.com/hookconform/hookconform/internal/constanttime/sourcecheck/syntax"
)

// libraryModel stands in for the code that was not scanned.
type libraryModel struct{ analysis *analysis }

// library evaluates a call to code that was not scanned, by what its name is known to do.
func (lm *libraryModel) library(c *callSite) value {
	all := c.operands()
	if all.flat().has(digest) || c.given().has(alias) || c.given().seems(credential|claimed) || c.given().seems(secret) && c.given().seems(requested) {
		lm.analysis.leadOut(c)
	}
	result := lm.libraryResult(c)
	if result.hints = lm.analysis.names.hintsOfCall(c); result.has(digest) && !all.has(digest) {
		result.hints = 0
	}
	lm.analysis.names.hintArguments(c, result.hints)
	if c.hashes() && !result.has(digest|rehashed) && result.seems(secret) && result.seems(message) && c.scope.file.keepsSecrets {
		result.marks |= digest | plain
	}
	return result
}

func (lm *libraryModel) libraryResult(c *callSite) value {
	if c.is("require") && c.node.Child(1).Is(syntax.Literal) {
		return lm.required(c.scope.file, c.node.Child(1).Text)
	}
	if result, known := lm.verification(c); known {
		return result
	}
	if result, known := lm.computation(c); known {
		lm.fillBuffer(c, result)
		return result
	}
	if result, known := lm.analysis.iteration(c); known {
		return result
	}
	if c.is(equalities) || c.is(searches) {
		return lm.comparison(c)
	}
	named := join(lm.analysis.accounts.unknownHMAC(c), lm.analysis.accounts.carriedFor(c))
	switch all := c.operands(); {
	case !all.tracked():
		return named
	case c.sends():
		return lm.analysis.accounts.send(c)
	case lm.fillBuffer(c, all.gathered()):
		return all
	}
	return join(named, lm.conversion(c))
}

// required is the default export of a JavaScript module among the scanned files.
func (lm *libraryModel) required(from *file, module string) value {
	stem, _, _ := strings.Cut(path.Base(module), ".")
	for _, other := range lm.analysis.files {
		if other != from && other.stem() == stem && strings.Contains(module, "/") {
			return join(other.exports, value{hints: borrowed})
		}
	}
	if strings.Contains(module, "hmac") && !strings.HasPrefix(module, ".") {
		return value{marks: veiled}
	}
	return value{}
}

// verification knows the constant-time functions and the providers' SDKs.
func (lm *libraryModel) verification(c *callSite) (result value, known bool) {
	verified := false
	switch {
	case c.is(safeComparers):
		given := c.given()
		verified, known = given.flat().has(digest|rehashed|unproven|hasher) || given.seems(secret|hashed) && given.seems(requested), true
		given.settle()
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
		lm.analysis.record(c.scope, c.node, "")
	}
	return value{}, known || verified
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
func (lm *libraryModel) computation(c *callSite) (result value, known bool) {
	again := c.receiver.marks & rehashed
	if c.given().text().has(digest) && !c.given().has(hasher) {
		again = rehashed
	}
	switch {
	case c.receiver.has(hasher) && c.is("update write append appenddata putbytes putstring transformblock transformfinalblock"):
		lm.analysis.widen(c.receiver.node, value{marks: again}, c.scope)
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
	case c.is("hashfinal") && c.given().tracked():
		return c.given().text(), true
	}
	return value{}, false
}

// fillBuffer follows a result that is written into one of the arguments.
func (lm *libraryModel) fillBuffer(c *callSite, written value) (filled bool) {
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
	if position < 0 || position >= count || isFixed(c.arguments[position].node) {
		return false
	}
	if !c.arguments[position].has(hasher) {
		lm.analysis.widen(c.arguments[position].node, written, c.scope)
	}
	return true
}

// comparison judges a function such as equals, strcmp or includes.
func (lm *libraryModel) comparison(c *callSite) value {
	operands := slices.Clone(c.arguments)
	static := len(operands) > 1 && !c.receiver.tracked() && c.isStatic()
	if c.receiver.node != nil && !static {
		operands = append([]operand{c.receiver}, operands...)
	}
	if c.is("regionmatches substrcompare") || c.is("equals compare") && len(operands) > 4 {
		// Offsets stand between the two strings.
		operands = slices.DeleteFunc(operands, func(o operand) bool { return isFixed(o.node) })
	}
	how := "with " + c.spelt
	switch {
	case len(operands) == 1 && c.is(equalities): // passed as a callback, as in expected::equals
		return lm.analysis.comparisons.compare(c.scope, c.node, how, operands[0], operand{})
	case len(operands) < 2:
		return value{}
	case c.is(searches) && slices.ContainsFunc(operands[:2], func(o operand) bool { return c.scope.file.isConstant(o.node) && !o.seems(secret) }),
		c.is(searches) && operands[1].has(element),
		c.is(searches) && !c.operands().tracked() && !c.operands().seems(secret):
		return value{}
	case c.is("find count index") && (operands[1].nesting > 0 || c.speaksOf(databases)): // a database query
		return lm.analysis.accounts.unknown(c)
	case c.is("has containskey include?"):
		operands[0] = operands[0].keys()
	case len(operands) > 2 && joinAll(operands[2:]).has(digest) && !joinAll(operands[:2]).has(digest):
		return lm.analysis.accounts.unknown(c)
	}
	return lm.analysis.comparisons.compare(c.scope, c.node, how, operands[0], operands[1])
}

// isStatic tells Arrays.equals(a, b) from lm.analysis.Equals(b, StringComparison.Ordinal).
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
