package audit_test

import (
	"net/http"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/hookconform/hookconform/internal/check"
	"github.com/hookconform/hookconform/internal/check/audit"
	"github.com/hookconform/hookconform/internal/check/checktest"
	"github.com/hookconform/hookconform/internal/check/ledger"
	"github.com/hookconform/hookconform/internal/suite"
	"github.com/hookconform/hookconform/report"
)

// passed is a check that has seen nothing wrong by itself.
func passed(id string, audits ...ledger.Symptom) *check.Result {
	return &check.Result{Check: report.Check{Status: report.Pass}, Spec: suite.Check{ID: id, Level: report.Must, Audits: audits}}
}

// conclude delivers five plain events for another check, of which mishap strikes the third, and audits the run.
func conclude(t *testing.T, mishap func(*checktest.Endpoint, checktest.Request), results ...*check.Result) *audit.Auditor {
	t.Helper()
	endpoint, sent := new(checktest.Endpoint), 0
	endpoint.Answer = func(r checktest.Request) int {
		if sent++; sent == 3 && mishap != nil {
			mishap(endpoint, r)
			return http.StatusOK
		}
		return endpoint.Handle(r)
	}
	a := endpoint.Assess(t)
	for range 5 {
		_, err := a.Line.Courier("test.sender").Control(t.Context())
		require.NoError(t, err)
	}
	auditor := audit.New(a)
	auditor.Audit(t.Context())
	auditor.Conclude(results)
	return auditor
}

func lose(*checktest.Endpoint, checktest.Request) {}

func double(endpoint *checktest.Endpoint, r checktest.Request) {
	endpoint.Work(r)
	endpoint.Work(r)
}

func TestACleanRunKeepsItsPasses(t *testing.T) {
	answerer := passed("test.effect", ledger.Lost)
	conclude(t, nil, answerer)
	assert.Equal(t, report.Pass, answerer.Status)
	assert.Contains(t, answerer.Message, "The audit read 6 resources again")
}

func TestABreachGoesToTheCheckThatAnswersForItAndNotToTheOneThatMetIt(t *testing.T) {
	for symptom, mishap := range map[ledger.Symptom]func(*checktest.Endpoint, checktest.Request){ledger.Lost: lose, ledger.Doubled: double} {
		answerer, sender := passed("test.effect", ledger.Lost, ledger.Doubled), passed("test.sender")
		conclude(t, mishap, answerer, sender)
		assert.Equal(t, report.Fail, answerer.Status)
		assert.Equal(t, symptom, answerer.Symptom)
		assert.Contains(t, answerer.Message, "sent for test.sender")
		assert.Equal(t, report.Pass, sender.Status)
	}
}

func TestABreachWhoseCheckIsNotSelectedBecomesANote(t *testing.T) {
	notes := conclude(t, lose, passed("test.sender")).Notes()
	assert.Contains(t, strings.Join(notes, "\n"), "1 event had been acknowledged and had no effect")
}

func TestAFailureThatChanceExplainsIsWithdrawn(t *testing.T) {
	other := passed("test.other")
	other.Status, other.Symptom = report.Fail, ledger.Lost
	conclude(t, lose, passed("test.effect", ledger.Lost), other)
	assert.Equal(t, report.Inconclusive, other.Status)
	assert.Contains(t, other.Message, "lost at random too")
}
