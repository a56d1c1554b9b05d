package document

import (
	"io"
	"strings"
)

// WritePDF writes A4 pages with embedded fonts. The bytes depend on the document alone.
func (d Document) WritePDF(w io.Writer) error {
	p, err := newPaper(d)
	if err != nil {
		return err
	}
	p.masthead(d)
	if len(d.SignOff) > 0 {
		p.signOff(d.SignOff)
	}
	p.blocks(d.Blocks)
	return p.pdf.Output(w)
}

// masthead bounds the texts that can be long, so that it leaves most of the page free.
func (p *paper) masthead(d Document) {
	p.paragraph(strings.ToUpper(d.Kind), style{bold, 8, Quiet})
	p.brief(d.Title, style{bold, 20, ""}, 2)
	p.brief(d.Subtitle, style{regular, 9.5, Quiet}, 3)
	p.advance(3)
	p.inset(d.Verdict.Tone, func() {
		p.wash = true
		p.advance(2)
		p.paragraph(capitalized(d.Verdict.Text), style{bold, 16, d.Verdict.Tone})
		p.paragraph(d.Conclusion, style{bold, 10, ""})
		p.paragraph(d.Detail, style{regular, 9, Quiet})
		p.brief(d.Caveat, style{regular, 9, ""}, 8)
		p.advance(2.5)
		p.wash = false
	})
}

func (p *paper) blocks(blocks []Block) {
	for i, block := range blocks {
		switch b := block.(type) {
		case Heading:
			p.heading(b)
		case Paragraph:
			look := style{regular, bodySize, ""}
			if b.Aside {
				look.tone = Quiet
			}
			p.paragraph(b.Text, look)
		case Bullets:
			for _, item := range b {
				p.labelled("•", bulletIndent, item, style{regular, bodySize, ""})
			}
		case Facts:
			p.facts(b)
		case Code:
			p.code(b)
		case Table:
			p.table(b)
		case Card:
			// A heading has already made room, and must not be left behind.
			if i == 0 || blocks[i-1].kind() != "heading" {
				p.need(b.roughHeight())
			}
			p.card(b)
		case Figures:
			p.figures(b)
		}
		p.advance(1.5)
	}
}

func (p *paper) heading(h Heading) {
	const roomForWhatFollows = 55
	p.advance(2)
	p.need(roomForWhatFollows)
	if h.Level > 1 {
		p.paragraph(h.Text, style{bold, 10.5, ""})
		return
	}
	p.advance(2)
	p.bookmark(h.Text)
	p.paragraph(h.Text, style{bold, 13.5, ""})
	p.advance(0.5)
	p.rule()
	p.advance(1)
}

func (p *paper) facts(facts Facts) {
	const labelWidth = 23
	for _, fact := range facts {
		look := style{regular, bodySize, ""}
		if fact.Code {
			look = style{mono, codeSize, ""}
		}
		p.labelled(fact.Label, labelWidth, fact.Text, look)
	}
}

// labelled writes text with a label in its left margin.
func (p *paper) labelled(label string, margin float64, text string, look style) {
	p.labelledLines(label, margin, p.wrap(text, look, p.width()-margin), look)
}

func (p *paper) labelledLines(label string, margin float64, lines []string, look style) {
	labelLook := style{regular, bodySize, Quiet}
	for i, line := range lines {
		top := p.advance(labelLook.lineHeight())
		if i == 0 {
			p.text(p.left, top+labelLook.baseline(), label, labelLook)
		}
		p.text(p.left+margin, top+labelLook.baseline(), line, look)
	}
	p.advance(itemGap)
}

func (p *paper) code(code Code) {
	const padding = 1.5
	look := style{mono, codeSize, ""}
	p.need(15)
	p.paragraph(code.Caption, style{regular, 8, Quiet})
	for _, line := range p.wrap(code.Text, look, p.width()-2*padding) {
		top := p.advance(look.lineHeight())
		p.fill(panelColor, p.left, top, p.width(), look.lineHeight()+overlap)
		p.text(p.left+padding, top+look.baseline(), line, look)
	}
}

func (p *paper) card(card Card) {
	p.inset(card.Badge.Tone, func() {
		p.paragraph(card.Title, style{bold, 9.5, ""})
		p.paragraph(strings.TrimSpace(strings.ToUpper(card.Badge.Text)+"  "+card.Tag), style{mono, codeSize, card.Badge.Tone})
		p.advance(1)
		p.blocks(card.Body)
	})
	p.advance(1.5)
}

// roughHeight is close enough to keep a short card on one page. A long one may run over.
func (c Card) roughHeight() float64 {
	const head, line, charactersInLine, longest = 12, 4.8, 95, 70
	lines := 0
	count := func(text string) { lines += 1 + strings.Count(text, "\n") + len(text)/charactersInLine }
	for _, block := range c.Body {
		switch b := block.(type) {
		case Facts:
			for _, fact := range b {
				count(fact.Text)
			}
		case Code:
			count(b.Text)
		}
	}
	return min(head+line*float64(lines), longest)
}
