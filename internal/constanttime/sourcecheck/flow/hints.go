package flow

import (
	"slices"
	"strings"
	"unicode"

	"github.com/hookconform/hookconform/internal/constanttime/sourcecheck/syntax"
)

// hints say where a value seems to come from. Unlike marks, they rest on what things are called.
type hints uint16

const (
	requested  hints = 1 << iota // from a request's headers, query or body
	credential                   // requested, and named like a token
	claimed                      // requested, and named like a signature
	secret                       // named like a token, but not requested
	configured                   // from the settings, or named as what is expected
	keyLike                      // named like any key, even a map's
	message                      // named like what is signed
	stored                       // from a database or a file
	listed                       // an item of a sequence
	record                       // a member of such an item
	hashed                       // a plain hash, or an object that computes one
	spelt                        // given as a literal that is no secret, whatever the parameter is called
	borrowed                     // an object that code elsewhere may hold too
)

// inherited are the hints that an object's members and items share.
const inherited = requested | configured | stored | borrowed

func (v value) seems(wanted hints) bool { return v.hints&wanted != 0 }

// words splits webhookSecret, WEBHOOK_SECRET and X-Webhook-Secret alike.
func words(name string) []string {
	const longest = 80
	var spaced []rune
	previous := ' '
	for _, r := range name[:min(len(name), longest)] {
		if unicode.IsUpper(r) && unicode.IsLower(previous) {
			spaced = append(spaced, ' ')
		}
		if previous = r; !unicode.IsLetter(r) {
			r = ' '
		}
		spaced = append(spaced, unicode.ToLower(r))
	}
	return strings.Fields(string(spaced))
}

func anyOf(words []string, list string) bool {
	return slices.ContainsFunc(words, func(word string) bool { return isOneOf(word, list) })
}

// nameReader works out hints, and remembers what each name means.
type nameReader struct{ meanings map[string]hints }

// meaning is what a name suggests. It has claimed and secret whether or not the value is requested.
func (nr *nameReader) meaning(name string) hints {
	meant, known := nr.meanings[name]
	if !known {
		meant = meaningOf(words(name))
		nr.meanings[name] = meant
	}
	return meant
}

func meaningOf(all []string) (meant hints) {
	for hint, list := range map[hints]string{configured: settingWords, message: messageWords, stored: storedWords} {
		if anyOf(all, list) {
			meant |= hint
		}
	}
	if anyOf(all, signatureWords) && !anyOf(all, detailWords) {
		meant |= claimed
	}
	for len(all) > 1 && isOneOf(all[len(all)-1], "bytes value buf buffer str string hex") {
		all = all[:len(all)-1]
	}
	switch last := all[max(len(all)-1, 0):]; {
	case anyOf(all, publicTokenWords):
	case anyOf(last, secretWords), anyOf(last, "key") && anyOf(all, secretKeyWords):
		meant |= secret
	case anyOf(last, "key salt"):
		meant |= keyLike
	}
	return meant
}

// called adds what a value's name suggests.
func (nr *nameReader) called(h hints, name string) hints {
	if h&spelt != 0 {
		return h
	}
	meant := nr.meaning(name)
	if h&requested == 0 {
		return h | meant&^claimed
	}
	if meant&secret != 0 {
		h |= credential
	}
	return h | meant&(claimed|message)
}

// hintsOfPart gives the hints of a member, or of what is looked up under a key.
func (nr *nameReader) hintsOfPart(object operand, name string) hints {
	h := object.hints & inherited
	if object.seems(listed | record) {
		h |= record
	}
	if isRequestPart(object.node, name) {
		h = h&borrowed | requested
	}
	if isOneOf(fold(name), "value password") || name == "0" {
		h |= object.hints & (secret | credential | claimed)
	}
	return nr.called(h, name)
}

