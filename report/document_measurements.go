package report

import (
	"fmt"
	"slices"

	"github.com/hookconform/hookconform/report/internal/chart"
	"github.com/hookconform/hookconform/report/internal/document"
	"github.com/hookconform/hookconform/report/internal/prose"
)

// measurements draws the endpoint's timestamp window, its longest run of retries and its timing.
func measurements(e *Endpoint) blocks {
	var figures, timing document.Figures
	var retried *Check
	for i := range e.Checks {
		check := &e.Checks[i]
		if check.Window != nil && len(figures) == 0 {
			figures = append(figures, check.Window.figure())
		}
		if len(check.Retries) > 0 && (retried == nil || len(check.Retries) > len(retried.Retries)) {
			retried = check
		}
		if check.Timing != nil && check.Timing.Pairs > 0 && len(timing) == 0 {
			timing = check.timingFigures()
		}
	}
	if retried != nil {
		figures = append(figures, retried.retryFigure())
	}
	if figures = slices.Concat(figures, timing); len(figures) == 0 {
		return nil
	}
	return blocks{figures}
}

func (w *Window) figure() document.Figure {
	caption := fmt.Sprintf("The oldest timestamp accepted was %s old, and the newest %s ahead. The provider documents %s.",
		w.Past.reach(), w.Future.reach(), prose.Seconds(float64(w.DocumentedSeconds)))
	if w.ClockSkewSeconds != 0 {
		caption += fmt.Sprintf(" These allow for its clock, which differs from ours by %s.", prose.Seconds(float64(w.ClockSkewSeconds)))
	}
	edge := func(e Edge) chart.Edge {
		return chart.Edge{Accepted: float64(e.AcceptedSeconds), Refused: float64(e.RefusedSeconds)}
	}
	return document.Figure{
		Title: "Timestamp window", Caption: caption,
		Drawing: chart.Window(float64(w.DocumentedSeconds), edge(w.Past), edge(w.Future)),
	}
}

func (c *Check) retryFigure() document.Figure {
	attempts := make([]chart.Attempt, len(c.Retries))
	answered := 0
	for i, retry := range c.Retries {
		attempts[i] = chart.Attempt{Number: retry.Attempt, Seconds: retry.OffsetSeconds, Tone: bad}
		if retry.Status/100 == 2 {
			attempts[i].Tone = good
			answered++
		}
	}
	caption := fmt.Sprintf("%s: %s over %s of the provider's schedule, run on a compressed clock. %d got a 2xx answer (green).",
		c.ID, prose.Count(len(attempts), "attempt"), prose.Seconds(attempts[len(attempts)-1].Seconds), answered)
	return document.Figure{Title: "Retry timeline", Caption: caption, Drawing: chart.Timeline(attempts)}
}

func (c *Check) timingFigures() document.Figures {
	t := c.Timing
	var figures document.Figures
	if len(t.EarlyNS) > 0 && len(t.LateNS) > 0 {
		figures = append(figures, document.Figure{
			Title:   "Response times to forgeries",
			Caption: "The share of answers that came within each time, from the 5th to the 95th percentile. A leak shifts one curve from the other.",
			Drawing: chart.Distributions(
				chart.Series{Name: "wrong from the start", Quantiles: t.EarlyNS}, chart.Series{Name: "nearly right", Quantiles: t.LateNS}),
		})
	}
	if len(t.DifferencesNS) > 0 {
		figures = append(figures, document.Figure{
			Title:   "Differences within pairs",
			Caption: "The same, for the difference within each pair of requests. The control shows noise alone.",
			Drawing: chart.Distributions(
				chart.Series{Name: "nearly right less wrong", Quantiles: t.DifferencesNS}, chart.Series{Name: "control", Quantiles: t.ControlNS}),
		})
	}
	caption := fmt.Sprintf("%s, with an interval from %s to %s, over %s", prose.Nanoseconds(t.DifferenceNS),
		prose.Nanoseconds(t.LowNS), prose.Nanoseconds(t.HighNS), prose.Count(t.Pairs, "pair"))
	if t.Amplification > 1 {
		caption += fmt.Sprintf(" of requests with %d signatures each", t.Amplification)
	}
	caption += "."
	if bound := c.timingBound(); bound != "" {
		caption += " Any leak is under " + bound + ". Measurement bounds a leak; it does not prove constant time."
	}
	return append(figures, document.Figure{
		Title: "Timing difference", Caption: caption,
		Drawing: chart.Interval(t.DifferenceNS, t.LowNS, t.HighNS, c.outcome().Tone),
	})
}
