package sourcecheck

import (
	"fmt"

	"github.com/hookconform/hookconform/report"
)

// Result is what a scan found. Paths are relative to the working directory,
// or to the scanned folder if that lies outside it.
type Result struct {
	Findings []report.Finding `json:"findings"`
	// Suppressed are the findings and losses that a comment accepts; each message is the reason given.
	Suppressed []report.Finding `json:"suppressed"`
	// Verifications counts the places where a signature or a shared token is compared, safely or not.
	Verifications int `json:"verifications"`
	// Files counts the source files that were searched.
	Files int `json:"files"`
	// Unread lists, as "path: cause", the files that may verify signatures but could not be followed.
	Unread []string `json:"unread"`
	// Lost are the places beyond which an HMAC could not be followed.
	Lost []report.Finding `json:"lost"`
	// Digest is "sha256:HEX" of the searched files' content and their paths within the scanned folder.
	Digest string `json:"digest"`
	// ToolVersion is the version of hookconform that scanned.
	ToolVersion string `json:"tool_version"`
}

// Status is Pass only if verification code was found, and nothing that could hold more went unread.
func (r Result) Status() report.Status {
	switch {
	case len(r.Findings) > 0:
		return report.Fail
	case r.Verifications == 0 || len(r.Unread) > 0 || len(r.Lost) > 0:
		return report.Inconclusive
	}
	return report.Pass
}

// Summary gives the status's reason in one sentence.
func (r Result) Summary() string {
	switch {
	case len(r.Findings) > 0:
		return "found " + count(len(r.Findings), "comparison") + " of a signature or token in variable time"
	case len(r.Unread) > 0:
		return count(len(r.Unread), "file") + " that may verify signatures could not be read"
	case len(r.Lost) > 0:
		return "lost sight of an HMAC in " + count(len(r.Lost), "place")
	case r.Verifications == 0:
		return "found no code that verifies a signature or token in " + count(r.Files, "source file")
	}
	found := "found " + count(r.Verifications, "comparison") + " of a signature or token"
	if len(r.Suppressed) > 0 {
		return fmt.Sprintf("%s, and none in variable time apart from %d suppressed by a comment", found, len(r.Suppressed))
	}
	return found + ", and none in variable time"
}

func count(n int, noun string) string {
	if n == 1 {
		return "1 " + noun
	}
	return fmt.Sprintf("%d %ss", n, noun)
}
