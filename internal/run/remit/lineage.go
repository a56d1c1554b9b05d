package remit

import (
	"maps"
	"slices"
	"sync"

	"github.com/hookconform/hookconform/internal/provider/profile"
	"github.com/hookconform/hookconform/internal/suite"
	"github.com/hookconform/hookconform/report"
)

// freeKeys may differ from a built-in profile without changing what any of its musts demands. Whether a must still
// applies is worked out apart. Every other key is part of the provider's rules, and so is any that is added to the format.
var freeKeys = []string{
	"name", "title", "aliases", "source", "weaknesses", "assumptions", "options", "vectors", "levels",
	"headers", "events", "signature.secret_prefix", "delivery.addresses", "retry.waits", "retry.headers",
	"retry.stop_disables", "retry.honour_retry_after",
}

// LineageOf says how a profile, with its options but without the user's payloads, stands to the built-in one of its name.
func LineageOf(p *profile.Profile, checks *suite.Suite) report.Lineage {
	plain := profile.Namesake(p.Name, nil)
	switch {
	case plain == nil:
		return report.Lineage{Origin: report.CustomProfile, Options: optionsBeside(p, p)}
	case plain.Digest == p.Digest:
		return report.Lineage{Origin: report.BuiltInProfile}
	}
	lineage := report.Lineage{Origin: report.BuiltInProfile, Options: optionsBeside(p, plain), Relaxed: droppedMusts(p, plain, checks)}
	if lineage.Changed = p.Differences(profile.Namesake(p.Name, p.Chosen())); len(lineage.Changed) > 0 {
		lineage.Origin = report.ChangedProfile
	}
	open := maps.Clone(p.Chosen())
	maps.DeleteFunc(open, func(name, _ string) bool { return plain.Options[name].Binding })
	rules := profile.Namesake(p.Name, open)
	for _, key := range p.Differences(rules) {
		stricter := key == "delivery.timeout" && p.Delivery.Timeout < rules.Delivery.Timeout
		if !stricter && !slices.Contains(freeKeys, key) {
			lineage.Relaxed = append(lineage.Relaxed, key)
		}
	}
	return lineage
}

// dropped has the droppedMusts of each profile by its digest, since the endpoints of a fleet share a few profiles.
var dropped sync.Map

// droppedMusts lists the built-in checks that one profile no longer demands, and another does.
func droppedMusts(p, builtIn *profile.Profile, checks *suite.Suite) (ids []string) {
	if known, ok := dropped.Load(p.Digest); ok {
		return slices.Clone(known.([]string))
	}
	for _, spec := range checks.Checks {
		if !spec.Custom && !demands(p, spec, checks) && demands(builtIn, spec, checks) {
			ids = append(ids, spec.ID)
		}
	}
	dropped.Store(p.Digest, slices.Clone(ids))
	return ids
}

// optionsBeside are those of a profile's options whose values are not the defaults of another.
func optionsBeside(p, defaults *profile.Profile) (options map[string]string) {
	for name, value := range p.Chosen() {
		usual, known := defaults.Options[name]
		if !known {
			usual = p.Options[name]
		}
		if value != usual.Default {
			if options == nil {
				options = map[string]string{}
			}
			options[name] = value
		}
	}
	return options
}
