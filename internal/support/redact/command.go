package redact

import (
	"regexp"
	"strings"
	"sync"
)

const (
	urlForm = `[A-Za-z][\w+.:-]*://[^\s'"]*`
	// nameForm only narrows the search. namesSecret decides.
	nameForm  = `((?i:[\w-]*(?:auth|cookie|token|secret|pass|pw|credential|key|sig|hmac|salt|pin)[\w-]*))`
	valueForm = `('[^\s'][^']*'|"[^\s"][^"]*"|[^\s'"&;]+)`
	// sameCommand is the way from a program's name to one of its flags.
	sameCommand = `\b(?:[^|;&\n]*?\s)?`
)

var (
	urlInText = lazyPattern(urlForm)
	urlLogin  = lazyPattern(`://([^\s/]+)@`)

	// In each of these the last group is a credential. A group before it is its name.
	credentialForms = []func() *regexp.Regexp{
		lazyPattern(`(?:^|\s)(?:-u|--user|--proxy-user|-a|--auth)[ =]?['"]?[^\s:'"]+:([^\s'"]+)`),
		lazyPattern(`(?:^|[\s'"=])\w+:(\S+)@(?:tcp|unix)\(`),
		lazyPattern(nameForm + `=` + valueForm),
		// Before a colon, a name that follows a slash is a host's.
		lazyPattern(`(?:^|[^\w/@.-])` + nameForm + `['"]?: *(?i:(?:bearer|basic|token) )?` + valueForm),
		lazyPattern(`(?:^|\s)--` + nameForm + ` +('[^']+'|"[^"]+"|[^\s'"&;|<>-][^\s'"&;]*)`),
		lazyPattern(`\b(?:redis|valkey|keydb)-cli` + sameCommand + `-a +` + valueForm),
		lazyPattern(`\b(?:mysql|mariadb)\w*` + sameCommand + `-p` + valueForm),
		lazyPattern(`\b(?:sshpass|mongo|mongosh|cqlsh|cypher-shell|rabbitmqadmin|login)` + sameCommand + `-p *` + valueForm),
		lazyPattern(`\bsqlcmd` + sameCommand + `-P *` + valueForm),
	}
)

func lazyPattern(pattern string) func() *regexp.Regexp {
	return sync.OnceValue(func() *regexp.Regexp { return regexp.MustCompile(pattern) })
}

// Logins hides the login of each URL in a text.
func Logins(text string) string {
	return hideSpans(text, credentialsIn(text, urlLogin()))
}

// Argument is Text for something typed on a command line. It also hides what has the form of a credential,
// even if that is too short to be hidden elsewhere.
func (r *Redactor) Argument(argument string) string {
	spans := append(r.find(argument), credentialsIn(argument, urlLogin())...)
	for _, form := range credentialForms {
		spans = append(spans, credentialsIn(argument, form())...)
	}
	return hideSpans(argument, spans)
}

// CommandSecrets returns what has the form of a credential in a command line or a connection string, for New:
// the credentials of URLs, a value with a name such as TOKEN or Authorization, and that of a well-known password flag.
func CommandSecrets(line string) (secrets []string) {
	for _, address := range urlInText().FindAllString(line, -1) {
		secrets = append(secrets, URLSecrets(address)...)
	}
	for _, form := range credentialForms {
		for _, found := range credentialsIn(line, form()) {
			if credential := line[found.start:found.end]; !switchValue().MatchString(credential) {
				secrets = append(secrets, credential)
			}
		}
	}
	return secrets
}

func credentialsIn(text string, form *regexp.Regexp) (spans []span) {
	for _, at := range form.FindAllStringSubmatchIndex(text, -1) {
		if named := form.NumSubexp() == 2; named && !namesSecret(text[at[2]:at[3]]) {
			continue
		}
		found := span{at[len(at)-2], at[len(at)-1]}
		if quote := text[found.start]; (quote == '\'' || quote == '"') && found.end-found.start > 2 && text[found.end-1] == quote {
			found = span{found.start + 1, found.end - 1}
		}
		// A reference to a shell variable gives nothing away, and the command needs it.
		if credential := text[found.start:found.end]; !isVariable(credential[strings.IndexByte(credential, ':')+1:]) {
			spans = append(spans, found)
		}
	}
	return spans
}

func isVariable(text string) bool {
	return text != "" && (reference().FindString(text) == text || strings.HasPrefix(text, "$("))
}
