package fleet

import (
	"testing"
	"time"

	"github.com/stretchr/testify/assert"

	"github.com/hookconform/hookconform/harness"
	"github.com/hookconform/hookconform/report"
)

func TestWaiverStates(t *testing.T) {
	waivers := []harness.Waiver{{Check: "a.b", Reason: "known", Expires: "2030-01-31"}}
	// Already February in this zone, but not in UTC.
	lastSecond := time.Date(2030, 2, 1, 8, 59, 59, 0, time.FixedZone("east", 9*3600))
	dayAfter := lastSecond.Add(time.Second)
	for _, c := range []struct {
		status report.Status
		now    time.Time
		want   report.WaiverState
	}{
		{report.Fail, lastSecond, report.WaiverActive},
		{report.Fail, dayAfter, report.WaiverExpired},
		{report.Pass, lastSecond, report.WaiverUnneeded},
		{report.Pass, dayAfter, report.WaiverUnneeded},
		{report.Inconclusive, lastSecond, report.WaiverActive},
		{report.Skipped, lastSecond, report.WaiverActive},
	} {
		got := waiverFor(report.Check{ID: "a.b", Status: c.status}, waivers, c.now)
		assert.Equal(t, &report.Waiver{Reason: "known", Expires: "2030-01-31", State: c.want}, got, c)
	}
	assert.Nil(t, waiverFor(report.Check{ID: "a.other", Status: report.Fail}, waivers, lastSecond))
}
