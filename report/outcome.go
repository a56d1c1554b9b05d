package report

import (
	"cmp"
	"slices"

	"github.com/hookconform/hookconform/report/internal/document"
)

type tone = document.Tone

const (
	good    = document.Good
	bad     = document.Bad
	caution = document.Caution
	quiet   = document.Quiet
)

// outcome is a result in the words that every format uses for it.
type outcome struct {
	Label string
	Tone  tone
}

func (o outcome) cell() document.Cell { return document.Cell{Text: o.Label, Tone: o.Tone} }

func (c *Check) waived() bool {
	return c.Status == Fail && c.Waiver != nil && c.Waiver.State == WaiverActive
}

// obstructs reports an undecided check that makes its endpoint incomplete against the user's will.
func obstructs(c Check) bool {
	return c.Level != Should && (c.Status == Inconclusive || c.Status == Skipped && !c.Extended && !c.Deselected)
}

func (c *Check) outcome() outcome {
	switch {
	case c.waived():
		return outcome{"waived", caution}
	case c.Status == Pass:
		return outcome{"pass", good}
	case c.Status == Fail && c.Level == Should:
		return outcome{"fail", caution}
	case c.Status == Fail:
		return outcome{"fail", bad}
	case c.Status == NotApplicable:
		return outcome{"not applicable", quiet}
	case c.Deselected:
		return outcome{"not selected", quiet}
	case c.Status == Skipped:
		return outcome{"skipped", quiet}
	}
	return outcome{"inconclusive", caution}
}

// partial reports an endpoint that is incomplete only because the user left checks out.
func (e *Endpoint) partial() bool {
	if e.Verdict != Incomplete || e.Problem != "" || e.untested() {
		return false
	}
	return !slices.ContainsFunc(e.Checks, obstructs) && tallyOf(*e).Deselected > 0
}

// undecided reports an endpoint that left open something that the user asked about.
func (e *Endpoint) undecided() bool {
	return slices.ContainsFunc(e.Checks, obstructs) || e.untested() || e.Verdict == Incomplete && !e.partial()
}

func (e *Endpoint) outcome() outcome {
	return verdictOutcome(e.Verdict, e.partial())
}

func (r *Report) outcome() outcome { return verdictOutcome(r.Verdict, r.partial()) }

func (r *Report) partial() bool {
	partial := r.Verdict == Incomplete && !r.Interrupted && len(r.Endpoints) > 0 && !r.decidedNothing()
	for i := range r.Endpoints {
		partial = partial && (r.Endpoints[i].Verdict == Conformant || r.Endpoints[i].partial())
	}
	return partial
}

const partialLabel = "partial"

func verdictOutcome(verdict Verdict, partial bool) outcome {
	switch {
	case verdict == Conformant:
		return outcome{string(Conformant), good}
	case verdict == Nonconformant:
		return outcome{string(Nonconformant), bad}
	case partial:
		return outcome{partialLabel, quiet}
	}
	return outcome{string(Incomplete), caution}
}

// providerTitle names the provider as it spells itself. A changed profile must not pass for the provider's own rules.
func (e *Endpoint) providerTitle() string {
	title := cmp.Or(e.Profile.Title, e.Provider)
	if e.Profile.Origin == ChangedProfile {
		title += " (changed profile)"
	}
	return title
}
