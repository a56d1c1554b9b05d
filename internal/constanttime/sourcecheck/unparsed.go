package sourcecheck

import (
	"path"
	"regexp"
	"slices"
	"strings"

	"github.com/hookconform/hookconform/internal/constanttime/sourcecheck/flow"
)

// Code in a language that cannot be parsed is searched line by line for signs that it verifies.
var (
	// aside matches strings as well as comments, so that the // of a URL starts no comment. One that is
	// never closed matches too, since searching again from each opening would take quadratic time.
	aside = regexp.MustCompile(`(?m)(?:"""(?s:.*?)(?:"""|\z)|"(?:[^"\\\n]|\\.?)*(?:"|$)|^[ \t]*'\s.*|\B'(?:[^'\\\n]|\\.?)*(?:'|$))|` +
		`(?:^|\s)/\*[\s*](?s:.*?)(?:\*/|\z)|<!--(?s:.*?)(?:-->|\z)|\(\*\s(?s:.*?)(?:\*\)|\z)|\{-[\s|](?s:.*?)(?:-\}|\z)|` +
		`--\[\[(?s:.*?)(?:\]\]|\z)|^=(?:pod|head1)(?s:.*?)(?:^=cut|\z)|(?:^|[\s;{}])(?://|#+(?:[ \t]|$)|;;).*|^[ \t]*(?:--\s|%+\s|;|#[A-Za-z]).*`)
	expressionInString = regexp.MustCompile(`\$|#\{|<%|\{\{|==|-hmac`)
	// dashComment is told from a command's "--" by what follows it.
	dashComment = regexp.MustCompile(`\s(?:--|%+) [\w ,.'-]*$`)
	// mention matches HMAC as a word of prose, and the names of its sizes.
	mention = regexp.MustCompile(`(?:^|[\s>(])HMACs?(?:-SHA-?\d+)?(?:[,;:.)]?(?:\s+[^\s=.(]|\s*$)|\s\([A-Za-z]+ |</)|(?i)hmac\w{0,8}?(?:len|size|offset)\w*`)
	// comparison leaves out one with a literal, or with nothing.
	comparison      = regexp.MustCompile(`(?i)(?:[=!~/]==?|=:=|=/=|<>|\s(?:eq|ne|-c?eq|-c?ne)\s)\s*(?:[^\s"'\d=n]|n[^iu]|["'][^"']*[$#])|equal|\bif\b.*\s=\s|\((?:not)?=\s`)
	requestRead     = regexp.MustCompile(`(?i)header|http_|query_?(?:string|param)|\bparams?\b|\breq(?:uest)?\b|ngx\.var`)
	secretOrClaim   = regexp.MustCompile(`(?i)secret|token\b|api_?key|signature|\bsig\b`)
	shellComparison = regexp.MustCompile(`\$[^\s]*\s+[!=]?=\s+"?[\w=]*\$|\bcmp\b|\bcase\b.*\$\{?\w*(?i:sig)`)
)

// codeOf blanks comments, and strings that are prose. Every line keeps its number.
func codeOf(text string) []string {
	lines := strings.Split(aside.ReplaceAllStringFunc(text, func(found string) string {
		if isCode(found) {
			return found
		}
		return strings.Repeat("\n", strings.Count(found, "\n"))
	}), "\n")
	for i, line := range lines {
		lines[i] = dashComment.ReplaceAllString(line, "")
	}
	return lines
}

// isCode reports a string that is a name or holds expressions, and anything that was never closed.
func isCode(aside string) bool {
	aside = strings.TrimSpace(aside)
	for opening, closing := range map[string]string{"/*": "*/", "<!--": "-->", "(*": "*)", "{-": "-}", "--[[": "]]", "=": "=cut", `"`: `"`} {
		if strings.HasPrefix(aside, opening) && !strings.HasSuffix(aside, closing) {
			return true
		}
	}
	if strings.HasPrefix(aside, `"`) || strings.HasPrefix(aside, "'") && !strings.HasPrefix(aside, "' ") {
		return !strings.Contains(aside, " ") || aside[0] != aside[len(aside)-1] || expressionInString.MatchString(aside)
	}
	return strings.HasPrefix(aside, "#include")
}

// suspectLine is the first line at which code that cannot be parsed may verify a signature or a token, or 0.
func suspectLine(file candidate, text string) int {
	if !flow.MayVerify(text) {
		return 0
	}
	lines := codeOf(text)
	code := strings.Join(lines, "\n")
	// Most scripts that compute an HMAC send a signed request, and a script shares no variables with other code.
	if isShellScript(file, text) && !shellComparison.MatchString(code) {
		return 0
	}
	readsRequest, hashesSecret := requestRead.MatchString(code), flow.HashesSecret(code) && strings.Contains(strings.ToLower(code), "secret")
	return 1 + slices.IndexFunc(lines, func(line string) bool {
		if flow.NamesHMAC(line) && flow.NamesHMAC(mention.ReplaceAllString(line, " ")) {
			return true
		}
		if isShellScript(file, text) {
			return strings.Contains(code, "HTTP_") && secretOrClaim.MatchString(line) && shellComparison.MatchString(line)
		}
		return (hashesSecret || readsRequest && secretOrClaim.MatchString(line)) && comparison.MatchString(line)
	})
}

// reachedLine is the first line at which such code compares something, if it uses a name that stands for an HMAC.
func reachedLine(file candidate, text string, leads flow.Leads) int {
	if isShellScript(file, text) || !leads.Reach(file.path, 0, text) {
		return 0
	}
	lines := codeOf(text)
	if !leads.Reach(file.path, 0, strings.Join(lines, "\n")) {
		return 0
	}
	return 1 + slices.IndexFunc(lines, comparison.MatchString)
}

func isShellScript(file candidate, text string) bool {
	return slices.Contains([]string{".sh", ".bash", ".zsh", ".mk"}, path.Ext(file.path)) || strings.HasSuffix(interpreter(text), "sh")
}
