package redact

import (
	"cmp"
	"encoding/base64"
	"net/url"
	"slices"
	"strings"
)

// placeholder stands for a resource's id in the URL of a probe or hook, and is no secret.
const placeholder = "{resource_id}"

// URL returns a URL without its login, query values and fragment.
// It works on the text, so templates and malformed URLs are safe to show too.
func URL(raw string) string {
	_, address := cutLogin(raw)
	address, _, _ = strings.Cut(address, "#")
	address, query, _ := strings.Cut(address, "?")
	if query == "" {
		return address
	}
	pairs := strings.Split(query, "&")
	for i, pair := range pairs {
		name, value, named := strings.Cut(pair, "=")
		switch {
		case !named:
			pairs[i] = "redacted"
		case value != "" && value != placeholder:
			pairs[i] = name + "=redacted"
		}
	}
	return address + "?" + strings.Join(pairs, "&")
}

func cutLogin(raw string) (login, rest string) {
	start := 0
	if scheme, _, found := strings.Cut(raw, "://"); found && !strings.ContainsAny(scheme, "/?@:") {
		start = len(scheme) + len("://")
	}
	authority := raw[start:]
	// A password with an unescaped "/" spoils the URL, and then it may reach to the last "@".
	if _, err := url.Parse(raw); err == nil {
		if end := strings.IndexAny(authority, "/?#"); end >= 0 {
			authority = authority[:end]
		}
	}
	end := strings.LastIndexByte(authority, '@')
	return authority[:max(end, 0)], raw[:start] + raw[start+end+1:]
}

// URLSecrets returns the credentials in a URL or in a path with a query, for New: those
// of its login, the segments of its path that are tokens, and the values in its query.
func URLSecrets(raw string) []string {
	login, address := cutLogin(raw)
	path, query, _ := strings.Cut(strings.Replace(address, "#", "?", 1), "?")
	if _, located, found := strings.Cut(path, "://"); found {
		_, path, _ = strings.Cut(located, "/")
	}
	secrets := append(loginSecrets(login, strings.HasPrefix(strings.ToLower(raw), "http")), pathTokens(path)...)
	for _, pair := range strings.FieldsFunc(query, func(r rune) bool { return r == '&' || r == '?' }) {
		name, value, named := strings.Cut(pair, "=")
		if !named {
			name, value = "", name
		}
		switch {
		case isSecret(name, unescape(value)), len(value) >= distinctive && !reference().MatchString(value):
			secrets = append(secrets, value, unescape(strings.ReplaceAll(value, "+", " ")))
		case len(value) >= shortSpelling && !reference().MatchString(value):
			secrets = append(secrets, pair) // a word such as "production" may be shown elsewhere
		}
	}
	return slices.Compact(secrets)
}

// loginSecrets returns a login's password, the Basic authorization made from it, and a token in the user's place.
// A user without a password is a token on the web, but may be a mere name for a database.
func loginSecrets(login string, web bool) (secrets []string) {
	user, password, _ := strings.Cut(login, ":")
	if login == "" || isVariable(cmp.Or(password, user)) {
		return nil
	}
	user, password = unescape(user), unescape(password)
	if web {
		secrets = append(secrets, base64.StdEncoding.EncodeToString([]byte(user+":"+password)))
	}
	if password != "" {
		secrets = append(secrets, password)
	}
	if isToken(user) || password == "" && (web || !isPlain(user)) {
		secrets = append(secrets, user)
	}
	return secrets
}
