package redact

import (
	"slices"
	"strings"
	"unicode"
)

var (
	// reference stands for a value that is filled in later, and so gives nothing away.
	reference = lazyPattern(`\$\{\w+\}|\$[A-Z_][A-Z0-9_]*|%[A-Z][A-Z0-9]*_\w+%|\{resource_id\}`)

	// A switch is no secret under any name, and hiding it would garble every message.
	switchValue = lazyPattern(`^(?i:true|false|yes|off|none|null|\d{3}|.{0,2})$`)
	wordValue   = lazyPattern(`^(?:.{0,5}|\d{1,5}(?:\.\d{1,3})?[a-z]{1,2}|\pL\p{Ll}{1,11}|\p{Lu}{1,7})$`)
	hostValue   = lazyPattern(`^(?:[a-z0-9_-]+(?:\.[a-z0-9_-]+)+(?::\d{1,5})?|(?:[a-z0-9_-]*|\[[0-9a-f:]+\]):\d{1,5})$`)
	pathValue   = lazyPattern(`^(?:\.{0,2}/|~/|[A-Z]:\\)[^?=+]*$`)
	urlValue    = lazyPattern(`^` + urlForm + `$`)
)

// SettingSecrets returns what is secret in a value that the user hands to the endpoint or to a command, for New.
// That is all of it, unless it is plainly a setting: a number, a word, a host, or a path or URL apart from its credentials.
func SettingSecrets(name, value string) []string {
	value = strings.TrimSpace(value)
	secrets := CommandSecrets(value)
	if !isSecret(name, value) {
		return secrets
	}
	// A long value is seldom printed whole: a key goes line by line, and an excerpt ends between words.
	for _, piece := range strings.FieldsFunc(reference().ReplaceAllString(value, " "), isSeparator) {
		if piece != value && len(piece) >= distinctive && !isPlain(piece) {
			secrets = append(secrets, piece)
		}
	}
	if pathValue().MatchString(value) {
		secrets = append(secrets, pathTokens(value)...)
	}
	return append(secrets, value)
}

// InheritedSecrets is SettingSecrets for a variable that merely is in the environment, as hundreds are.
// It goes only by the name, and by a password in a URL.
func InheritedSecrets(name, value string) []string {
	if namesSecret(name) || strings.Contains(value, "@") && urlLogin().MatchString(value) {
		return SettingSecrets(name, value)
	}
	return nil
}

func isSeparator(r rune) bool { return unicode.IsSpace(r) || strings.ContainsRune(`"<>{},`, r) }

func isSecret(name, value string) bool {
	if isVariable(value) || switchValue().MatchString(value) {
		return false
	}
	return namesSecret(name) || !isPlain(value)
}

func isPlain(value string) bool {
	// A reference at the start is most likely to a folder or an address.
	if at := reference().FindStringIndex(value); at != nil && at[0] == 0 && strings.ContainsAny(value[at[1]:], `/\:`) {
		value = "/" + value[at[1]:]
	}
	value = reference().ReplaceAllString(value, "0")
	if urlValue().MatchString(value) {
		return true
	}
	return (wordValue().MatchString(value) || hostValue().MatchString(value) || pathValue().MatchString(value)) && pathTokens(value) == nil
}

// namesSecret is namesCredential for a variable, a flag or a query parameter, whose names are freer than those of headers.
func namesSecret(name string) bool {
	words := strings.FieldsFunc(strings.ToLower(name), func(r rune) bool { return !unicode.IsLetter(r) })
	if len(words) == 0 || name == "PWD" {
		return false
	}
	switch words[len(words)-1] {
	case "key", "keys", "auth", "sig", "signature", "hmac", "salt", "pin", "pw", "pwd", "passphrase":
		return true
	case "file", "path", "dir", "sock", "url", "uri", "host", "port", "user", "name", "header", "type", "mode", "ttl", "timeout", "env", "stdin":
		return false // it only says something about a secret
	}
	return namesCredential(name) || slices.Contains(words, "pass")
}
