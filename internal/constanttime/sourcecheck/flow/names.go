package flow

import (
	"strings"
)

// What is known about libraries, as lists of names in the form that fold gives.
// A name with a dot must match the callee's last two parts.
const (
	// hasherMakers give an HMAC, or an object that computes one.
	hasherMakers = "hmac.new hmac.digest hmac.hexdigest hmac.base64digest hmac.create hmac.hex hmac.array " +
		"mac.getinstance mac.dofinal hmac.dofinal hmac.computehash keyedhashalgorithm.create macutilities.calculatemac " +
		"createhmac hashhmac hashhmacfile saltedhmac hmacutils getinitializedmac"

	safeComparers = "hmac.equal messagedigest.isequal messagedigestalgorithm.isequal constanttimecompare timingsafeequal comparedigest hashequals " +
		"securecompare fixedlengthsecurecompare fixedtimeequals constanttimeareequal constanttimeequals " +
		"constanttimeequal constanttimeisequal timingsafecompare safecompare tsscmp scmp bufferequalconstanttime " +
		"sodiummemcmp byteseq safestrcmp"

	// equalities stop at the first difference.
	equalities = "equal equals equal? eql? eq ne isequal deepequal isdeepstrictequal strictequal deepstrictequal " +
		"notequal areequal deepequals equalfold equalsignorecase contentequals equalsany sequenceequal " +
		"sequencecompareto compare compareto comparetoignorecase compareordinal localecompare cmp casecmp casecmp? " +
		"strcmp strcasecmp strncmp strncasecmp strnatcmp strcoll substrcompare mismatch regionmatches " +
		"assertequal assertequals assertsame object.is str.is"

	// searches look for one operand in the other, and stop early too.
	searches = "startswith endswith startwith? endwith? hasprefix hassuffix cutprefix strstartswith strendswith " +
		"includes include? member? in? contains containskey containsvalue containsignorecase strcontains has " +
		"inarray arraysearch indexof lastindexof index find strpos stripos strstr stristr " +
		"match match? matches fullmatch pregmatch test any? none? count arrayintersect intersection intersect intersect? isdisjoint"

	// hashes hide their input, so comparing their output leaks nothing of use.
	hashes = "sha1 sha256 sha384 sha512 md5 sum256 sum512 sha256hex hash hashdata computehash digest hexdigest update"

	// appenders add their argument to their receiver.
	appenders = "append appendformat write writestring writebyte push unshift add addall addrange extend put concat insert"

	// accumulators visit every item, whatever each comparison gives.
	accumulators = "sum reduce inject aggregate"

	// Conversions hand on the value that they are given: by a whole name, or by a part of one.
	conversions = "str tos tostr toa from of wrap tr strtr sub gsub substr btoa atob b ord chr int value valueof " +
		"result text list tolist set hashset newhashset tuple sorted reversed stream values entries collect dup freeze " +
		"delete deleteprefix removeprefix remove zfill ljust rjust resolve all ok some orelse orelsethrow " +
		"getawaiter getresult configureawait requirenonnull take skip quote regexp reverse compact " +
		"flatten uniq distinct withindex eachwithindex asenumerable memoryview read rawurlencode bigint biginteger dataview"
	conversionParts = "encod decod hex base64 b64 string byte lower upper downcase upcase casefold trim strip replace " +
		"format printf concat slice subsequence pack array buffer span pad chomp chop char utf8 ascii escape normal copy clone"

	// pickers give one item of their receiver.
	pickers = "charat charcodeat codepointat getbyte byteat readuint8 at get first last pop shift elementat fetch next"

	// otherMACs compute a keyed hash under a name that does not say HMAC.
	otherMACs = "cryptoauth sodiumcryptoauth computemac auth.sum"

	// hashAlgorithms name a function or a module, and hashMakers take the algorithm as an argument.
	hashAlgorithms = "md5 sha1 sha224 sha256 sha384 sha512 sha3256 sha256managed"
	hashMakers     = "createhash messagedigest.getinstance hashlib.new subtle.digest digest.digest digest.hexdigest digest.new hashinit hashfinal hash computedigest"

	// setters store a value under a key, and lookUps get one, as does any function whose name starts with get.
	setters = "set put add store setattribute setitem setproperty putifabsent tryadd locals setlocal"
	lookUps = "fetch value load mustget trygetvalue locals env config lookupenv dig attribute first firstordefault"

	// visitors call a function for each item, and keep nothing.
	visitors = "foreach findeach each eachwithindex eachchar eachbyte every some all any all? anymatch allmatch nonematch findindex containsfunc indexfunc exists"

	storageReaders = "findall findeach findmany findone findbyid fetchall fetchone executequery readfile readfilesync readalltext readtext store.load"

	// libraryQualifiers name a library, unless a scanned file or class has the same name.
	libraryQualifiers = "hmac crypto subtle bytes strings slices hex base64 fmt json arrays objects string buffer " +
		"messagedigest mac convert reflect hashlib binascii cryptographicoperations securityutils"
)

