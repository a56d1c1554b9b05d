package demo_test

import (
	"slices"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"

	"github.com/hookconform/hookconform/fixtures/receiver"
	"github.com/hookconform/hookconform/harness"
	"github.com/hookconform/hookconform/internal/demo"
	"github.com/hookconform/hookconform/internal/profile"
	"github.com/hookconform/hookconform/report"
)

// cell is one fault, a check that must catch it, and a provider.
type cell struct{ fault, check, provider string }

// matrix lists the timing cells last.
func matrix() (cells []cell) {
	for _, provider := range profile.Names() {
		for _, fault := range receiver.Faults() {
			for _, check := range append([]string{fault.Check}, fault.Also...) {
				if applies(check, provider) && !listed(harmless[fault.Name+" "+check], provider) {
					cells = append(cells, cell{fault.Name, check, provider})
				}
			}
		}
	}
	measured := func(c cell) bool { return c.check == "timing.measured" }
	return append(slices.DeleteFunc(slices.Clone(cells), measured), slices.DeleteFunc(cells, func(c cell) bool { return !measured(c) })...)
}

// lostEffects are the checks that wait out the settle time when they fail. Their faults work
// inline, so what is missing at the first look never comes, and any settle time gives the same result.
var lostEffects = []string{
	"delivery.effect", "delivery.burst", "idempotency.duplicate-acknowledged", "idempotency.distinct-events",
	"idempotency.same-second", "idempotency.same-type", "idempotency.returning-status", "retry.failed-in-flight",
	"idempotency.related-resources", "idempotency.forged-id",
	"retry.hang-up", "retry.late-first-arrival", "retry.failed-work", "retry.crash",
}

func settleFor(check string) time.Duration {
	switch {
	case slices.Contains(lostEffects, check):
		return 30 * time.Millisecond
	case check == "retry.crash-in-flight", check == "robustness.half-sent":
		// These also wait that long for the receiver to do something, so it cannot be short.
		return 4 * time.Second
	}
	return patient
}

func TestEachFaultIsCaughtByItsCheckOnEveryProvider(t *testing.T) {
	subtests := newPool(max(12, sleepers/3))
	defer subtests.wait()
	for _, c := range matrix() {
		// A measurement fills the cores, so it runs alone here as it does in a fleet.
		start := subtests.run
		if c.check == "timing.measured" {
			subtests.wait()
			start = func(t *testing.T, name string, test func(*testing.T)) { t.Run(name, test) }
		}
		start(t, c.fault+"/"+c.check+"/"+c.provider, func(t *testing.T) {
			result := run(t, demo.Options{Provider: c.provider, Faults: []string{c.fault}}, nil, func(e *harness.Endpoint) {
				e.Only, e.Settle, e.TimingBudget = []string{c.check}, settleFor(c.check), patient
			})
			check := checkOf(t, result, c.check)
			if assert.Equal(t, report.Fail, check.Status, check.Message) {
				assert.NotEmpty(t, check.Expected)
				assert.Equal(t, check.Level == report.Must, result.Verdict == report.Nonconformant)
			}
		})
	}
}

func TestTheMatrixCoversEveryCheckAndEveryFault(t *testing.T) {
	cells := matrix()
	for _, check := range loadSuite(t).Checks {
		assert.True(t, slices.ContainsFunc(cells, func(c cell) bool { return c.check == check.ID }), "no fault makes %s fail", check.ID)
	}
	for _, fault := range receiver.Faults() {
		assert.True(t, slices.ContainsFunc(cells, func(c cell) bool { return c.fault == fault.Name && c.check == fault.Check }), "%s is never tried", fault.Name)
	}
}

func TestTheDemoPlaysAProviderUnderWhichTheFaultShows(t *testing.T) {
	cells := matrix()
	for _, fault := range receiver.Faults() {
		providers, err := demo.Providers([]string{fault.Name})
		if assert.NoError(t, err) {
			assert.True(t, slices.Contains(cells, cell{fault.Name, fault.Check, providers[0]}), fault.Name)
		}
	}
}
