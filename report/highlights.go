package report

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"github.com/hookconform/hookconform/report/internal/document"
	"github.com/hookconform/hookconform/report/internal/prose"
)

// highlights are what a reader has to know about some endpoints, most urgent first.
// What several checks or endpoints have in common is said once.
type highlights struct {
	Problems     []remark
	Failures     []failure
	Inconclusive []remark
	Waivers      []remark
	Skipped      []remark
	Notes        []remark
	Weaknesses   []remark
}

// remark is one statement, and the checks and endpoints that it is about.
type remark struct {
	Text      string
	Checks    []string
	Endpoints []string
}

// failure is a finding: a failed check that follows from no other, with the evidence of the first of its endpoints.
type failure struct {
	*Check
	Endpoints []string
	// Followers are the checks that fail because it does, on all of its endpoints.
	Followers []*Check
}

func (e *Endpoint) failureOf(c *Check) failure {
	return failure{c, []string{e.Name}, e.followersOf(c)}
}

func highlightsOf(endpoints ...Endpoint) highlights {
	var problems, blocking, inconclusive, waivers, skipped, notes, weaknesses remarks
	var failures []failure
	for _, e := range endpoints {
		problems.add(e.Problem, e.Name, "")
		for _, note := range e.Notes {
			notes.add(note, e.Name, "")
		}
		for _, weakness := range e.Profile.Weaknesses {
			weaknesses.add(e.providerTitle()+": "+weakness, e.Name, "")
		}
		for i := range e.Checks {
			check := &e.Checks[i]
			waivers.add(check.waiverWarning(), e.Name, check.ID)
			message := cmp.Or(check.Message, "no reason was recorded")
			switch {
			case check.Cause != "": // its cause names it
			case check.Status == Fail:
				failures = addFailure(failures, e.failureOf(check))
			case check.Status == Skipped && !check.Deselected:
				skipped.add(message, e.Name, check.ID)
			case check.Status != Inconclusive:
			case problems.has(message):
				problems.add(message, e.Name, check.ID)
			case obstructs(*check) || blocking.has(message):
				blocking.add(message, e.Name, check.ID)
			default:
				inconclusive.add(message, e.Name, check.ID)
			}
		}
	}
	slices.SortStableFunc(failures, func(a, b failure) int { return a.urgency() - b.urgency() })
	blocking.merge(inconclusive)
	// A problem matters more than the names of the checks that it stopped.
	for i, problem := range problems.list {
		if len(problem.Checks) > 0 {
			problems.list[i].Text += " (" + prose.Count(len(problem.Checks), "check") + " left undecided)"
			problems.list[i].Checks = nil
		}
	}
	return highlights{problems.list, failures, blocking.list, waivers.list, skipped.list, notes.list, weaknesses.list}
}

// skippedByGroup counts the checks that lacked a hook, as in "retry (2), rotation (5)".
func (found highlights) skippedByGroup() string {
	var groups []string
	ids := map[string][]string{}
	for _, remark := range found.Skipped {
		for _, id := range remark.Checks {
			group, _, _ := strings.Cut(id, ".")
			groups, ids[group] = appendNew(groups, group), appendNew(ids[group], id)
		}
	}
	for i, group := range groups {
		groups[i] = fmt.Sprintf("%s (%d)", group, len(ids[group]))
	}
	return strings.Join(groups, ", ")
}

func addFailure(failures []failure, found failure) []failure {
	for i, known := range failures {
		if known.ID == found.ID && known.Level == found.Level && known.waiverText() == found.waiverText() {
			failures[i].Endpoints = append(failures[i].Endpoints, found.Endpoints...)
			failures[i].Followers = append(failures[i].Followers, found.Followers...)
			return failures
		}
	}
	return append(failures, found)
}

// urgency puts musts before shoulds, and waived failures last.
func (c *Check) urgency() int {
	rank := 0
	if c.Level == Should {
		rank++
	}
	if c.waived() {
		rank += 2
	}
	return rank
}

// waiverText describes the check's waiver, if it has one.
func (c *Check) waiverText() string {
	switch {
	case c.Waiver == nil:
		return ""
	case c.Waiver.State == WaiverExpired:
		return fmt.Sprintf("The waiver expired on %s: %s", c.Waiver.Expires, c.Waiver.Reason)
	case c.Waiver.State == WaiverUnneeded:
		return "The waiver is no longer needed; remove it: " + c.Waiver.Reason
	}
	return fmt.Sprintf("Waived until %s: %s", c.Waiver.Expires, c.Waiver.Reason)
}

// waiverWarning is the waiverText of a waiver that needs the user's attention.
func (c *Check) waiverWarning() string {
	if c.Waiver == nil || c.Waiver.State == WaiverActive {
		return ""
	}
	return c.waiverText()
}

// remarks gathers statements in the order in which they first appear.
type remarks struct {
	list  []remark
	index map[string]int
}

func (r *remarks) has(text string) bool {
	_, ok := r.index[text]
	return ok
}

func (r *remarks) add(text, endpoint, check string) {
	if text == "" {
		return
	}
	if !r.has(text) {
		if r.index == nil {
			r.index = map[string]int{}
		}
		r.index[text] = len(r.list)
		r.list = append(r.list, remark{Text: text})
	}
	remark := &r.list[r.index[text]]
	remark.Endpoints = appendNew(remark.Endpoints, endpoint)
	remark.Checks = appendNew(remark.Checks, check)
}

func (r *remarks) merge(other remarks) {
	for _, remark := range other.list {
		for _, endpoint := range remark.Endpoints {
			r.add(remark.Text, endpoint, "")
		}
		for _, check := range remark.Checks {
			r.add(remark.Text, "", check)
		}
	}
}

func appendNew(list []string, item string) []string {
	if item == "" || slices.Contains(list, item) {
		return list
	}
	return append(list, item)
}

// How many checks or endpoints a remark names before it counts the rest.
const namesShown = 4

// subject says what the remark is about, for a report of so many endpoints.
func (r remark) subject(endpoints int) string {
	checks := prose.List(r.Checks, namesShown)
	if len(r.Endpoints) >= endpoints {
		return checks
	}
	names := prose.List(r.Endpoints, namesShown)
	if checks == "" {
		return names
	}
	return checks + " (" + names + ")"
}

// sentence is the remark with its subject in front.
func (r remark) sentence(endpoints int) string {
	if subject := r.subject(endpoints); subject != "" {
		return subject + ": " + r.Text
	}
	return r.Text
}

// facts is all that is said about the failure in a report of so many endpoints.
func (f failure) facts(endpoints int) document.Facts {
	return slices.Concat(f.whereabouts(endpoints), f.explanation(), f.consequences())
}

// whereabouts says on which of so many endpoints the check failed, and whose evidence is shown.
func (f failure) whereabouts(endpoints int) document.Facts {
	if endpoints == 1 {
		return nil
	}
	text := f.Endpoints[0]
	if len(f.Endpoints) > 1 {
		text += " (shown here), " + prose.List(f.Endpoints[1:], namesShown)
	}
	return document.Facts{{Label: "Endpoint", Text: text}}
}
