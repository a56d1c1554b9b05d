package certificate

import (
	"errors"
	"fmt"
	"slices"

	"github.com/hookconform/hookconform/internal/suite"
	"github.com/hookconform/hookconform/internal/support/configkey"
	"github.com/hookconform/hookconform/internal/support/suggest"
	"github.com/hookconform/hookconform/report"
)

// checkRun refuses a run that is only a part, or that was held to other scenarios.
func checkRun(r *report.Report, builtIn *suite.Suite) error {
	switch {
	case r.Interrupted:
		return errors.New("the run was interrupted")
	case r.Shard != nil:
		return fmt.Errorf("the report is shard %d of %d; join the shards with report merge first", r.Shard.Index, r.Shard.Count)
	case r.Suite.Version != builtIn.Version || r.Suite.Digest != builtIn.Digest:
		return fmt.Errorf("the run used another suite than this hookconform's; certify with the version that made the report (%.40q), or run again", r.ToolVersion)
	}
	return nil
}

func chooseEndpoint(r *report.Report, name string, wording configkey.Wording) (*report.Endpoint, error) {
	var names []string
	var chosen []*report.Endpoint
	for i, endpoint := range r.Endpoints {
		names = append(names, endpoint.Name)
		if name == "" || endpoint.Name == name {
			chosen = append(chosen, &r.Endpoints[i])
		}
	}
	switch {
	case len(chosen) == 1:
		return chosen[0], nil
	case len(names) == 0:
		return nil, errors.New("the report holds no endpoint")
	case name == "":
		return nil, fmt.Errorf("the report holds %d endpoints; name one with %s", len(names), wording.Of(endpointKey))
	case len(chosen) == 0:
		return nil, fmt.Errorf("the report holds no endpoint named %q%s", name, suggest.Hint(name, names))
	}
	return nil, fmt.Errorf("the report holds %d endpoints named %q", len(chosen), name)
}

// checkConformant trusts no saved verdict, and names the first thing that stands in the way.
func checkConformant(endpoint *report.Endpoint) error {
	if endpoint.Unreachable || endpoint.Interrupted || endpoint.Untestable {
		return errors.New("the endpoint's run was not finished")
	}
	obstacles := []struct {
		problem string
		applies func(report.Check) bool
	}{
		{"is waived, and a waived must blocks a certificate", func(c report.Check) bool {
			return c.Waiver != nil && c.Waiver.State == report.WaiverActive
		}},
		{"failed", func(c report.Check) bool { return c.Status == report.Fail }},
		{"was left out of the run", func(c report.Check) bool { return c.Deselected && c.Status != report.NotApplicable }},
		{"was not decided", func(c report.Check) bool {
			return c.Status == report.Inconclusive || c.Status == report.Skipped && !c.Extended
		}},
	}
	for _, obstacle := range obstacles {
		at := slices.IndexFunc(endpoint.Checks, func(c report.Check) bool { return c.Level == report.Must && obstacle.applies(c) })
		if at >= 0 {
			return fmt.Errorf("the must %q %s", endpoint.Checks[at].ID, obstacle.problem)
		}
	}
	if endpoint.Scope == nil {
		return errors.New("the report does not say what narrowed the run; run again with this hookconform")
	}
	saved := endpoint.Verdict
	switch endpoint.Judge(); {
	case endpoint.Verdict != report.Conformant:
		return fmt.Errorf("the endpoint is %s", endpoint.Verdict)
	case saved != report.Conformant:
		return fmt.Errorf("the report says that the endpoint is %s, which its checks do not show, so it has been edited", saved)
	}
	return nil
}
