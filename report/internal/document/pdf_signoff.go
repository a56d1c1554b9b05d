package document

import (
	"fmt"
	"slices"
)

const (
	// linesOfAnItem keeps one long item from crowding out the others.
	linesOfAnItem  = 3
	bulletIndent   = 4.0
	itemGap        = 0.5
	digestHeadRoom = 9.0
	signatureRoom  = 22.0
)

// signOff fills the rest of the first page, and never more. The digests take turns to add an item while there is room.
func (p *paper) signOff(digests []Digest) {
	look := style{regular, bodySize, ""}
	// Each digest keeps a line for saying that there is more.
	room := pageBottom - signatureRoom - p.y - float64(len(digests))*(digestHeadRoom+look.lineHeight()+itemGap)
	shown := make([][][]string, len(digests))
	for turn, added := 0, true; added; turn++ {
		added = false
		for i, digest := range digests {
			if turn >= len(digest.Items) || len(shown[i]) < turn {
				continue
			}
			lines := p.clipped(digest.Items[turn], look, p.width()-bulletIndent, linesOfAnItem)
			if height := float64(len(lines))*look.lineHeight() + itemGap; height <= room {
				shown[i], room, added = append(shown[i], lines), room-height, true
			}
		}
	}
	for i, digest := range digests {
		heading := style{bold, 11, ""}
		top := p.advance(digestHeadRoom)
		p.text(p.left, top+digestHeadRoom-heading.lineHeight()+heading.baseline()-1, digest.Title, heading)
		for _, lines := range shown[i] {
			p.labelledLines("•", bulletIndent, lines, look)
		}
		if more := len(digest.Items) - len(shown[i]); more > 0 {
			p.labelledLines("", bulletIndent, []string{fmt.Sprintf("%d more on the following pages", more)}, style{regular, bodySize, Quiet})
		}
	}
	p.signatureLines()
	p.newPage()
}

func (p *paper) signatureLines() {
	const gap, baseline = 6.0, pageBottom - 5
	labels := []string{"Reviewed by", "Signature", "Date"}
	width := (p.width() + gap) / float64(len(labels))
	p.pen(Quiet.color(), 0.2)
	for i, label := range labels {
		left := p.left + float64(i)*width
		p.pdf.Line(left, baseline, left+width-gap, baseline)
		p.text(left, baseline+4, label, style{regular, 8, Quiet})
	}
}

// clipped wraps a text to so many lines at most, and marks where it was cut.
func (p *paper) clipped(text string, look style, width float64, most int) []string {
	const mark = " …"
	lines := p.wrap(text, look, width)
	if len(lines) <= most {
		return lines
	}
	last := p.wrap(lines[most-1], look, width-p.measure(mark, look))[0]
	return append(slices.Clip(lines[:most-1]), last+mark)
}
