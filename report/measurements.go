package report

import (
	"fmt"

	"github.com/hookconform/hookconform/report/internal/prose"
)

// timingBound is the largest leak that the measurement leaves possible, or "" unless it passed.
func (c *Check) timingBound() string {
	if c.Timing == nil || c.Status != Pass || c.Timing.BoundNS <= 0 {
		return ""
	}
	return prose.Nanoseconds(c.Timing.BoundNS)
}

func (e *Endpoint) timingBound() string {
	for i := range e.Checks {
		if bound := e.Checks[i].timingBound(); bound != "" {
			return bound
		}
	}
	return ""
}

func (w *Window) brief() string {
	return fmt.Sprintf("accepts %s old to %s ahead", w.Past.reach(), w.Future.reach())
}

func (e Edge) reach() string {
	accepted := prose.Seconds(float64(e.AcceptedSeconds))
	if e.RefusedSeconds == 0 {
		return "at least " + accepted
	}
	return accepted
}
