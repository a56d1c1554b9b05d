package flow

import (
	"slices"
	"strings"
	"sync"

	"github.com/hookconform/hookconform/internal/constanttime/sourcecheck/syntax"
)

// seeds are the signs, as fold gives them, of an HMAC or an SDK's verifier in a file that never says hmac.
const seeds = "crypto.mac mac.getinstance dofinal constructevent verifyheader validatepayload validatesignature " +
	"svix standardwebhooks octokit/webhooks secretsverifier signatureverifier slackrequest webhooks.validate " +
	"authenticate.webhook verifywebhookrequest requestvalidator twilio.validaterequest cryptoauth"

// Words, as fold gives them, of which a file that checks a token or a plain hash holds one from each of two lists.
const (
	requestSigns = "header query param req. request. $server $get $post $request formvalue basicauth httpx httpauth"
	secretSigns  = "secret token apikey webhookkey sharedkey authkey accesskey authorization password signature"
	hashSigns    = "sha1 sha2 sha3 sha5 md5 createhash messagedigest"
	keySigns     = "secret signature body payload"
	// claimSigns are held by a file that may compare something with a signature that it was given.
	claimSigns = "header signature given received provided"
)

// MayVerify reports whether a file's text may have to do with a signature or a shared token.
func MayVerify(text string) bool {
	folded := fold(text)
	return NamesHMAC(text) || holdsOneOf(folded, requestSigns) && (holdsOneOf(folded, secretSigns) || holdsOneOf(strings.ToLower(text), "-sig _sig")) || HashesSecret(text)
}

// NamesHMAC reports whether text names an HMAC, or a provider's verifier.
func NamesHMAC(text string) bool {
	// Folded, with_macros would hold the word too.
	return strings.Contains(strings.ToLower(text), "hmac") || holdsOneOf(fold(text), seeds)
}

// HashesSecret reports whether text may compute a plain hash of a secret and a message.
func HashesSecret(text string) bool {
	folded := fold(text)
	return holdsOneOf(folded, hashSigns) && holdsOneOf(folded, keySigns)
}

// lead is a name by which an HMAC may pass between a file and others.
type lead struct {
	file *file
	name string
	// outgoing is set if the file passes an HMAC to a function of that name, and not if it has a carrier of that name.
	outgoing bool
	// module is set if only a file of that name can be meant, since the function's name is common.
	module string
}

// Leads say which further files are worth parsing.
type Leads []lead

// leadIn notes a function that gives an HMAC.
func (a *analysis) leadIn(s *scope, function string, result value) {
	// Such names as __init__ stand in every file, and no other file calls a function by them.
	if !strings.HasPrefix(function, "__") && !isConstructor(function) && !isCommonMethod(fold(function)) {
		a.leads[lead{file: s.file, name: carrierName(function)}] = true
		a.accounts.carry(s.file, function, result)
	}
}

func (a *analysis) leadOut(c *callSite) {
	out := lead{file: c.scope.file, name: c.class(), outgoing: true}
	if isCommonMethod(c.name) || c.receiver.tracked() && c.converts() || isOneOf(c.qualifier, libraryQualifiers) {
		if out.module = c.qualifier; out.module == "" && c.receiver.node != nil {
			return
		}
	}
	a.leads[out] = true
}

// Reach reports whether a file that has not been parsed may be at the other end of a lead.
// A file in no known language may use any other's names, as a template does.
func (leads Leads) Reach(path string, language syntax.Language, text string) bool {
	other := &file{Source: Source{Path: path, Language: language, Tree: &syntax.File{}}, folded: fold(text)}
	mayCompare := sync.OnceValue(func() bool { return holdsOneOf(other.folded, claimSigns) })
	return slices.ContainsFunc(leads, func(l lead) bool {
		switch {
		case l.file.Language != language && (language != 0 || l.outgoing), !other.mentions(l.name):
			return false
		case l.module != "":
			return l.module == fold(other.stem())
		case l.outgoing:
			// Nothing needs to name the class of a C# extension method, and a class may be in a file of any name.
			return l.file.names(other) || language == syntax.CSharp && other.mentions("this") || strings.Contains(other.folded, "class "+l.name)
		}
		return other.names(l.file) || l.file.names(other) || mayCompare()
	})
}
