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

// suppressions has the reason that a comment gives for a line. It is empty if the comment gives none.
type suppressions map[int]string

// suppressionsOf looks for the marker in a comment on a line, or in one that stands alone above it.
func suppressionsOf(source flow.Source) suppressions {
	found := suppressions{}
	var lines []string
	for _, comment := range source.Tree.Comments {
		_, after, marked := strings.Cut(comment.Text, suppressionMarker)
		if !marked || after != "" && !strings.ContainsAny(after[:1], " \t:*") {
			continue
		}
		after, _, _ = strings.Cut(after, "\n")
		found[comment.Line] = strings.Trim(strings.TrimSuffix(after, "*/"), " \t:-")
		if lines == nil {
			lines = strings.Split(source.Text, "\n")
		}
		if comment.Line <= len(lines) && strings.HasSuffix(strings.TrimSpace(comment.Text), strings.TrimSpace(lines[comment.Line-1])) {
			found[comment.Line+1] = found[comment.Line]
		}
	}
	return found
}

func (r *Result) addFlaw(comparison flow.Comparison, comments suppressions) {
	message := fmt.Sprintf("%s, so the time taken shows how much of a guess is right; use %s",
		comparison.Flaw, constantTimeFunction[comparison.Language])
	r.file(&r.Findings, report.Finding{File: comparison.Path, Line: comparison.Line, Message: message}, comments)
}

func (r *Result) addLoss(loss flow.Loss, comments suppressions) {
	r.file(&r.Lost, report.Finding{File: loss.Path, Line: loss.Line, Message: loss.Reason}, comments)
}

// file adds a finding to a list, unless a comment suppresses it.
func (r *Result) file(list *[]report.Finding, finding report.Finding, comments suppressions) {
	reason, marked := comments[finding.Line]
	switch {
	case reason != "":
		list, finding.Message = &r.Suppressed, reason
	case marked:
		finding.Message += " (" + suppressionMarker + " needs a reason after it)"
	}
	*list = append(*list, finding)
}
