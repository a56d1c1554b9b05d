package flow

import (
	"strings"

	"github.com/hookconform/hookconform/internal/constanttime/sourcecheck/syntax"
)

const byteByByte = "byte by byte with a branch on each"

// operand is a value with the expression that gave it.
type operand struct {
	node *syntax.Node
	value
}

// comparer judges the places where two values meet.
type comparer struct{ analysis *analysis }

func (cp *comparer) operand(node *syntax.Node, s *scope) operand {
	return operand{node, cp.analysis.evaluate(node, s)}
}

// isFixed reports an expression that no request can influence, such as null, "" or new byte[0].
func isFixed(node *syntax.Node) bool {
	switch {
	case node.Is(syntax.Literal):
		return true
	case node.Is(syntax.Member):
		return node.Text == "Empty" || node.Text == "EMPTY"
	case node.Is(syntax.Unary), node.Is(syntax.List):
		for _, child := range node.Children {
			if !isFixed(child) {
				return false
			}
		}
		return true
	case node.Is(syntax.Call) && len(node.Children) == 2 && node.Child(0).Is(syntax.Name): // []byte("")
		return isOneOf(node.Child(0).Text, "array string bytes") && node.Child(1).Is(syntax.Literal)
	}
	return false
}

// flawOf says what is compared, and how.
func flawOf(compared value, how string) string {
	if compared.has(plain) {
		return "a hash of a secret is compared " + how
	}
	return "an HMAC is compared " + how
}

// compare judges a comparison whose time depends on its operands. It yields the mark that the answer carries.
func (cp *comparer) compare(s *scope, at *syntax.Node, how string, left, right operand) value {
	l, r := left.text(), right.text()
	both := join(l, r)
	switch {
	case isFixed(left.node) || isFixed(right.node):
		if both.has(difference) {
			cp.analysis.record(s, at, "")
		} else if both.seems(credential) && (looksSecret(left.node) || looksSecret(right.node)) {
			cp.analysis.record(s, at, "a shared token is compared "+how)
		}
		return value{marks: both.marks & difference}
	case s.comparesOwnKind(left, right), both.tracked() && cp.compareObjects(left, right):
	case l.has(digest|element) && r.has(digest|element) && !both.has(doubtful) && !both.seems(requested):
		// The sender controls neither side, so the time tells it nothing.
		if both.has(rehashed) {
			cp.analysis.record(s, at, "")
		}
	case l.has(digest|unproven) && cp.isOwnData(s, right), r.has(digest|unproven) && cp.isOwnData(s, left):
		s.file.comparesRecords = s.file.comparesRecords || both.has(digest)
		both.settle()
	case both.has(digest):
		cp.analysis.record(s, at, flawOf(both, how))
		both.settle()
	case both.has(element) && s.accumulating:
		cp.analysis.xorLoops[innermost(s.loops)] = len(s.loops) > 0
		both.settle()
		return value{marks: difference}
	case both.has(element):
		cp.analysis.record(s, at, flawOf(both, byteByByte))
	case both.has(rehashed):
		cp.analysis.record(s, at, "")
		both.settle()
	case !s.accumulating || len(s.loops) == 0:
		cp.compareUnproven(s, at, how, operand{left.node, l}, operand{right.node, r})
	}
	return value{}
}

// isOwnData reports a value that evidently came with no request, so that nobody can learn an HMAC by varying it.
func (cp *comparer) isOwnData(s *scope, o operand) bool {
	namedSignature := cp.analysis.names.meaning(dotted(o.node))&claimed != 0
	switch {
	case o.seems(requested):
		return false
	case o.seems(stored) && (!namedSignature || !s.file.servesRequests), o.seems(record) && !namedSignature && !s.file.servesRequests:
		return true
	}
	return o.node.Is(syntax.Name) && s.file.isConstant(o.node) && o.node.Text == strings.ToUpper(o.node.Text) && !o.seems(secret)
}

// compareUnproven judges a comparison in which no HMAC is in plain sight.
func (cp *comparer) compareUnproven(s *scope, at *syntax.Node, how string, left, right operand) {
	for _, sides := range [...][2]operand{{left, right}, {right, left}} {
		ours, theirs := sides[0], sides[1]
		switch {
		case ours.seems(hashed) && theirs.seems(hashed):
			if ours.seems(secret) {
				cp.analysis.record(s, at, "")
			}
		case ours.seems(hashed) && (theirs.seems(claimed) || ours.seems(secret) && theirs.seems(requested)),
			ours.seems(hashed) && ours.seems(keyLike) && ours.seems(message) && !cp.isOwnData(s, theirs):
			cp.analysis.record(s, at, flawOf(value{marks: plain}, how))
		case isTokenCheck(ours.value, theirs.value) && !ours.has(veiled|alias):
			cp.analysis.record(s, at, "a shared token is compared "+how)
		case s.file.isConstant(ours.node) || s.file.isConstant(theirs.node):
		case ours.has(veiled | alias), ours.has(namesake) && (theirs.seems(requested) || anyOf(words(dotted(theirs.node)), claimWords)):
			cp.analysis.accounts.lose(s, at, "what may be an HMAC is compared "+how)
		case theirs.seems(claimed) && !ours.seems(requested|stored) && ours.node != nil:
			cp.analysis.accounts.lose(s, at, "a request's signature is compared "+how+", and the other side cannot be followed")
		}
	}
}

// looksSecret tells a token that is written in the code from a word such as "Negotiate", and from a prefix.
func looksSecret(node *syntax.Node) bool {
	const shortest = 10
	return node.Is(syntax.Literal) && len(node.Text) >= shortest && !strings.HasSuffix(node.Text, " ") &&
		(strings.ContainsAny(node.Text, "0123456789") || holdsOneOf(fold(node.Text), "secret token"))
}

// isTokenCheck reports a configured secret, and what a request offers for it.
func isTokenCheck(ours, theirs value) bool {
	return !ours.seems(requested) && (ours.seems(secret) && theirs.seems(requested) || ours.seems(configured|keyLike) && theirs.seems(credential))
}

// keys is what a search of the operand looks through, which in a map is not the values.
func (o operand) keys() operand {
	if o.item == nil {
		o.fields = nil
	}
	if o.seems(requested) && !o.seems(credential|claimed) {
		o.hints = 0
	}
	return o
}

// isConstant also knows named constants, such as a prefix that a digest is searched for.
func (f *file) isConstant(node *syntax.Node) bool {
	return isFixed(node) || (node.Is(syntax.Name) || node.Is(syntax.Member)) && f.constants[node.Text]
}
