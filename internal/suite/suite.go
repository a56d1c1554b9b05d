// Package suite is the catalogue of checks, read from the Gherkin features.
package suite

import (
	"cmp"
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/hookconform/hookconform/internal/check/ledger"
	"github.com/hookconform/hookconform/internal/provider/profile"
	"github.com/hookconform/hookconform/internal/support/suggest"
	"github.com/hookconform/hookconform/report"
)

// version changes whenever a released suite gains a check or a check gets stricter.
const version = "2"

// Phase says when a check runs. Phases run in this order.
type Phase int

// The phases. Genuine traffic comes first, so that an endpoint which forgeries
// crash or lock up is still judged on the rest.
const (
	Genuine  Phase = iota // side by side
	Serial                // one at a time
	Hostile               // side by side
	Quiet                 // with nothing else of ours running
	Late                  // one at a time, with as much of the run behind it as can be had before a restart
	Restarts              // one at a time
	Last                  // looks back over the whole run
)

// Rule is something that a provider may or may not hold endpoints to. The check that is tagged with it decides which.
type Rule string

// The rules that other checks depend on.
const (
	OldTimestamps    Rule = "old-timestamps"
	FutureTimestamps Rule = "future-timestamps"
	// ResignedRetries is that a retry comes with a new time and signature.
	ResignedRetries Rule = "resigned-retries"
)

// Suite is the built-in checks, followed by the user's own.
type Suite struct {
	Checks  []Check
	Version string
	// Digest covers the built-in features.
	Digest string
}

// Check is one scenario and what is written about it.
type Check struct {
	ID, Group, Title string
	Basis, Why, Fix  string
	Gherkin          string
	Level            report.Level
	Extended, Custom bool
	Phase            Phase
	File             *File
	Steps            []Step
	// Runs is how many times the scenario runs: once, or once for each row of its examples.
	Runs int
	// Audits lists the symptoms that are this check's finding wherever in the run they show.
	Audits []ledger.Symptom
	// Follows lists the checks whose failure could explain this one's, most basic first.
	Follows []string
	// basic marks the checks that the user's own follow.
	basic bool
	rule  Rule
	// advice replaces Why and Fix for a failure with another symptom than the one that they explain.
	advice map[ledger.Symptom]*Advice
	// hardening keeps a should from being raised along with its group.
	hardening bool
}

// Advice says why a failure matters, and how to mend it.
type Advice struct{ Why, Fix string }

// AdviceFor fits the check's advice to what was seen.
func (c Check) AdviceFor(symptom ledger.Symptom) Advice {
	if special := c.advice[symptom]; special != nil {
		return Advice{Why: cmp.Or(special.Why, c.Why), Fix: cmp.Or(special.Fix, c.Fix)}
	}
	return Advice{Why: c.Why, Fix: c.Fix}
}

// File is a feature file's name and text.
type File struct {
	Name string
	Text []byte
}

// Step is one step of a scenario, with the first cell of each row of its table.
type Step struct {
	Text string
	Rows []string
	Line int
	// Own marks a step that the user's Go program defines.
	Own bool
}

// Tag is the Gherkin tag that selects the check.
func (c Check) Tag() string { return idTag + c.ID }

// HasOwnSteps reports whether the scenario uses a step that the user's Go program defines.
func (c Check) HasOwnSteps() bool {
	return slices.ContainsFunc(c.Steps, func(step Step) bool { return step.Own })
}

// LevelFor gives the check's level under a provider's rules, and whether it applies at all.
func (c Check) LevelFor(p *profile.Profile) (level report.Level, applies bool) {
	switch override := p.Level(c.ID); {
	case override == string(report.NotApplicable):
		return c.Level, false
	case override == "", c.hardening && p.Levels[c.ID] == "":
		return c.Level, true
	default:
		return report.Level(override), true
	}
}

// Binds reports whether a provider holds endpoints to a rule, as opposed to our advising it.
func (s *Suite) Binds(p *profile.Profile, rule Rule) bool {
	return slices.ContainsFunc(s.Checks, func(c Check) bool {
		level, _ := c.LevelFor(p)
		return c.rule == rule && level == report.Must
	})
}

// Find returns the check with that id.
func (s *Suite) Find(id string) (Check, error) {
	if i := slices.IndexFunc(s.Checks, func(c Check) bool { return c.ID == id }); i >= 0 {
		return s.Checks[i], nil
	}
	return Check{}, fmt.Errorf("there is no check %q%s", id, suggest.Hint(id, s.Names()))
}

// Select returns the ids of the checks that lists of groups and ids choose. An empty only means all.
func (s *Suite) Select(only, skip []string) (map[string]bool, error) {
	if err := s.CheckNames(slices.Concat(only, skip)); err != nil {
		return nil, err
	}
	selected := map[string]bool{}
	for _, check := range s.Checks {
		if (len(only) == 0 || check.namedIn(only)) && !check.namedIn(skip) {
			selected[check.ID] = true
		}
	}
	if len(selected) == 0 {
		return nil, errors.New("the selection is empty: every check is left out")
	}
	return selected, nil
}

// CheckNames makes sure that each name is a group or a check's id.
func (s *Suite) CheckNames(names []string) error {
	known := s.Names()
	for _, name := range names {
		if !slices.Contains(known, name) {
			return fmt.Errorf("there is no check or group %q%s", name, suggest.Hint(name, known))
		}
	}
	return nil
}

// Names lists every check id and group.
func (s *Suite) Names() (names []string) {
	for _, check := range s.Checks {
		names = append(names, check.ID, check.Group)
	}
	return names
}

func (c Check) namedIn(names []string) bool {
	return slices.Contains(names, c.ID) || slices.Contains(names, c.Group)
}

func groupOf(id string) string {
	group, _, _ := strings.Cut(id, ".")
	return group
}
