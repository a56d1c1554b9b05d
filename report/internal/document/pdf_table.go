package document

import (
	"slices"
	"strings"
)

const (
	cellPadding = 1.0
	markWidth   = 2.6
)

// tableLayout is the measures of one table.
type tableLayout struct {
	Table
	widths []float64
	size   float64
}

func (p *paper) table(table Table) {
	layout := tableLayout{Table: table, size: 8.5}
	if slices.ContainsFunc(table.Columns, func(c Column) bool { return c.Narrow }) {
		layout.size = 6.5
	}
	layout.widths = p.columnWidths(layout)
	p.need(30)
	p.tableHead(layout)
	for _, row := range table.Rows {
		p.tableRow(layout, row)
	}
}

// columnWidths gives each column what it asks for, and narrows the widest until the table fits.
func (p *paper) columnWidths(layout tableLayout) []float64 {
	widths := make([]float64, len(layout.Columns))
	for i, column := range layout.Columns {
		if !column.Narrow {
			widths[i] = p.measure(column.Name, style{bold, layout.size, ""})
		}
		for _, row := range layout.Rows {
			mark, text := splitMark(row[i])
			width := p.measure(text, style{regular, layout.size, ""})
			if mark != "" {
				width += markWidth
			}
			widths[i] = max(widths[i], width)
		}
		widths[i] = min(widths[i]+2*cellPadding+0.1, p.width())
	}
	for sum(widths) > p.width() {
		widths[slices.Index(widths, slices.Max(widths))] *= 0.98
	}
	spare := (p.width() - sum(widths)) / float64(len(widths))
	for i := range widths {
		widths[i] += spare
	}
	return widths
}

func sum(values []float64) (total float64) {
	for _, value := range values {
		total += value
	}
	return total
}

func (p *paper) tableHead(layout tableLayout) {
	const tallest = 30
	look := style{bold, layout.size, Quiet}
	height := look.lineHeight()
	for _, column := range layout.Columns {
		if column.Narrow {
			height = max(height, min(p.measure(column.Name, look), tallest))
		}
	}
	baseline := p.advance(height+2*cellPadding) + height + cellPadding/2
	x := p.left + cellPadding
	for i, column := range layout.Columns {
		if column.Narrow {
			p.pdf.TransformBegin()
			p.pdf.TransformRotate(90, x+markWidth, baseline)
			p.text(x+markWidth, baseline, p.wrap(column.Name, look, tallest)[0], look)
			p.pdf.TransformEnd()
			p.current = style{} // the end of a transformation also undoes a change of font
		} else {
			p.text(x, baseline, column.Name, look)
		}
		x += layout.widths[i]
	}
	p.rule()
}

func (p *paper) tableRow(layout tableLayout, row []Cell) {
	const mostLines = 40 // so that a row always fits on one page
	look := style{regular, layout.size, ""}
	lines, height := make([][]string, len(row)), 0.0
	for i, cell := range row {
		_, text := splitMark(cell)
		lines[i] = p.wrap(text, look, layout.widths[i]-2*cellPadding)
		if len(lines[i]) > mostLines {
			lines[i] = append(lines[i][:mostLines], "…")
		}
		height = max(height, float64(len(lines[i]))*look.lineHeight()+cellPadding)
	}
	if p.y+height > pageBottom {
		p.newPage()
		p.tableHead(layout)
	}
	top, x := p.advance(height), p.left
	for i, cell := range row {
		if cell.Tone == Bad || cell.Tone == Caution {
			p.fill(cell.Tone.color().tint(0.1), x, top+0.1, layout.widths[i], height-0.1)
		}
		look.tone = cell.Tone
		start, baseline := x+cellPadding, top+cellPadding/2+look.baseline()
		if mark, _ := splitMark(cell); mark != "" {
			p.mark(mark, start, baseline, cell.Tone)
			start += markWidth
		}
		for n, line := range lines[i] {
			p.text(start, baseline+float64(n)*look.lineHeight(), line, look)
		}
		x += layout.widths[i]
	}
	p.rule()
}

func splitMark(cell Cell) (mark, text string) {
	if mark, text, _ = strings.Cut(cell.Text, " "); cell.Tone != "" && (mark == Tick || mark == Cross) {
		return mark, text
	}
	return "", cell.Text
}

func (p *paper) mark(mark string, x, baseline float64, tone Tone) {
	const size = 1.6
	p.pen(tone.color(), 0.3)
	if mark == Cross {
		p.pdf.Line(x, baseline-size, x+size, baseline)
		p.pdf.Line(x, baseline, x+size, baseline-size)
		return
	}
	p.polyline([]Point{{x, baseline - size/2}, {x + size/3, baseline - 0.1}, {x + size, baseline - size}})
}
