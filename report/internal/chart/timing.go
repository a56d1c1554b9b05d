package chart

import (
	"math"

	"github.com/hookconform/hookconform/report/internal/document"
	"github.com/hookconform/hookconform/report/internal/prose"
)

// Series is a distribution of nanoseconds, as evenly spaced quantiles.
type Series struct {
	Name      string
	Quantiles []float64
}

// Distributions draws the share of samples at or below each time, for two series.
// The outer twentieths are left out, since one slow answer would squeeze the rest into a corner.
func Distributions(first, second Series) document.Drawing {
	const top = 30
	curves := [][]document.Point{middle(first.Quantiles), middle(second.Quantiles)}
	low, high := math.Inf(1), math.Inf(-1)
	for _, curve := range curves {
		for _, point := range curve {
			low, high = min(low, point.X), max(high, point.X)
		}
	}
	if low > high {
		low, high = 0, 0
	}
	c := newCanvas(180, low, high)
	c.axis(top, c.roundTicks(), prose.Nanoseconds)
	y := func(share float64) float64 { return c.foot() - share*(c.foot()-top) }
	c.line("", side, y(0.5), width-side, y(0.5))
	c.label(document.Quiet, document.End, width-side, y(0.5)-5, "median")

	tones, names := []document.Tone{document.Accent, document.Contrast}, []string{first.Name, second.Name}
	for i, curve := range curves {
		if len(curve) == 0 {
			continue
		}
		for j, point := range curve {
			curve[j] = document.Point{X: c.x(point.X), Y: y(point.Y)}
		}
		c.Lines = append(c.Lines, document.Line{Points: curve, Tone: tones[i], Dashed: i > 0})
		c.key(i, tones[i], names[i])
	}
	return c.Drawing
}

// middle pairs each quantile from the 5th to the 95th percentile with its share.
func middle(quantiles []float64) []document.Point {
	var points []document.Point
	for i, value := range quantiles {
		share := 0.01 + 0.98*float64(i)/float64(max(1, len(quantiles)-1))
		if share > 0.049 && share < 0.951 {
			points = append(points, document.Point{X: value, Y: share})
		}
	}
	return points
}

// Interval draws an estimate in nanoseconds, and its confidence interval, against zero.
func Interval(estimate, low, high float64, tone document.Tone) document.Drawing {
	const top, level = 8, 48
	from, to := min(low, 0), max(high, 0)
	margin := (to - from) / 4
	c := newCanvas(104, from-margin, to+margin)
	c.axis(top, c.roundTicks(), prose.Nanoseconds)
	c.line(document.Quiet, c.x(0), level-12, c.x(0), c.foot())
	c.band(tone, low, high, level-10, 20)
	c.line(tone, c.x(low), level, c.x(high), level)
	c.dot(tone, c.x(estimate), level)
	c.label(tone, document.Middle, c.x(estimate), level-16, prose.Nanoseconds(estimate))
	return c.Drawing
}
