package redact

import (
	"encoding/base64"
	"net/url"
	"strings"
)

// placeholder stands for a resource's id in the URL of a probe or hook, and is no secret.
const placeholder = "{resource_id}"

// URL returns a URL without its login, query values and fragment.
// It works on the text, so templates and malformed URLs are safe to show too.
func URL(raw string) string {
	address, _, _ := strings.Cut(withoutLogin(raw), "#")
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

func withoutLogin(raw string) string {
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
	return raw[:start] + raw[start+strings.LastIndexByte(authority, '@')+1:]
}

// URLSecrets returns the credentials in a URL, for New: its password, the Basic
// authorization made from its login, and the query values whose name or length is that of a token.
func URLSecrets(raw string) []string {
	parsed, err := url.Parse(raw)
	if err != nil {
		return nil
	}
	var secrets []string
	if parsed.User != nil {
		user := parsed.User.Username()
		password, _ := parsed.User.Password()
		secrets = append(secrets, base64.StdEncoding.EncodeToString([]byte(user+":"+password)))
		if password == "" {
			password = user // a token in the user's place
		}
		secrets = append(secrets, password)
	}
	for pair := range strings.SplitSeq(parsed.RawQuery, "&") {
		name, value, named := strings.Cut(pair, "=")
		if !named {
			value = name
		}
		if (len(value) >= distinctive || namesCredential(name)) && !strings.Contains(value, placeholder) {
			secrets = append(secrets, value)
		}
	}
	return secrets
}
