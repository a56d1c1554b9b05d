package reportset

import (
	"cmp"
	"fmt"

	"github.com/hookconform/hookconform/report"
)

// Absent stands for the status of a check that a report does not hold.
const Absent report.Status = "absent"

// Change is a check whose status differs between two runs, or a whole endpoint that only one of them holds.
type Change struct {
	Endpoint string `json:"endpoint"`
	// Check is empty for a whole endpoint; Before and After are then its verdict, or "absent".
	Check   string       `json:"check,omitempty"`
	Level   report.Level `json:"level,omitempty"`
	Before  string       `json:"before"`
	After   string       `json:"after"`
	Message string       `json:"message,omitempty"`
	// Cause is the failed check that this one follows from or, if it fails no longer, followed from.
	Cause string `json:"cause,omitempty"`
}

// Difference is what changed from one run to the next.
type Difference struct {
	// Regressions are new failures, and passes that are passes no longer, for whatever reason.
	Regressions []Change `json:"regressions"`
	// Fixes are failures that became passes. A failure that was merely left out is no fix.
	Fixes []Change `json:"fixes"`
	Other []Change `json:"other"`
	// Notes name differences in how the runs were made, which may explain the changes.
	Notes []string `json:"notes"`
}

// Diff compares two runs. Endpoints are matched by name, or with each other if each run holds one for the same provider.
func Diff(before, after Part) (Difference, error) {
	d := Difference{Regressions: []Change{}, Fixes: []Change{}, Other: []Change{}, Notes: []string{}}
	earlier, err := byName(before)
	if err != nil {
		return d, err
	}
	if _, err := byName(after); err != nil {
		return d, err
	}
	if before.Suite != after.Suite {
		d.Notes = append(d.Notes, "the runs used different suites")
	}
	if after.Interrupted {
		d.Notes = append(d.Notes, "the later run was interrupted")
	}
	// A name defaults to something of the address, which may change with each deployment.
	if len(before.Endpoints) == 1 && len(after.Endpoints) == 1 && before.Endpoints[0].Provider == after.Endpoints[0].Provider {
		d.compare(before.Endpoints[0], after.Endpoints[0])
		return d, nil
	}
	for _, endpoint := range after.Endpoints {
		if old, known := earlier[endpoint.Name]; known {
			d.compare(old, endpoint)
			delete(earlier, endpoint.Name)
			continue
		}
		d.addEndpoint(Change{Endpoint: endpoint.Name, Before: string(Absent), After: string(endpoint.Verdict)}, holds(endpoint, report.Fail))
	}
	for _, endpoint := range before.Endpoints {
		if _, gone := earlier[endpoint.Name]; gone {
			d.addEndpoint(Change{Endpoint: endpoint.Name, Before: string(endpoint.Verdict), After: string(Absent)}, holds(endpoint, report.Pass))
		}
	}
	return d, nil
}

// byName refuses repeats, behind which a regression could hide.
func byName(part Part) (map[string]report.Endpoint, error) {
	endpoints := make(map[string]report.Endpoint, len(part.Endpoints))
	for _, endpoint := range part.Endpoints {
		if _, again := endpoints[endpoint.Name]; again {
			return nil, fmt.Errorf("%s holds the endpoint %.60q twice", part.Name, endpoint.Name)
		}
		if len(checksByID(endpoint)) != len(endpoint.Checks) {
			return nil, fmt.Errorf("%s holds a check twice for the endpoint %.60q", part.Name, endpoint.Name)
		}
		endpoints[endpoint.Name] = endpoint
	}
	return endpoints, nil
}

func checksByID(endpoint report.Endpoint) map[string]report.Check {
	byID := make(map[string]report.Check, len(endpoint.Checks))
	for _, check := range endpoint.Checks {
		byID[check.ID] = check
	}
	return byID
}

func holds(endpoint report.Endpoint, status report.Status) bool {
	for _, check := range endpoint.Checks {
		if check.Status == status {
			return true
		}
	}
	return false
}

func (d *Difference) addEndpoint(change Change, regression bool) {
	if regression {
		d.Regressions = append(d.Regressions, change)
	} else {
		d.Other = append(d.Other, change)
	}
}

func (d *Difference) compare(before, after report.Endpoint) {
	if before.Name != after.Name {
		d.Notes = append(d.Notes, fmt.Sprintf("%.60q is compared with %.60q, since each run holds one endpoint", before.Name, after.Name))
	}
	if before.Provider != after.Provider || before.Profile.Digest != after.Profile.Digest {
		d.Notes = append(d.Notes, fmt.Sprintf("the runs used different profiles for %.60q", after.Name))
	}
	if before.EffectsIdempotent != after.EffectsIdempotent {
		d.Notes = append(d.Notes, fmt.Sprintf("the owner of %.60q declared its work idempotent in only one of the runs", after.Name))
	}
	earlier, later := checksByID(before), checksByID(after)
	for _, check := range after.Checks {
		was, known := earlier[check.ID]
		if !known {
			was.Status = Absent
		}
		d.addCheck(after.Name, check, was.Status, cmp.Or(after.CauseOf(check), before.CauseOf(was)))
	}
	for _, check := range before.Checks {
		if _, kept := later[check.ID]; !kept {
			d.addCheck(after.Name, report.Check{ID: check.ID, Level: check.Level, Status: Absent}, check.Status, before.CauseOf(check))
		}
	}
}

func (d *Difference) addCheck(endpoint string, check report.Check, was report.Status, cause string) {
	change := Change{Endpoint: endpoint, Check: check.ID, Level: check.Level, Before: string(was), After: string(check.Status), Message: check.Message, Cause: cause}
	switch {
	case was == check.Status:
	case was == report.Pass, check.Status == report.Fail:
		d.Regressions = append(d.Regressions, change)
	case was == report.Fail && check.Status == report.Pass:
		d.Fixes = append(d.Fixes, change)
	default:
		d.Other = append(d.Other, change)
	}
}
