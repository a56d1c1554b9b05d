package audit

import (
	"cmp"
	"fmt"
	"slices"

	"github.com/hookconform/hookconform/internal/support/configkey"
)

// Problem names what keeps checks from being decided, or is empty.
func (a *Auditor) Problem() string {
	if cause := cmp.Or(a.RequireProbe(), a.problem); cause != nil {
		return cause.Error()
	}
	return ""
}

// Notes says what a reader should know about how the endpoint was assessed.
func (a *Auditor) Notes() (notes []string) {
	if reason := a.TransportExempt(); reason != "" {
		notes = append(notes, "Transport was not assessed: "+reason+".")
	}
	notes = slices.Concat(notes, a.Line.Hitches.Notes(), a.notes)
	if a.Gate.Limited() {
		notes = append(notes, "The endpoint turned requests away as a rate limiter does, so the run slowed down. "+
			a.Setting(configkey.Rate)+" sets a pace from the start.")
	}
	if a.Line.Skew != 0 {
		notes = append(notes, fmt.Sprintf("The endpoint's clock differs from ours by %s. Timestamps were made by its clock; "+
			"if it is the wrong one, real deliveries may be refused.", a.Line.Skew))
	}
	return notes
}
