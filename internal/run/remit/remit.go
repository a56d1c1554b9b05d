// Package remit works out what an endpoint is held to: whose rules, which checks, and what narrows its run.
// The engine records that in the report. Certifying and resuming work it out again, and hold a saved report against it.
package remit

import (
	"cmp"
	"fmt"
	"maps"
	"slices"

	"github.com/hookconform/hookconform/harness"
	"github.com/hookconform/hookconform/internal/check"
	"github.com/hookconform/hookconform/internal/provider/profile"
	"github.com/hookconform/hookconform/internal/suite"
	"github.com/hookconform/hookconform/report"
	"github.com/hookconform/hookconform/steps"
)

// Record writes into a result, whose checks are final, all that narrows its run. p is the profile with the endpoint's payloads.
func Record(result *report.Endpoint, endpoint harness.Endpoint, p *profile.Profile, checks *suite.Suite) {
	plain := p.WithoutPayloads()
	result.Provider, result.EffectsIdempotent = p.Name, endpoint.Effects.Idempotent
	result.Profile = report.Profile{
		Title: p.Title, Version: p.Version, Digest: p.Digest, Source: p.Source,
		Weaknesses: p.Weaknesses, Assumptions: p.Assumptions, Lineage: LineageOf(plain, checks),
	}
	result.Profile.Payloads = slices.Sorted(maps.Keys(endpoint.Payloads))
	result.Scope = &report.Scope{
		Events: endpoint.Events, Probe: probeKind(endpoint.Effects), Launched: endpoint.Launch != nil,
		TimingResolutionNS: float64(endpoint.TimingResolution), SetAside: SetAside(result, plain, checks),
	}
	if len(endpoint.Events) == 0 {
		result.Scope.Events = p.EventTypes()
	}
	// A changed profile may lack types that its provider sends.
	for _, eventType := range slices.Concat(p.EventTypes(), cmp.Or(profile.Namesake(p.Name, p.Chosen()), p).EventTypes()) {
		if !slices.Contains(result.Scope.Events, eventType) && !slices.Contains(result.Scope.EventsLeftOut, eventType) {
			result.Scope.EventsLeftOut = append(result.Scope.EventsLeftOut, eventType)
		}
	}
}

func probeKind(effects harness.Effects) string {
	switch {
	case effects.Func != nil:
		return "function"
	case effects.Cmd != "":
		return "command"
	case effects.SQL != nil:
		return "sql"
	case effects.URL != "":
		return "url"
	case effects.Log != nil:
		return "log"
	case effects.Downstream != nil:
		return "downstream"
	}
	return "none"
}

// SetAside lists the musts that a result gives as not applicable, although the provider's scheme has room for them.
func SetAside(result *report.Endpoint, p *profile.Profile, checks *suite.Suite) (ids []string) {
	for _, c := range result.Checks {
		if c.Status != report.NotApplicable {
			continue
		}
		if spec, err := checks.Find(c.ID); err == nil && demands(p, spec, checks) {
			ids = append(ids, c.ID)
		}
	}
	return ids
}

// demands reports whether a check is a must that can apply under a profile.
func demands(p *profile.Profile, spec suite.Check, checks *suite.Suite) bool {
	level, _ := spec.LevelFor(p)
	return level == report.Must && steps.FitOf(spec, termsOf(p, checks)) != check.DoesNotApply
}

func termsOf(p *profile.Profile, checks *suite.Suite) check.Terms {
	return check.Terms{Profile: p, Binds: func(rule suite.Rule) bool { return checks.Binds(p, rule) }}
}

// Mismatch is a check that a saved report does not give as the profile does.
type Mismatch struct {
	// Level is the check's level under the profile.
	Level report.Level
	text  string
}

func (m *Mismatch) Error() string { return m.text }

// Verify makes sure that a saved result has every check of the suite, each once, at its proper level, and
// not applicable only where it can be under one of the profiles. The first gives the levels.
// An error that another profile could explain is a Mismatch.
func Verify(result *report.Endpoint, checks *suite.Suite, profiles ...*profile.Profile) error {
	reported := map[string]report.Check{}
	for _, c := range result.Checks {
		if _, again := reported[c.ID]; again {
			return fmt.Errorf("the check %q appears twice", c.ID)
		}
		reported[c.ID] = c
		if _, err := checks.Find(c.ID); err != nil && !c.Custom {
			return fmt.Errorf("the check %q is neither built in nor marked as custom", c.ID)
		}
	}
	exempt := check.TransportExemption(result.Scope.Launched, result.URL) != ""
	mayNotApply := func(spec suite.Check) bool {
		return slices.ContainsFunc(profiles, func(p *profile.Profile) bool {
			terms := termsOf(p, checks)
			terms.Upsert, terms.TransportExempt = result.EffectsIdempotent, exempt
			return steps.FitOf(spec, terms) != check.Applies
		})
	}
	var advisory error
	for _, spec := range checks.Checks {
		c, found := reported[spec.ID]
		level, applies := spec.LevelFor(profiles[0])
		mismatch := &Mismatch{Level: level}
		switch {
		case !found:
			return fmt.Errorf("the check %s is missing", spec.ID)
		case c.Extended != spec.Extended || c.Custom != spec.Custom:
			return fmt.Errorf("the check %s is not of the kind that the suite gives it", spec.ID)
		case c.Level != level && applies:
			mismatch.text = fmt.Sprintf("the check %s is a %s in the report, but a %s for this provider", spec.ID, c.Level, level)
		case c.Status == report.NotApplicable && !mayNotApply(spec):
			mismatch.text = fmt.Sprintf("the check %s is not applicable in the report, but it applies to this provider", spec.ID)
		default:
			continue
		}
		// A must is the graver news, and comes first.
		if level == report.Must {
			return mismatch
		}
		advisory = cmp.Or(advisory, error(mismatch))
	}
	return cmp.Or(advisory, findRelabelled(result.Checks))
}

// findRelabelled looks for a failure that was given another status. Only a failure says what was expected.
func findRelabelled(checks []report.Check) error {
	for _, c := range checks {
		if c.Status != report.Fail && c.Expected != "" {
			return fmt.Errorf("the check %q has the status %s, but the evidence of a failure, so the report has been edited", c.ID, c.Status)
		}
	}
	return nil
}
