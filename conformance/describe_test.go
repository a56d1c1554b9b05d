package conformance

import (
	"testing"

	"github.com/stretchr/testify/assert"

	"github.com/hookconform/hookconform/report"
)

func TestOnlyACauseGivesAdviceAndItComesFirst(t *testing.T) {
	endpoint := &report.Endpoint{Checks: []report.Check{
		{ID: "retry.hang-up", Level: report.Must, Status: report.Fail, Message: "3 effects", Fix: "Other advice.", Cause: "idempotency.copy"},
		{ID: "idempotency.copy", Level: report.Must, Status: report.Fail, Message: "2 effects", Fix: "Deduplicate."},
	}}
	var texts []string
	for _, check := range causesFirst(endpoint) {
		texts = append(texts, describe(endpoint, check, 7))
	}
	assert.Equal(t, []string{
		"fail (must): 2 effects\nHow to fix it: Deduplicate.\n" +
			"To repeat it: Only: []string{\"idempotency.copy\"}, Seed: 7\nIt also explains: retry.hang-up",
		"fail (must): follows from idempotency.copy: 3 effects",
	}, texts)
}
