package document

import "slices"

// figures go two to a row.
func (p *paper) figures(figures Figures) {
	const gap = 8
	width := (p.width() - gap) / 2
	title, caption := style{bold, bodySize, ""}, style{regular, 8, Quiet}
	for row := range slices.Chunk(figures, 2) {
		height := 0.0
		for _, figure := range row {
			drawn := figure.Drawing.Height * width / figure.Drawing.Width
			height = max(height, drawn+float64(len(p.wrap(figure.Caption, caption, width)))*caption.lineHeight())
		}
		top := p.advance(title.lineHeight() + height + gap/2)
		for i, figure := range row {
			origin := Point{p.left + float64(i)*(width+gap), top + title.lineHeight()}
			scale := width / figure.Drawing.Width
			p.text(origin.X, top+title.baseline(), figure.Title, title)
			p.drawing(figure.Drawing, origin, scale)
			baseline := origin.Y + figure.Drawing.Height*scale + caption.baseline()
			for n, line := range p.wrap(figure.Caption, caption, width) {
				p.text(origin.X, baseline+float64(n)*caption.lineHeight(), line, caption)
			}
		}
	}
}

func (p *paper) drawing(drawing Drawing, origin Point, scale float64) {
	place := func(point Point) Point { return Point{origin.X + point.X*scale, origin.Y + point.Y*scale} }
	for _, box := range drawing.Boxes {
		corner := place(Point{box.X, box.Y})
		p.fill(box.Tone.color().tint(0.3), corner.X, corner.Y, box.Width*scale, box.Height*scale)
	}
	for _, line := range drawing.Lines {
		p.pen(line.Tone.color(), 2*scale)
		if line.Tone == "" {
			p.pen(ruleColor, scale)
		}
		if line.Dashed {
			p.pdf.SetDashPattern([]float64{5 * scale, 4 * scale}, 0)
		}
		placed := make([]Point, len(line.Points))
		for i, point := range line.Points {
			placed[i] = place(point)
		}
		p.polyline(placed)
		p.pdf.SetDashPattern(nil, 0)
	}
	for _, dot := range drawing.Dots {
		center, c := place(dot.Point), dot.Tone.color()
		p.pdf.SetFillColor(c.r, c.g, c.b)
		p.pdf.Circle(center.X, center.Y, DotRadius*scale, "F")
	}
	for _, label := range drawing.Labels {
		look := style{regular, LabelSize * scale / millimetresPerPoint, label.Tone}
		at := place(label.Point)
		shift := map[Align]float64{Middle: 0.5, End: 1}[label.Align]
		p.text(at.X-shift*p.measure(label.Text, look), at.Y, label.Text, look)
	}
}

func (p *paper) polyline(points []Point) {
	if len(points) == 0 {
		return
	}
	p.pdf.MoveTo(points[0].X, points[0].Y)
	for _, point := range points[1:] {
		p.pdf.LineTo(point.X, point.Y)
	}
	p.pdf.DrawPath("D")
}