// What names suggest, as lists of the words that they are made of.
const (
	// requestBuilders make a part of an outgoing request. Transmitters send one, or use an HMAC as a key. Keepers do neither.
	requestBuilders = "header headers cookie cookies url uri setrequestproperty httpbuildquery " +
		"query.set query.add q.set q.add params.set params.add params.put params.append form.set form.add values.set values.add"
	transmitters = "post send axios curl cipher cipheriv decipheriv encrypt decrypt jwt secretkeyspec importkey " +
		"newrequest newrequestwithcontext client.do client.get client.put client.patch client.request client.execute " +
		"requests.get requests.put requests.request http.get http.request https.request"
	keepers = "context.set ctx.set cache redis queue channel worker producer bus attribute attributes locals env"
	// requestFields are the parts of an outgoing request.
	requestFields = "header headers authorization params query url cookie cookies"
	// reporters and responders show a value, and give nothing back that could be compared with it.
	reporters = "log logger logging slog console print println puts echo debug debugf infof warn warnf logf " +
		"warning error errorf errors exception raise fatal fatalf fmt.printf hashcode.combine"
	responders = "res.json c.json ctx.json response respond render redirect jsonify newencoder results.ok results.json"
	databases  = "db database repo repository dao cursor prisma knex pdo wpdb jdbc sql rows rs stmt save " +
		"objects.all objects.filter objects.exclude objects.get objects.iterator objects.create"

	// requestParts belong to a request whatever they are got from, and partsOfARequest only if that has one of the requestNames.
	requestParts = "header headers getheader getheaders getheaderline getallheaders getparameter formvalue postformvalue " +
		"queryparam queryparams queryparameters querystring querystringparameters searchparams basicauth bearertoken"
	partsOfARequest = "query params param parameter args get post meta form body json data values input authorization"
	requestNames    = "req request r c ctx context event e url httprequest"
	responseNames   = "res resp response reply w"
	requestWords    = "req request requests header headers body payload webhook webhooks hook http params event notification notice " +
		"delivery callback inbox incoming received given provided"

	secretWords      = "secret secrets token tokens apikey password passphrase authorization auth"
	secretKeyWords   = "api webhook hook secret shared signing auth access private"
	publicTokenWords = "page next continuation sync csrf xsrf cancel cancellation idempotency public has is"
	signatureWords   = "signature signatures sig sign hmac mac"
	detailWords      = "version algorithm alg algo method type timestamp time id key secret name length scheme prefix address in up"
	claimWords       = "signature sig given got received provided header"
	settingWords     = "env environ getenv environment config configuration cfg conf settings expected want wanted configured"
	messageWords     = "body payload raw content message msg data timestamp"
	storedWords      = "row rows stored saved cached existing previous"
)

// sdk is a provider's library that verifies signatures in constant time.
type sdk struct {
	// markers are words of which the calling file must hold one.
	markers string
	// functions verify at once; classes make a verifier, whose methods do.
	functions, classes string
}

var sdks = [...]sdk{
	{markers: "stripe", functions: "constructevent constructeventasync constructeventwithoptions constructeventwithtolerance " +
		"constructeventignoringtolerance verifyheader validatepayload validatepayloadwithtolerance eventutility.validatesignature"},
	{markers: "gogithub", functions: "github.validatepayload github.validatepayloadfrombody github.validatesignature"},
	{markers: "svix standardwebhooks", classes: "webhook newwebhook newwebhookraw standardwebhook"},
	{markers: "octokit", functions: "verifyandreceive", classes: "webhooks"},
	{markers: "slack", functions: "verifyslackrequest isvalidslackrequest", classes: "newsecretsverifier signatureverifier"},
	{markers: "shopify", functions: "webhooks.validate authenticate.webhook verifywebhookrequest hmacvalidator.validate"},
	{markers: "twilio", functions: "twilio.validaterequest", classes: "requestvalidator newrequestvalidator"},
}

const verifierMethods = "verify verifyignoringtimestamp ensure isvalid isvalidrequest validate"

// isOneOf looks for a name in a list that spaces divide.
func isOneOf(name, list string) bool {
	for name != "" {
		before, after, found := strings.Cut(list, name)
		if !found {
			break
		}
		if (before == "" || strings.HasSuffix(before, " ")) && (after == "" || after[0] == ' ') {
			return true
		}
		_, list, _ = strings.Cut(after, " ")
	}
	return false
}

func holdsOneOf(text, list string) bool {
	for part := range strings.FieldsSeq(list) {
		if strings.Contains(text, part) {
			return true
		}
	}
	return false
}

func (c *callSite) is(list string) bool {
	return isOneOf(c.name, list) || c.qualifier != "" && isOneOf(c.qualifier+"."+c.name, list)
}

func isCommonMethod(name string) bool {
	return isOneOf(name, equalities) || isOneOf(name, searches) || isOneOf(name, appenders) ||
		isOneOf(name, pickers) || isOneOf(name, "tostring encode decode update digest set map join")
}

// isHasherType knows Java's Mac and .NET's HMACSHA256 and their kin.
func isHasherType(name string) bool {
	return name == "Mac" || name == "KeyedHashAlgorithm" || name != "" && name[0] == 'H' && namesHMAC(fold(name))
}

// namesHMAC knows hmac, HmacSHA256, computeHmacHex and the like, but not verifyHmac or hmacHeader.
func namesHMAC(name string) bool {
	verb, rest, found := strings.Cut(name, "hmac")
	if !found || verb != "" && !isOneOf(verb, "compute calculate calc generate make new sha1 sha256 sha512") {
		return false
	}
	for _, part := range [...]string{"sha", "md", "hex", "base", "digest", "sign"} {
		rest = strings.TrimLeft(strings.TrimPrefix(rest, part), "0123456789")
	}
	return rest == ""
}

// isMeasure knows functions that describe a value without handing on its content.
func isMeasure(name string) bool {
	for _, suffix := range [...]string{"len", "length", "size", "count", "?", "hashcode"} {
		if strings.HasSuffix(name, suffix) {
			return true
		}
	}
	return strings.HasPrefix(name, "is") || isOneOf(name, "type gettype nameof bool boolean empty cap id print")
}

// isQuestion knows isGenuine and genuine?.
func isQuestion(name string) bool {
	return strings.HasSuffix(name, "?") || anyOf(words(name), "is")
}
