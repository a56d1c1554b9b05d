package redact

import (
	"encoding/base64"
	"encoding/hex"
	"slices"
	"strings"
)

// distinctive is the length from which a piece of a secret is taken to be secret by itself.
const distinctive = 12

// spellings lists the forms in which a program is likely to print a secret.
func spellings(secret string) []string {
	secret = strings.TrimSpace(secret)
	if secret == "" {
		return nil
	}
	var all []string
	for _, part := range parts(secret) {
		// Text is searched with its escapes undone, which also undoes what only looks like one in the secret.
		for _, layer := range layers(part) {
			all = append(all, layer.text)
		}
		all = append(all, strings.ReplaceAll(part, " ", "+"))
		all = append(all, encodings([]byte(part))...)
	}
	return slices.DeleteFunc(all, func(spelling string) bool { return strings.TrimSpace(spelling) == "" })
}

// parts returns the secret and each piece of it that is enough to use it.
func parts(secret string) []string {
	found := []string{secret}
	scheme, token, _ := strings.Cut(secret, " ")
	switch strings.ToLower(scheme) {
	case "bearer", "token":
		found = append(found, token)
	case "basic":
		login, _ := base64.StdEncoding.DecodeString(token)
		_, password, _ := strings.Cut(string(login), ":")
		found = append(found, token, password)
	}
	if prefix, bare, _ := strings.Cut(secret, "_"); prefix == "whsec" || len(prefix) <= 8 && len(bare) >= distinctive {
		found = append(found, bare)
		if key, err := base64.StdEncoding.DecodeString(bare); err == nil && len(key) >= distinctive {
			found = append(found, string(key))
		}
	}
	return found
}

func encodings(secret []byte) []string {
	// The encodings of a very short secret would match unrelated numbers and words.
	if len(secret) < 4 {
		return nil
	}
	digits := hex.EncodeToString(secret)
	found := []string{digits, strings.ToUpper(digits)}
	for _, encoding := range []*base64.Encoding{base64.StdEncoding, base64.URLEncoding} {
		padded := encoding.EncodeToString(secret)
		found = append(found, padded, strings.TrimRight(padded, "="))
		// Inside a longer text, the secret's base64 depends on where in a group of three bytes it starts.
		for skip := range 3 {
			whole := (len(secret) - skip) / 3 * 3
			if inner := encoding.EncodeToString(secret[skip : skip+whole]); len(inner) >= shortSpelling {
				found = append(found, inner)
			}
		}
	}
	return found
}
