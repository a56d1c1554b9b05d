package probe

import (
	"regexp"
	"slices"
	"strings"
)

// queryToken matches a parameter, and each kind of text or comment in which what looks like one is none.
var queryToken = regexp.MustCompile(`(?s)\b[eE]'(?:[^'\\]|\\.|'')*'|'[^']*'|"[^"]*"|` + "`[^`]*`" + `|--[^\n]*|/\*.*?\*/|\$\$.*?\$\$|\$\d+|\?\d*|%s\b`)

// withOneParameter returns the query with $1, which both databases take any number of times, wherever it has a parameter.
func withOneParameter(query, driver string) (string, error) {
	parameters := []string{"$1", "?", "?1", "%s"}
	tokens := queryToken.FindAllString(query, -1)
	// A question mark is also an operator of PostgreSQL's.
	if driver == "postgres" && slices.Contains(tokens, "$1") {
		parameters = parameters[:1]
	}
	isParameter := func(token string) bool { return slices.Contains(parameters, token) }
	isAnother := func(token string) bool {
		return !isParameter(token) && strings.TrimLeft(token, "$?0123456789") == "" && strings.Trim(token, "$?") != ""
	}
	switch {
	case strings.Contains(query, placeholder) || !slices.ContainsFunc(tokens, isParameter):
		return "", badSQL("query", "needs $1, without quotes, where the resource's id goes")
	case slices.ContainsFunc(tokens, isAnother):
		return "", badSQL("query", "has a second parameter; write $1 each time that it needs the resource's id")
	}
	return queryToken.ReplaceAllStringFunc(query, func(token string) string {
		if isParameter(token) {
			return "$1"
		}
		return token
	}), nil
}