// isRequestPart knows request.args, r.Header, env["HTTP_X_TOKEN"] and the like.
func isRequestPart(object *syntax.Node, name string) bool {
	if object.Is(syntax.Call) {
		object = object.Child(0)
	}
	owner, part := carrierName(keyOf(object)), carrierName(name)
	if isOneOf(owner, responseNames) {
		return false
	}
	return isOneOf(part, requestParts) || isOneOf(part, partsOfARequest) && isOneOf(strings.TrimPrefix(owner, "get"), requestNames) ||
		strings.HasPrefix(name, "HTTP_") || len(name) > 2 && strings.EqualFold(name[:2], "x-")
}

func (nr *nameReader) hintsOfName(node *syntax.Node, s *scope, h hints) hints {
	if s.owner(node.Text) == nil && !isSelf(node) {
		h |= borrowed
	}
	if isOneOf(node.Text, "$_GET $_POST $_REQUEST headers $headers") || node.Text == "params" && s.file.Language == syntax.Ruby {
		h |= requested
	}
	return nr.called(h, node.Text)
}

// hintsOfCall gives the hints of what a library's function returns.
func (nr *nameReader) hintsOfCall(c *callSite) hints {
	all := c.operands().hints
	key := ""
	if len(c.arguments) > 0 {
		key = keyOf(c.arguments[0].node)
	}
	switch {
	case c.is("require"):
		return borrowed
	case isMeasure(c.name), c.is(equalities), c.is(searches) && !c.is("find match"), c.is(safeComparers):
		return 0
	case c.speaksOf(databases) || c.is(storageReaders):
		return stored
	case isRequestPart(c.receiver.node, c.spelt), c.is("req.get request.get ctx.get c.get"):
		return nr.called(nr.called(requested, c.spelt), key)
	case c.hashes():
		return all&(secret|keyLike|message) | hashed
	case c.looksUp():
		h := nr.called(nr.hintsOfPart(c.receiver, c.spelt), c.qualifier)&^(secret|keyLike) | nr.hintsOfPart(c.receiver, c.spelt)
		if len(c.arguments) == 0 {
			return h | c.receiver.hints&(secret|credential|claimed|keyLike|message|hashed)
		}
		return h | nr.hintsOfPart(operand{c.receiver.node, value{hints: h}}, key)
	case c.is("split explode splitn rsplit partition cut"):
		return all & requested
	case c.converts() || c.is("join implode append"):
		return all &^ (borrowed | listed | spelt)
	case len(c.arguments) == 0 && c.node.Text != "new":
		return nr.hintsOfPart(c.receiver, c.spelt)
	}
	return c.receiver.hints&stored | all&listed
}

// hintArguments follows hints into the variables that a library's function fills.
func (nr *nameReader) hintArguments(c *callSite, result hints) {
	filled, given := c.arguments, result
	switch {
	case c.is("scan") && result&stored != 0:
	case c.is("trygetvalue") && len(filled) == 2:
		filled = filled[1:]
	case c.is("io.writestring fprintf fprint hashupdate") && len(filled) > 1:
		filled, given = filled[:1], c.given().hints&(secret|keyLike|message)
	case c.is(appenders) || c.is("update appenddata"):
		filled, given = []operand{c.receiver}, c.given().hints&(secret|keyLike|message)
	default:
		return
	}
	for _, argument := range filled {
		target := argument.node
		if target.Is(syntax.Unary) {
			target = target.Child(0)
		}
		if target.Is(syntax.Name) {
			if c.scope.owner(target.Text) == nil {
				c.scope.declare(target.Text, value{})
			}
			c.scope.add(target.Text, value{hints: given})
		}
	}
}

// joined gives the hints of text that is put together from parts. Whatever is joined to a secret may be what it signs.
func joined(parts []operand) (h hints) {
	varying := 0
	for _, part := range parts {
		if h |= part.hints &^ (borrowed | spelt); !isFixed(part.node) {
			varying++
		}
	}
	if varying > 1 && h&secret != 0 {
		h |= message
	}
	return h
}
