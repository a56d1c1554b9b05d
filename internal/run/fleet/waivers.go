package fleet

import (
	"slices"
	"time"

	"github.com/hookconform/hookconform/harness"
	"github.com/hookconform/hookconform/report"
)

// waiverFor returns the check's waiver with its state at the time now, or nil if it has none.
func waiverFor(check report.Check, waivers []harness.Waiver, now time.Time) *report.Waiver {
	i := slices.IndexFunc(waivers, func(waiver harness.Waiver) bool { return waiver.Check == check.ID })
	if i < 0 {
		return nil
	}
	waiver := &report.Waiver{Reason: waivers[i].Reason, Expires: waivers[i].Expires, State: report.WaiverActive}
	switch {
	case check.Status == report.Pass:
		waiver.State = report.WaiverUnneeded
	case now.UTC().Format(time.DateOnly) > waiver.Expires:
		waiver.State = report.WaiverExpired
	}
	return waiver
}
