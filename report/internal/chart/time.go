package chart

import (
	"math"
	"strconv"

	"github.com/hookconform/hookconform/report/internal/document"
	"github.com/hookconform/hookconform/report/internal/prose"
)

// Edge is one end of a window, in seconds from now. Refused is 0 if nothing was.
type Edge struct{ Accepted, Refused float64 }

// Window draws the timestamps that were accepted and refused under those that are documented.
func Window(documented float64, past, future Edge) document.Drawing {
	const top, barHeight = 8, 24
	unit := max(documented, 1)
	reach := 2 * max(unit, past.Accepted, past.Refused, future.Accepted, future.Refused)
	c := newCanvas(104, -reach, reach)
	// Logarithmic beyond the documented window, so that minutes still show beside a year.
	c.stretch = func(seconds float64) float64 { return math.Asinh(seconds / unit) }
	c.axis(top, []float64{0, -documented, documented, -past.Accepted, future.Accepted}, fromNow)

	bar := func(tone document.Tone, from, to, y float64, text string) {
		const textRoom = 72
		c.band(tone, from, to, y, barHeight)
		if c.x(to)-c.x(from) >= textRoom {
			c.label("", document.Middle, (c.x(from)+c.x(to))/2, y+16.5, text)
		} else if tone == document.Accent {
			c.label("", document.Start, c.x(to)+6, y+16.5, text)
		}
	}
	// Green would be wrong for an endpoint that accepts far more than the provider documents.
	const slack = 1.1
	accepted := document.Good
	if max(past.Accepted, future.Accepted) > slack*documented {
		accepted = document.Caution
	}
	const measured = top + barHeight + 12
	bar(document.Accent, -documented, documented, top+4, "documented")
	bar(accepted, -past.Accepted, future.Accepted, measured, "accepted")
	if past.Refused > 0 {
		bar(document.Quiet, -reach, -past.Refused, measured, "refused")
	}
	if future.Refused > 0 {
		bar(document.Quiet, future.Refused, reach, measured, "refused")
	}
	return c.Drawing
}

func fromNow(seconds float64) string {
	switch {
	case seconds < 0:
		return "−" + prose.Seconds(-seconds)
	case seconds > 0:
		return "+" + prose.Seconds(seconds)
	}
	return "now"
}

// Attempt is one delivery in a provider's schedule.
type Attempt struct {
	Number  int
	Seconds float64
	Tone    document.Tone
}

// Timeline draws attempts on a logarithmic axis, as schedules back off exponentially.
func Timeline(attempts []Attempt) document.Drawing {
	const top, level, numberRoom = 8, 48, 18
	last := 1.0
	for _, attempt := range attempts {
		last = max(last, attempt.Seconds)
	}
	c := newCanvas(104, 0, last)
	c.stretch = math.Log1p
	c.axis(top, []float64{0, last, 60, 3600, 86400, 10, 600, 6 * 3600, 1}, prose.Seconds)
	c.line(document.Quiet, c.x(0), level, c.x(last), level)
	for _, attempt := range attempts {
		c.dot(attempt.Tone, c.x(attempt.Seconds), level)
	}
	// From the end, so that the last attempt keeps its number where they crowd.
	numbered := math.Inf(1)
	for i := len(attempts) - 1; i >= 0; i-- {
		if x := c.x(attempts[i].Seconds); numbered-x >= numberRoom {
			c.label("", document.Middle, x, level-12, strconv.Itoa(attempts[i].Number))
			numbered = x
		}
	}
	return c.Drawing
}
