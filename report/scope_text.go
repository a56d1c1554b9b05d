package report

import (
	"fmt"
	"maps"
	"slices"
	"strings"

	"github.com/hookconform/hookconform/report/internal/prose"
)

// listedMost is enough to name all the event types of a built-in provider.
const listedMost = 20

// ScopeFact is one thing that narrows a run, in words.
type ScopeFact struct {
	Label string `json:"label"`
	Text  string `json:"text"`
}

// ScopeFacts words what narrows the endpoint's run, as reports and certificates show it.
// It is empty for a report from a version that did not record that.
func (e *Endpoint) ScopeFacts() []ScopeFact {
	if e.Scope == nil {
		return nil
	}
	facts := []ScopeFact{
		{"Rules", e.Profile.rules(e.Provider)},
		{"Events", e.Scope.events()},
		{"Probe", e.Scope.probe()},
		{"Timing", e.timingScope()},
		{"Source", e.scan().scope()},
		{"Left out", prose.List(e.deselected(), listedMost)},
	}
	if e.Scope.Launched {
		facts = append(facts, ScopeFact{"Target", "a copy that the run launched, not a deployment"})
	}
	if aside := e.Scope.SetAside; len(aside) > 0 {
		facts = append(facts, ScopeFact{"Set aside", prose.List(aside, listedMost) + " (required by the provider, but not applicable in this run)"})
	}
	return slices.DeleteFunc(facts, func(f ScopeFact) bool { return f.Text == "" })
}

func (e *Endpoint) scopeRemarks() []remark {
	var list []remark
	for _, fact := range e.ScopeFacts() {
		list = append(list, remark{Text: fact.Label + ": " + fact.Text})
	}
	return list
}

// deselected names what the user left out: a group, if that is all of it, or else the checks.
func (e *Endpoint) deselected() (names []string) {
	selected := selectedGroups(*e)
	for _, c := range e.Checks {
		if c.Deselected && slices.Contains(selected, c.Group) {
			names = append(names, c.ID)
		} else if c.Deselected {
			names = appendNew(names, c.Group)
		}
	}
	return names
}

func (l Lineage) isUsers() bool { return l.Origin == ChangedProfile || l.Origin == CustomProfile }

func (l Lineage) rules(provider string) string {
	text := "the built-in profile for " + provider
	switch {
	case l.Origin == CustomProfile:
		text = "a custom profile, since " + provider + " is not a built-in provider"
	case l.Origin == ChangedProfile && len(l.Changed) > 0:
		text = "not " + text + ", but a file that changes " + prose.List(l.Changed, listedMost)
	case l.Origin != BuiltInProfile:
		text = "not " + text
	}
	var options []string
	for _, name := range slices.Sorted(maps.Keys(l.Options)) {
		options = append(options, name+"="+l.Options[name])
	}
	if len(options) > 0 {
		text += "; options " + prose.List(options, listedMost)
	}
	if len(l.Payloads) > 0 {
		text += "; the user's own payloads for " + prose.List(l.Payloads, listedMost)
	}
	return text
}

func (s *Scope) events() string {
	if len(s.EventsLeftOut) > 0 {
		return fmt.Sprintf("only %s (%s left out)", prose.List(s.Events, listedMost), prose.Count(len(s.EventsLeftOut), "type"))
	}
	return "every type in the profile: " + prose.List(s.Events, listedMost)
}

var probeKinds = map[string]string{
	"url":        "a URL that the owner provides",
	"command":    "a command that the owner provides",
	"sql":        "a SQL query on the endpoint's database",
	"log":        "a pattern in the endpoint's log",
	"downstream": "the endpoint's calls to a downstream service that the run hosted",
	"function":   "a Go function that the owner provides",
	"none":       "none, so no effect was seen",
}

func (s *Scope) probe() string {
	if text, known := probeKinds[s.Probe]; known {
		return text
	}
	return s.Probe
}

func (e *Endpoint) timingScope() string {
	resolution := "a resolution of " + prose.Nanoseconds(e.Scope.TimingResolutionNS)
	// The measurement is the only core check that can rest on a scan.
	if slices.ContainsFunc(e.Checks, func(c Check) bool { return c.Status == Pass && c.Scan != nil && !c.Extended }) {
		return "the measurement did not reach " + resolution + ", so the result rests on the source check"
	}
	if bound := e.timingBound(); bound != "" {
		return "measured to " + resolution + "; any leak is under " + bound
	}
	return "not shown to be constant, at " + resolution
}

func (s *Scan) scope() string {
	if s == nil {
		return ""
	}
	parts := []string{"scanned in this run", prose.Count(s.Files, "file")}
	if s.ByOwner {
		parts[0] = "the owner's statement, from a scan that the owner ran"
	}
	if s.Suppressed > 0 {
		parts = append(parts, prose.Count(s.Suppressed, "finding")+" suppressed")
	}
	return strings.Join(append(parts, s.Digest), "; ")
}
