package fleet

import (
	"errors"
	"fmt"
	"io/fs"
	"slices"
	"strings"

	"go.yaml.in/yaml/v4"

	"github.com/hookconform/hookconform/harness"
	"github.com/hookconform/hookconform/internal/constanttime/sourcecheck"
	"github.com/hookconform/hookconform/internal/provider/profile"
	"github.com/hookconform/hookconform/internal/run/remit"
	"github.com/hookconform/hookconform/internal/suite"
	"github.com/hookconform/hookconform/internal/support/redact"
	"github.com/hookconform/hookconform/report"
)

const reusedNote = "This result was kept from an earlier run, which was resumed."

// resume returns the results in an earlier report that need no second run, by
// their configuration's digest, and gives the new run that report's seed.
// A report that does not exist yet has none, so one command can both start and resume.
func resume(path string, run *report.Report) (map[string]report.Endpoint, error) {
	if path == "" {
		return nil, nil
	}
	earlier, err := report.Load(path)
	switch {
	case errors.Is(err, fs.ErrNotExist):
		return nil, nil
	case err != nil:
		return nil, fmt.Errorf("cannot resume: %w", err)
	case run.Seed != 0 && run.Seed != earlier.Seed:
		return nil, fmt.Errorf("cannot resume: %s has the seed %d, and this run has %d", path, earlier.Seed, run.Seed)
	}
	run.Seed = earlier.Seed
	if earlier.Suite != run.Suite || earlier.ToolVersion != run.ToolVersion {
		return nil, nil
	}
	finished := map[string]report.Endpoint{}
	for _, endpoint := range earlier.Endpoints {
		// A problem, such as a wrong secret, may have been mended without a change to the configuration.
		if endpoint.Interrupted || endpoint.Unreachable || endpoint.Untestable || endpoint.Problem != "" {
			continue
		}
		if !slices.Contains(endpoint.Notes, reusedNote) {
			endpoint.Notes = append(endpoint.Notes, reusedNote)
		}
		finished[endpoint.ConfigDigest] = endpoint
	}
	return finished, nil
}

// reuse takes an earlier result for the member's, unless its checks are not the ones that these settings call for.
// What can be worked out again is, since the file may have been edited.
func (m *member) reuse(earlier report.Endpoint, checks *suite.Suite) bool {
	remit.Record(&earlier, m.endpoint, m.profile, checks)
	selected, err := checks.Select(m.endpoint.Only, m.endpoint.Skip)
	leftOut := func(c report.Check) bool { return c.Deselected && selected[c.ID] }
	if err != nil || slices.ContainsFunc(earlier.Checks, leftOut) || remit.Verify(&earlier, checks, m.profile) != nil {
		return false
	}
	m.result = earlier
	return true
}

// configDigest covers what decides a resolved endpoint's result: its settings, its
// profile and payloads, and the user's own scenarios. Reports are handed on, so
// it leaves out the secrets, headers and logins that could be guessed against it.
func configDigest(endpoint harness.Endpoint, provider *profile.Profile, checks *suite.Suite) (string, error) {
	endpoint.Waivers, endpoint.Rate = nil, 0
	for _, headers := range []*map[string]string{&endpoint.Headers, &endpoint.Effects.Headers, &endpoint.Prepare.Headers, &endpoint.Fail.Headers} {
		names := map[string]string{}
		for name := range *headers {
			names[name] = ""
		}
		*headers = names
	}
	// Marshalling leaves out the signing secrets, as a file does.
	written, err := yaml.Marshal(endpoint)
	if err != nil {
		return "", err
	}
	var content strings.Builder
	fmt.Fprintln(&content, redact.Logins(string(written)), provider.Digest, endpoint.PreviousSecret != "", endpoint.RetiredSecret != "",
		endpoint.Effects.Func != nil, endpoint.Prepare.Func != nil, endpoint.Fail.Func != nil, endpoint.Restart != nil, endpoint.Output != nil)
	// Reading the owner's scan here also finds a wrong file before anything is sent.
	if endpoint.SourceReport != "" {
		scan, err := sourcecheck.ReadReport(endpoint.SourceReport)
		if err != nil {
			return "", locate(endpoint, err, "source_report")
		}
		fmt.Fprintln(&content, scan)
	}
	for _, check := range checks.Checks {
		if check.Custom {
			fmt.Fprintln(&content, check.ID, check.Level, check.Gherkin)
		}
	}
	return digest([]byte(content.String())), nil
}
