package sourcecheck

import (
	"fmt"
	"strings"

	"github.com/hookconform/hookconform/internal/constanttime/sourcecheck/flow"
	"github.com/hookconform/hookconform/internal/constanttime/sourcecheck/syntax"
	"github.com/hookconform/hookconform/report"
)

const suppressionMarker = "hookconform:ignore"

var constantTimeFunction = [...]string{
	syntax.Go:         "hmac.Equal",
	syntax.JavaScript: "crypto.timingSafeEqual",
	syntax.Python:     "hmac.compare_digest",
	syntax.Ruby:       "OpenSSL.secure_compare",
	syntax.PHP:        "hash_equals",
	syntax.Java:       "MessageDigest.isEqual",
	syntax.CSharp:     "CryptographicOperations.FixedTimeEquals",
}

// add files a flawed comparison as a finding, or as suppressed.
func (r *Result) add(source flow.Source, comparison flow.Comparison) {
	finding := report.Finding{File: comparison.Path, Line: comparison.Line}
	reason, marked := suppression(source, comparison.Line)
	if reason != "" {
		finding.Message = reason
		r.Suppressed = append(r.Suppressed, finding)
		return
	}
	finding.Message = fmt.Sprintf("an HMAC is compared %s, so the time taken shows how much of a signature is right; use %s",
		comparison.Flaw, constantTimeFunction[source.Language])
	if marked {
		finding.Message += " (" + suppressionMarker + " needs a reason after it)"
	}
	r.Findings = append(r.Findings, finding)
}

// suppression looks for the marker in a comment on the line, or in one that stands alone above it.
func suppression(source flow.Source, line int) (reason string, marked bool) {
	for _, comment := range source.Tree.Comments {
		_, after, found := strings.Cut(comment.Text, suppressionMarker)
		if !found || after != "" && !strings.ContainsAny(after[:1], " \t:*") {
			continue
		}
		if comment.Line == line || comment.Line == line-1 && standsAlone(comment, source.Text) {
			after, _, _ = strings.Cut(after, "\n")
			return strings.Trim(strings.TrimSuffix(after, "*/"), " \t:-"), true
		}
	}
	return "", false
}

func standsAlone(comment syntax.Comment, text string) bool {
	lines := strings.SplitN(text, "\n", comment.Line+1)
	return strings.HasSuffix(strings.TrimSpace(comment.Text), strings.TrimSpace(lines[comment.Line-1]))
}
