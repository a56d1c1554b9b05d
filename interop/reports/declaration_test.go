package reports

import (
	"testing"

	"github.com/stretchr/testify/assert"

	"github.com/hookconform/hookconform/internal/dev/reporttest"
	"github.com/hookconform/hookconform/report"
)

func TestTheOwnersDeclarationStandsBesideTheVerdict(t *testing.T) {
	counted, upsert := reporttest.Endpoint("counted", reporttest.Passed("delivery.accepted")), reporttest.Endpoint("acme", reporttest.Passed("delivery.accepted"))
	upsert.EffectsIdempotent = true
	other := upsert
	other.Name = "globex"
	for who, r := range map[string]*report.Report{
		"The owner declares":                 reporttest.Run(upsert),
		"The owner of acme declares":         reporttest.Run(counted, upsert),
		"The owners of acme, globex declare": reporttest.Run(upsert, counted, other),
	} {
		for format, text := range reporttest.ForPeople(t, r) {
			assert.Regexp(t, "required check that ran.{0,80}"+who+" that the work is idempotent", text, format)
		}
	}
	for format, text := range reporttest.ForPeople(t, reporttest.Run(counted)) {
		assert.NotContains(t, text, "The owner", format)
	}
	suites := junitSuites(t, reporttest.Run(counted, upsert))
	assert.Empty(t, suites[0].SystemOut)
	assert.Contains(t, suites[1].SystemOut, "The owner declares")
}
