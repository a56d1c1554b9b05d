package flow

import (
	"slices"
	"strings"

	"github.com/hookconform/hookconform/internal/constanttime/sourcecheck/syntax"
)

// seeds are the signs, as fold gives them, of an HMAC or an SDK's verifier in a file that never says hmac.
const seeds = "crypto.mac mac.getinstance dofinal constructevent verifyheader validatepayload validatesignature " +
	"svix standardwebhooks octokit/webhooks secretsverifier signatureverifier slackrequest webhooks.validate " +
	"authenticate.webhook verifywebhookrequest requestvalidator twilio.validaterequest"

// MayVerify reports whether a file's text has anything to do with an HMAC.
func MayVerify(text string) bool {
	// Folded, with_macros would hold the word too.
	return strings.Contains(strings.ToLower(text), "hmac") || holdsOneOf(fold(text), seeds)
}

// lead is a function through which an HMAC may pass between a file and others.
type lead struct {
	file *file
	name string
	// outgoing is set if the file calls the function with an HMAC, and not if it defines the function.
	outgoing bool
}

// Leads say which further files are worth parsing.
type Leads []lead

func (a *analysis) leadIn(s *scope, function string) {
	// Such names as __init__ stand in every file, and no other file calls a function by them.
	if !strings.HasPrefix(function, "__") && !isConstructor(function) && !isCommonMethod(fold(function)) {
		a.leads[lead{file: s.file, name: fold(function)}] = true
	}
}

func (a *analysis) leadOut(c *callSite) {
	a.leads[lead{file: c.scope.file, name: c.name, outgoing: true}] = true
}

// Reach reports whether a file that has not been parsed may be at the other end of a lead.
func (leads Leads) Reach(path string, language syntax.Language, text string) bool {
	other := &file{Source: Source{Path: path, Language: language, Tree: &syntax.File{}}, folded: fold(text)}
	return slices.ContainsFunc(leads, func(l lead) bool {
		if l.file.Language != language || !holdsWord(other.folded, l.name) {
			return false
		}
		if l.outgoing {
			// Nothing needs to name the class of a C# extension method.
			return l.file.names(other) || language == syntax.CSharp
		}
		return other.names(l.file)
	})
}

// holdsWord looks for a word in folded text, but not as part of a longer one.
func holdsWord(text, word string) bool {
	isLetter := func(at int) bool { return at >= 0 && at < len(text) && 'a' <= text[at] && text[at] <= 'z' }
	for from := 0; word != ""; from++ {
		offset := strings.Index(text[from:], word)
		if offset < 0 {
			break
		}
		if from += offset; !isLetter(from-1) && !isLetter(from+len(word)) {
			return true
		}
	}
	return false
}
