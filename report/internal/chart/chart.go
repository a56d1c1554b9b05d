// Package chart draws a report's measurements, once for both HTML and PDF.
package chart

import (
	"math"

	"github.com/hookconform/hookconform/report/internal/document"
)

const (
	width = 460
	// side leaves room for half of a label at either end of the axis.
	side = 40
	// axisRoom is the height of the labels under the axis.
	axisRoom = 26
)

// canvas is a drawing with one horizontal axis, along its foot.
type canvas struct {
	document.Drawing
	low, high float64
	// stretch turns a value into a distance, for an axis that is not linear.
	stretch func(float64) float64
}

func newCanvas(height, low, high float64) *canvas {
	if high <= low {
		low, high = low-1, low+1
	}
	linear := func(value float64) float64 { return value }
	return &canvas{document.Drawing{Width: width, Height: height}, low, high, linear}
}

// x places a value. One that is off the axis goes to its end.
func (c *canvas) x(value float64) float64 {
	value = min(max(value, c.low), c.high)
	share := (c.stretch(value) - c.stretch(c.low)) / (c.stretch(c.high) - c.stretch(c.low))
	if math.IsNaN(share) {
		share = 0
	}
	return side + share*(width-2*side)
}

func (c *canvas) foot() float64 { return c.Height - axisRoom }

func (c *canvas) line(tone document.Tone, x1, y1, x2, y2 float64) {
	c.Lines = append(c.Lines, document.Line{Tone: tone, Points: []document.Point{{X: x1, Y: y1}, {X: x2, Y: y2}}})
}

func (c *canvas) label(tone document.Tone, align document.Align, x, y float64, text string) {
	c.Labels = append(c.Labels, document.Label{Point: document.Point{X: x, Y: y}, Text: text, Tone: tone, Align: align})
}

func (c *canvas) dot(tone document.Tone, x, y float64) {
	c.Dots = append(c.Dots, document.Dot{Point: document.Point{X: x, Y: y}, Tone: tone})
}

// band shades the values from one to another.
func (c *canvas) band(tone document.Tone, from, to, top, height float64) {
	c.Boxes = append(c.Boxes, document.Box{X: c.x(from), Y: top, Width: max(0, c.x(to)-c.x(from)), Height: height, Tone: tone})
}

// axis draws a guide from top to the foot at each tick that is in range and whose label has room.
func (c *canvas) axis(top float64, ticks []float64, word func(float64) string) {
	const labelRoom = 56
	c.line("", side, c.foot(), width-side, c.foot())
	var taken []float64
	for _, tick := range ticks {
		x, free := c.x(tick), tick >= c.low && tick <= c.high
		for _, other := range taken {
			free = free && math.Abs(x-other) >= labelRoom
		}
		if free {
			taken = append(taken, x)
			c.line("", x, top, x, c.foot()+4)
			c.label(document.Quiet, document.Middle, x, c.foot()+18, word(tick))
		}
	}
}

// roundTicks are about five round values across the axis.
func (c *canvas) roundTicks() []float64 {
	rough := (c.high - c.low) / 6
	step := math.Pow(10, math.Floor(math.Log10(rough)))
	for _, factor := range []float64{1, 2, 5, 10} {
		if step*factor >= rough {
			step *= factor
			break
		}
	}
	first := math.Ceil(c.low / step)
	ticks := make([]float64, 7)
	for i := range ticks {
		ticks[i] = (first + float64(i)) * step
	}
	return ticks
}

// key names a tone in one of the places along the top of the drawing.
func (c *canvas) key(place int, tone document.Tone, text string) {
	const spacing = 200
	x := float64(side + place*spacing)
	c.dot(tone, x+document.DotRadius, 10)
	c.label("", document.Start, x+14, 14.5, text)
}
