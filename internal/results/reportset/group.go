package reportset

import (
	"cmp"
	"slices"
)

// Group is a change, and the ids of the checks that changed because of it.
type Group struct {
	Change
	Followers []string
}

// GroupByCause puts each check under its cause, if that has changed to the same status.
func GroupByCause(changes []Change) []Group {
	type move struct{ endpoint, check, after string }
	causes := map[move]bool{}
	for _, change := range changes {
		causes[move{change.Endpoint, change.Check, change.After}] = change.Check != "" && change.Cause == ""
	}
	var groups []Group
	followers := map[move][]string{}
	for _, change := range changes {
		if cause := (move{change.Endpoint, change.Cause, change.After}); causes[cause] {
			followers[cause] = append(followers[cause], change.Check)
		} else {
			groups = append(groups, Group{Change: change})
		}
	}
	for i, group := range groups {
		groups[i].Followers = followers[move{group.Endpoint, group.Check, group.After}]
	}
	if len(followers) > 0 {
		// Whole endpoints have no level, so they come first, and then musts before shoulds.
		slices.SortStableFunc(groups, func(a, b Group) int { return cmp.Compare(a.Level, b.Level) })
	}
	return groups
}
