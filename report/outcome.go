package report

import (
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

// blockedBy reports an undecided check that makes the endpoint incomplete against the user's will.
func (e *Endpoint) blockedBy(c Check) bool {
	switch {
	case c.Level == Should:
		return false
	case c.Extended:
		// A saved report may be conformant in spite of one, and every format keeps to the saved verdict.
		return c.Status == Inconclusive && e.Verdict != Conformant
	}
	return c.Status == Inconclusive || c.Status == Skipped && !c.Deselected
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
	if e.Verdict != Incomplete || e.Problem != "" || e.Interrupted || e.Unreachable {
		return false
	}
	return !slices.ContainsFunc(e.Checks, e.blockedBy) && tallyOf(*e).Deselected > 0
}

// undecided reports an endpoint that left open something that the user asked about.
func (e *Endpoint) undecided() bool {
	return slices.ContainsFunc(e.Checks, e.blockedBy) || e.Interrupted || e.Unreachable || e.Verdict == Incomplete && !e.partial()
}

func (e *Endpoint) outcome() outcome {
	return verdictOutcome(e.Verdict, e.partial())
}

func (r *Report) outcome() outcome { return verdictOutcome(r.Verdict, r.partial()) }

func (r *Report) partial() bool {
	partial := r.Verdict == Incomplete && !r.Interrupted && len(r.Endpoints) > 0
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

// providerTitle names the provider as it spells itself.
func (e *Endpoint) providerTitle() string {
	if e.Profile.Title != "" {
		return e.Profile.Title
	}
	return e.Provider
}
