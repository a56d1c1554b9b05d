package matrix_test

import (
	"hash/crc32"
	"slices"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"

	"github.com/hookconform/hookconform/fixtures/receiver"
	"github.com/hookconform/hookconform/harness"
	"github.com/hookconform/hookconform/internal/dev/testkit"
	"github.com/hookconform/hookconform/internal/provider/profile"
	"github.com/hookconform/hookconform/internal/run/demo"
	"github.com/hookconform/hookconform/report"
)

// cell is one fault, a check that must catch it, and a provider.
type cell struct{ fault, check, provider string }

// akin reports whether two cells differ at most in their provider, within one family.
func (c cell) akin(other cell) bool {
	return c.fault == other.fault && c.check == other.check && familyOf(c.provider) == familyOf(other.provider)
}

// matrix has a cell for every provider under which a check must catch a fault.
func matrix() (cells []cell) {
	for _, fault := range receiver.Faults() {
		for _, check := range append([]string{fault.Check}, fault.Also...) {
			for _, provider := range profile.Names() {
				if applies(check, provider) && !listed(harmless[fault.Name+" "+check], provider) {
					cells = append(cells, cell{fault.Name, check, provider})
				}
			}
		}
	}
	return cells
}

// onePerFamily keeps one cell of each family for each fault and check. The fault's name chooses it,
// so the faults spread over the family, and a new fault changes nothing for the others.
func onePerFamily(cells []cell) []cell {
	return slices.DeleteFunc(slices.Clone(cells), func(c cell) bool {
		kin := slices.DeleteFunc(slices.Clone(cells), func(other cell) bool { return !c.akin(other) })
		return c != kin[crc32.ChecksumIEEE([]byte(c.fault))%uint32(len(kin))]
	})
}

// lostEffects are the checks that wait out the settle time when they fail. Their faults work
// inline or stay down, so what is missing at the first look never comes, and any settle time gives the same result.
var lostEffects = []string{
	"delivery.effect", "delivery.burst", "idempotency.duplicate-acknowledged", "idempotency.distinct-events",
	"idempotency.same-second", "idempotency.same-type", "idempotency.returning-status", "retry.failed-in-flight",
	"idempotency.related-resources", "idempotency.forged-id",
	"retry.hang-up", "retry.late-first-arrival", "retry.failed-work", "retry.crash", "robustness.survives",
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

func (c cell) name() string { return c.fault + "/" + c.check + "/" + c.provider }

func (c cell) assertCaught(t *testing.T) {
	// Long waits, such as the audit's for interrupted work, pass at once for both sides.
	clock := new(leapingClock)
	result := run(t, demo.Options{Provider: c.provider, Faults: []string{c.fault}, Now: clock.Now}, clock, func(e *harness.Endpoint) {
		e.Only, e.Settle, e.TimingBudget = []string{c.check}, settleFor(c.check), patient
	})
	check := checkOf(t, result, c.check)
	if assert.Equal(t, report.Fail, check.Status, check.Message) {
		assert.NotEmpty(t, check.Expected)
		assert.Equal(t, check.Level == report.Must, result.Verdict == report.Nonconformant)
	}
}

func TestEachFaultIsCaughtByItsCheck(t *testing.T) {
	cells := matrix()
	if !testkit.Soaking() {
		cells = onePerFamily(cells)
	}
	var measured []cell
	subtests := newPool(max(12, sleepers/3))
	for _, c := range cells {
		if c.check == "timing.measured" {
			measured = append(measured, c)
		} else {
			subtests.run(t, c.name(), c.assertCaught)
		}
	}
	subtests.wait()
	// A measurement fills the cores, so it runs alone here as it does in a fleet.
	for _, c := range measured {
		t.Run(c.name(), c.assertCaught)
	}
}

func TestTheSampleTriesEachFaultInEveryFamilyAndLeavesNoProviderOut(t *testing.T) {
	cells := matrix()
	sample := onePerFamily(cells)
	for _, c := range cells {
		assert.True(t, slices.ContainsFunc(sample, c.akin), "nothing stands for %s", c.name())
	}
	for _, provider := range profile.Names() {
		assert.NotEmpty(t, familyOf(provider), "%s belongs to no family", provider)
		assert.True(t, slices.ContainsFunc(sample, func(c cell) bool { return c.provider == provider }), "no fault is tried on %s", provider)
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
