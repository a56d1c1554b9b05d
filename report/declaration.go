package report

import "github.com/hookconform/hookconform/report/internal/prose"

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
