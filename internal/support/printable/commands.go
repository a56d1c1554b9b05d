package printable

import (
	"regexp"
	"strings"
	"sync"
)

// ciCommand matches the start of what a CI system obeys in a job's log. Its one group that takes part is the character to spell out.
//
// GitHub Actions, Azure Pipelines and TeamCity look for "##[", "##vso[" and "##teamcity[" anywhere in a line.
// GitHub looks for "::name" at a line's start, where wrapping may put any word.
var ciCommand = sync.OnceValue(func() *regexp.Regexp {
	return regexp.MustCompile(`(?i)#(#)(?:vso|teamcity)?\[|(?:^|[\s\pZ]):(:)[a-z][a-z-]*(?:::|[\s\pZ]|$)`)
})

// disarm spells out one character of each CI command.
func disarm(s string) string {
	if !strings.Contains(s, "##") && !strings.Contains(s, "::") {
		return s
	}
	var out strings.Builder
	for {
		match := ciCommand().FindStringSubmatchIndex(s)
		if match == nil {
			return out.String() + s
		}
		at := max(match[2], match[4])
		out.WriteString(s[:at] + Escape(rune(s[at])))
		// The end of a match may be the start of the next.
		s = s[at+1:]
	}
}
