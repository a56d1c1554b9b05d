package report

import (
	"fmt"
	"slices"

	"github.com/hookconform/hookconform/report/internal/document"
	"github.com/hookconform/hookconform/report/internal/prose"
)

// CauseOf is the id of the failure under which one of the endpoint's checks is reported, or "" if it stands by itself.
// Unlike Check.Cause it can be trusted: it never puts a failure under one that is absent, or that matters less.
func (e *Endpoint) CauseOf(c Check) string {
	if c.Status != Fail || c.Cause == "" {
		return ""
	}
	at := slices.IndexFunc(e.Checks, func(other Check) bool { return other.ID == c.Cause })
	if at < 0 {
		return ""
	}
	cause := &e.Checks[at]
	// Refusing a cause that has a cause also rules out the check itself, and every cycle.
	invalid := cause.Status != Fail || cause.Cause != ""
	mattersLess := cause.Level == Should && c.Level != Should || cause.waived() && !c.waived()
	if invalid || mattersLess {
		return ""
	}
	return c.Cause
}

// followersOf is the checks that fail because this one does. Like all that renders, it needs a cleaned endpoint.
func (e *Endpoint) followersOf(c *Check) []*Check {
	var followers []*Check
	for i := range e.Checks {
		if other := &e.Checks[i]; other.Cause != "" && other.Cause == c.ID {
			followers = append(followers, other)
		}
	}
	return followers
}

// followersShown is enough for one cause to name every check that it breaks.
const followersShown = 30

// consequences names the checks that follow from the failure, on any of its endpoints.
func (f failure) consequences() document.Facts {
	var names []string
	for _, follower := range f.Followers {
		names = appendNew(names, follower.ID)
	}
	if len(names) == 0 {
		return nil
	}
	for i, id := range names {
		if !slices.ContainsFunc(f.Followers, func(c *Check) bool { return c.ID == id && !c.waived() }) {
			names[i] += " (waived)"
		}
	}
	count := prose.Count(len(names), "more failed check")
	if len(f.Endpoints) > 1 {
		count += " among these endpoints"
	}
	return document.Facts{{Label: "Explains", Text: count + ": " + prose.List(names, followersShown)}}
}

// withCause puts the name of the check's cause, if it has one, before a text about the check.
func (c *Check) withCause(text string) string {
	if c.Cause == "" {
		return text
	}
	return joinNonEmpty(": ", "Follows from "+c.Cause, text)
}

// findingCount is such as "3 findings, 1 of them advisory". It is empty if each failed check is a finding of its own.
func findingCount(endpoints ...Endpoint) string {
	failures := highlightsOf(endpoints...).Failures
	if !slices.ContainsFunc(failures, func(f failure) bool { return len(f.Followers) > 0 }) {
		return ""
	}
	text := prose.Count(len(failures), "finding")
	if advisory := slices.DeleteFunc(failures, func(f failure) bool { return f.Level != Should }); len(advisory) > 0 {
		text += fmt.Sprintf(", %d of them advisory", len(advisory))
	}
	return text
}

// failureCount is the sentence that counts the findings and the failed musts, or is empty if no must failed.
func failureCount(endpoints ...Endpoint) string {
	var failed, waived int
	for _, e := range endpoints {
		for _, check := range e.Checks {
			if check.Status == Fail && check.Level != Should {
				failed++
				if check.waived() {
					waived++
				}
			}
		}
	}
	if failed == 0 {
		return ""
	}
	const caveat = " A waiver does not change the verdict."
	checks, findings := prose.Count(failed, "required check")+" failed", findingCount(endpoints...)
	switch {
	case findings == "" && waived == 0:
		return checks + "."
	case findings == "":
		return fmt.Sprintf("%s (%d waived).", checks, waived) + caveat
	case waived == 0:
		return fmt.Sprintf("%s (%s).", findings, checks)
	}
	return fmt.Sprintf("%s (%s, %d waived).", findings, checks, waived) + caveat
}
