package chart_test

import (
	"math"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/hookconform/hookconform/report/internal/chart"
	"github.com/hookconform/hookconform/report/internal/document"
)

func TestWindowShowsAnEndpointThatAcceptsMoreThanIsDocumented(t *testing.T) {
	drawing := chart.Window(300, chart.Edge{Accepted: 86400}, chart.Edge{Accepted: 300, Refused: 310})
	require.Len(t, drawing.Boxes, 3, "nothing old was refused, so only the future has such a band")
	documented, accepted, refused := drawing.Boxes[0], drawing.Boxes[1], drawing.Boxes[2]
	assert.Equal(t, document.Caution, accepted.Tone)
	assert.Less(t, accepted.X, documented.X)
	assert.InDelta(t, documented.X+documented.Width, accepted.X+accepted.Width, 1e-9)
	assert.Greater(t, refused.X, accepted.X+accepted.Width)
	assert.Greater(t, documented.Width, 20.0, "minutes still show beside a day")
}

func TestASlowerDistributionLiesToTheRight(t *testing.T) {
	drawing := chart.Distributions(
		chart.Series{Quantiles: []float64{1, 10, 20, 30, 1e9}}, chart.Series{Quantiles: []float64{1, 15, 25, 35, 1e9}})
	fast, slow := drawing.Lines[len(drawing.Lines)-2].Points, drawing.Lines[len(drawing.Lines)-1].Points
	require.Len(t, fast, 3, "the tails are left out")
	for i := range fast {
		assert.InDelta(t, fast[i].Y, slow[i].Y, 1e-9)
		assert.Greater(t, slow[i].X-fast[i].X, 50.0)
	}
}

func TestOddMeasurementsStayInsideTheDrawing(t *testing.T) {
	same := chart.Series{Quantiles: []float64{7, 7, 7, 7}}
	for name, drawing := range map[string]document.Drawing{
		"no window":      chart.Window(0, chart.Edge{}, chart.Edge{}),
		"negative edges": chart.Window(-5, chart.Edge{Accepted: -1}, chart.Edge{Accepted: math.MaxInt64}),
		"no samples":     chart.Distributions(chart.Series{}, chart.Series{}),
		"equal samples":  chart.Distributions(same, same),
		"empty interval": chart.Interval(0, 0, 0, document.Good),
		"huge interval":  chart.Interval(1, -math.MaxFloat64, math.MaxFloat64, document.Bad),
		"one attempt":    chart.Timeline([]chart.Attempt{{Number: 1}}),
		"time backwards": chart.Timeline([]chart.Attempt{{Seconds: 9}, {Seconds: -9}}),
	} {
		var xs []float64
		for _, box := range drawing.Boxes {
			xs = append(xs, box.X, box.X+box.Width)
		}
		for _, line := range drawing.Lines {
			for _, point := range line.Points {
				xs = append(xs, point.X)
			}
		}
		for _, dot := range drawing.Dots {
			xs = append(xs, dot.X)
		}
		for _, x := range xs {
			assert.True(t, x >= 0 && x <= drawing.Width, "%s: x = %v", name, x)
		}
	}
}
