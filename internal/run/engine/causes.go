package engine

import "github.com/hookconform/hookconform/report"

// setCauses ties each failure to the most basic failed check that it follows and that shows the same symptom.
// A must never follows a should, since mending advice is not required. The checks are in the order of the suite.
func (j *Job) setCauses(checks []report.Check) {
	failed := map[string]*report.Check{}
	for i := range checks {
		if checks[i].Status == report.Fail && j.results[checks[i].ID].Symptom != "" {
			failed[checks[i].ID] = &checks[i]
		}
	}
	direct := map[string]string{}
	for _, check := range j.options.Suite.Checks {
		for _, id := range check.Follows {
			own, other := failed[check.ID], failed[id]
			if own != nil && other != nil && j.results[id].Symptom == j.results[check.ID].Symptom && (other.Level == report.Must || own.Level == report.Should) {
				direct[check.ID] = id
				break
			}
		}
	}
	for id, cause := range direct {
		// The suite has no circles.
		for direct[cause] != "" {
			cause = direct[cause]
		}
		failed[id].Cause = cause
	}
}
