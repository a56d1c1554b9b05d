package redact

import (
	"regexp"
	"strings"
	"sync"
)

// In each pattern the last group is the credential.
var (
	urlLogin   = lazyPattern(`://([^\s/]+)@`)
	curlLogin  = lazyPattern(`(?:^|\s)(?:-u|--user)[ =]?['"]?[^\s:'"]+:([^\s'"]+)`)
	assignment = lazyPattern(`(?i)([\w-]*(?:auth|cookie|token|secret|passw|credential|key)[\w-]*)(?:=|: *)['"]?(?:(?:bearer|basic) )?([^\s'"&]+)`)
)

func lazyPattern(pattern string) func() *regexp.Regexp {
	return sync.OnceValue(func() *regexp.Regexp { return regexp.MustCompile(pattern) })
}

// Logins hides the login of each URL in a text.
func Logins(text string) string {
	return hideMatches(urlLogin(), text)
}

// Argument is Text for something typed on a command line. It also hides what looks like a credential:
// the login of a URL or of curl, and a value with a name such as TOKEN or Authorization.
func (r *Redactor) Argument(argument string) string {
	return r.Text(hideMatches(assignment(), hideMatches(curlLogin(), Logins(argument))))
}

func hideMatches(pattern *regexp.Regexp, text string) string {
	return pattern.ReplaceAllStringFunc(text, func(match string) string {
		at := pattern.FindStringSubmatchIndex(match)
		start, end := at[len(at)-2], at[len(at)-1]
		credential, named := match[start:end], pattern.NumSubexp() == 2
		// A reference to a shell variable gives nothing away, and the command needs it.
		if isVariable(credential[strings.IndexByte(credential, ':')+1:]) || named && !namesCredential(match[at[2]:at[3]]) {
			return match
		}
		return match[:start] + Mark + match[end:]
	})
}

func isVariable(text string) bool {
	return text == placeholder || strings.HasPrefix(text, "$") && strings.Trim(text, "${}ABCDEFGHIJKLMNOPQRSTUVWXYZ_") == ""
}
