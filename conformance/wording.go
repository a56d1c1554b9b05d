package conformance

import (
	"reflect"
	"regexp"

	"github.com/hookconform/hookconform/harness"
	"github.com/hookconform/hookconform/internal/support/configkey"
	"github.com/hookconform/hookconform/report"
)

// nameFields rewrites the advice in a report for a caller who has no command line:
// "raise --settle" becomes "raise Endpoint.Settle".
func nameFields(result *report.Report) {
	fields := map[string]string{"--seed": "Seed"}
	for _, setting := range configkey.All(reflect.TypeFor[harness.Endpoint]()) {
		fields["--"+configkey.FlagName(setting.Key)] = "Endpoint." + setting.Field
	}
	flag := regexp.MustCompile(`--[a-z]+(-[a-z]+)*`)
	reword := func(text *string) {
		*text = flag.ReplaceAllStringFunc(*text, func(name string) string {
			if field, known := fields[name]; known {
				return field
			}
			return name
		})
	}
	for i := range result.Endpoints {
		endpoint := &result.Endpoints[i]
		reword(&endpoint.Problem)
		for j := range endpoint.Notes {
			reword(&endpoint.Notes[j])
		}
		for j := range endpoint.Checks {
			check := &endpoint.Checks[j]
			reword(&check.Message)
			reword(&check.Observed)
			reword(&check.Fix)
		}
	}
}
