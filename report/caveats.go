package report

import (
	"fmt"
	"slices"

	"github.com/hookconform/hookconform/report/internal/prose"
)

// caveats are the conditions on which verdicts rest: what was taken on an owner's word, and rules that are not the provider's.
// Every format shows them beside the verdict.
func caveats(endpoints ...Endpoint) []string {
	var found remarks
	for _, e := range endpoints {
		found.add(e.Profile.caveat(e.Provider), e.Name, "")
		if scan := e.scan(); scan != nil && scan.ByOwner {
			found.add("The source check is the owner's statement: the owner ran the scan, and this run did not see the source.", e.Name, "")
		}
	}
	list := sentences(found.list, len(endpoints))
	if text := declaration(endpoints...); text != "" {
		list = append(list, text)
	}
	return list
}

func (l Lineage) caveat(provider string) string {
	switch {
	case len(l.Relaxed) > 0:
		return fmt.Sprintf("This is not a verdict by the rules of %s: the profile relaxes %s.", provider, prose.List(l.Relaxed, namesShown))
	case l.Origin == ChangedProfile:
		return fmt.Sprintf("The profile is a file of the user's, and not the built-in one for %s.", provider)
	}
	return ""
}

// scan is the reading of the source that any of the endpoint's results rests on, or nil.
func (e *Endpoint) scan() *Scan {
	if i := slices.IndexFunc(e.Checks, func(c Check) bool { return c.Scan != nil }); i >= 0 {
		return e.Checks[i].Scan
	}
	return nil
}

// declaration says which of the endpoints were judged on their owner's word, or is empty if none was.
func declaration(endpoints ...Endpoint) string {
	var names []string
	for _, e := range endpoints {
		if e.EffectsIdempotent {
			names = append(names, e.Name)
		}
	}
	owner := "The owner declares"
	switch {
	case len(names) == 0:
		return ""
	case len(names) > 1:
		owner = "The owners of " + prose.List(names, namesShown) + " declare"
	case len(endpoints) > 1:
		owner = "The owner of " + names[0] + " declares"
	}
	return owner + " that the work is idempotent (an upsert), so it was judged by the state that it left, not by how often it ran."
}
