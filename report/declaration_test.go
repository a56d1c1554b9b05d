package report_test

import (
	"testing"

	"github.com/stretchr/testify/assert"

	"github.com/hookconform/hookconform/report"
)

func TestTheOwnersDeclarationStandsBesideTheVerdict(t *testing.T) {
	counted, upsert := endpoint("counted", passed("delivery.accepted")), endpoint("acme", passed("delivery.accepted"))
	upsert.EffectsIdempotent = true
	other := upsert
	other.Name = "globex"
	for who, r := range map[string]*report.Report{
		"The owner declares":                 run(upsert),
		"The owner of acme declares":         run(counted, upsert),
		"The owners of acme, globex declare": run(upsert, counted, other),
	} {
		for format, text := range forPeople(t, r) {
			assert.Regexp(t, "required check that ran.{0,80}"+who+" that the work is idempotent", text, format)
		}
	}
	for format, text := range forPeople(t, run(counted)) {
		assert.NotContains(t, text, "The owner", format)
	}
	suites := junitSuites(t, run(counted, upsert))
	assert.Empty(t, suites[0].SystemOut)
	assert.Contains(t, suites[1].SystemOut, "The owner declares")
}
