package document

import (
	"bytes"
	"fmt"
	"math"
	"strings"
	"time"

	"codeberg.org/go-pdf/fpdf"
	"golang.org/x/image/font/gofont/gobold"
	"golang.org/x/image/font/gofont/gomono"
	"golang.org/x/image/font/gofont/goregular"
	"golang.org/x/image/font/sfnt"

	"github.com/hookconform/hookconform/report/internal/prose"
)

// Lengths are in millimetres, and font sizes in points.
const (
	pageWidth, pageHeight = 210.0, 297.0
	pageMargin            = 17.0
	pageBottom            = pageHeight - 20
	millimetresPerPoint   = 25.4 / 72
	bodySize, codeSize    = 9, 7.5
	// overlap keeps viewers from showing seams between stacked fills.
	overlap = 0.15
)

type face string

const (
	regular face = "regular"
	bold    face = "bold"
	mono    face = "mono"
)

type style struct {
	face face
	size float64
	tone Tone
}

func (s style) lineHeight() float64 { return s.size * millimetresPerPoint * 1.4 }
func (s style) baseline() float64   { return s.size * millimetresPerPoint * 1.05 }

type color struct{ r, g, b int }

var (
	panelColor = color{245, 247, 249}
	ruleColor  = color{217, 222, 228}
)

func (t Tone) color() color {
	switch t {
	case Good:
		return color{23, 117, 59}
	case Bad:
		return color{191, 32, 48}
	case Caution:
		return color{138, 90, 0}
	case Quiet:
		return color{91, 102, 117}
	case Accent:
		return color{29, 95, 194}
	case Contrast:
		return color{196, 84, 10}
	}
	return color{28, 36, 48}
}

// tint mixes a share of the colour into white.
func (c color) tint(share float64) color {
	mix := func(channel int) int { return 255 - int(float64(255-channel)*share) }
	return color{mix(c.r), mix(c.g), mix(c.b)}
}

// paper is a PDF and the place on it where the next line goes.
type paper struct {
	pdf     *fpdf.Fpdf
	glyphs  *sfnt.Font
	left, y float64
	// bars are the tones of the insets that are open. They run on over a page break.
	bars []Tone
	// wash tints the background of the innermost inset.
	wash bool
	// current is the style last set, since fpdf repeats every change in its output.
	current style
}

func newPaper(d Document) (*paper, error) {
	// The three faces hold the same characters.
	glyphs, err := sfnt.Parse(goregular.TTF)
	if err != nil {
		return nil, err
	}
	pdf := fpdf.New("P", "mm", "A4", "")
	p := &paper{pdf: pdf, glyphs: glyphs, left: pageMargin}
	for name, file := range map[face][]byte{regular: goregular.TTF, bold: gobold.TTF, mono: gomono.TTF} {
		// fpdf pads tables in place when it embeds a font.
		pdf.AddUTF8FontFromBytes(string(name), "", bytes.Clone(file))
	}
	date := d.Date.UTC()
	if date.IsZero() {
		date = time.Unix(0, 0).UTC() // fpdf would read the clock
	}
	pdf.SetCreationDate(date)
	pdf.SetModificationDate(date)
	pdf.SetCatalogSort(true)
	pdf.SetTitle(p.printable(d.Title+": "+d.Kind), true)
	pdf.SetLang("en")
	pdf.SetAutoPageBreak(false, 0)
	pdf.SetFooterFuncLpi(func(last bool) { p.footer(d, last) })
	p.newPage()
	return p, pdf.Error()
}

// footer marks the last page, so that a reader can tell that none is missing.
func (p *paper) footer(d Document, last bool) {
	look := style{regular, 7.5, Quiet}
	number := fmt.Sprintf("Page %d", p.pdf.PageNo())
	if last {
		number += ", the last"
	}
	const baseline = pageHeight - 11
	p.text(pageMargin, baseline, p.wrap(d.Footer, look, 150)[0], look)
	p.text(pageWidth-pageMargin-p.measure(number, look), baseline, number, look)
}

func (p *paper) newPage() {
	p.pdf.AddPage()
	p.y, p.current = pageMargin, style{}
}

func (p *paper) width() float64 { return pageWidth - pageMargin - p.left }

// need starts a new page unless this one has so much room left.
func (p *paper) need(height float64) {
	if p.y+height > pageBottom && p.y > pageMargin {
		p.newPage()
	}
}

const insetWidth = 4.0

// advance takes a strip of the page and returns its top.
func (p *paper) advance(height float64) float64 {
	p.need(height)
	top := p.y
	for depth, tone := range p.bars {
		x := pageMargin + float64(depth)*insetWidth
		if p.wash {
			p.fill(tone.color().tint(0.09), x, top, pageWidth-pageMargin-x, height+overlap)
		}
		p.fill(tone.color(), x, top, 0.8, height+overlap)
	}
	p.y += height
	return top
}

// inset indents what draw writes, behind a bar of a tone.
func (p *paper) inset(tone Tone, draw func()) {
	p.bars, p.left = append(p.bars, tone), p.left+insetWidth
	draw()
	p.bars, p.left = p.bars[:len(p.bars)-1], p.left-insetWidth
}

func (p *paper) fill(c color, x, y, width, height float64) {
	p.pdf.SetFillColor(c.r, c.g, c.b)
	p.pdf.Rect(x, y, width, height, "F")
}

func (p *paper) pen(c color, width float64) {
	p.pdf.SetDrawColor(c.r, c.g, c.b)
	p.pdf.SetLineWidth(width)
}

func (p *paper) rule() {
	p.pen(ruleColor, 0.2)
	p.pdf.Line(p.left, p.y, p.left+p.width(), p.y)
}

func (p *paper) bookmark(text string) {
	p.use(style{regular, bodySize, ""}) // fpdf encodes the text by the current font
	p.pdf.Bookmark(p.printable(text), 0, p.y)
}

func (p *paper) use(look style) {
	if look.face != p.current.face || look.size != p.current.size {
		p.pdf.SetFont(string(look.face), "", look.size)
	}
	p.current = look
}

func (p *paper) text(x, baseline float64, text string, look style) {
	p.use(look)
	c := look.tone.color()
	p.pdf.SetTextColor(c.r, c.g, c.b)
	p.pdf.SetFillColor(c.r, c.g, c.b) // fpdf writes no text colour while it equals the last fill
	p.pdf.Text(x, baseline, p.printable(text))
}

func (p *paper) measure(text string, look style) float64 {
	p.use(look)
	return p.pdf.GetStringWidth(p.printable(text))
}

func (p *paper) wrap(text string, look style, width float64) []string {
	p.use(look)
	return prose.Wrap(p.printable(text), width, p.pdf.GetStringWidth)
}

func (p *paper) paragraph(text string, look style) { p.brief(text, look, math.MaxInt) }

// brief is a paragraph of so many lines at most.
func (p *paper) brief(text string, look style, lines int) {
	if text == "" {
		return
	}
	for _, line := range p.clipped(text, look, p.width(), lines) {
		top := p.advance(look.lineHeight())
		p.text(p.left, top+look.baseline(), line, look)
	}
}

// printable spells out what the fonts lack: fpdf drops some such characters and fails on others.
func (p *paper) printable(text string) string {
	if !strings.ContainsFunc(text, p.lacks) {
		return text
	}
	var out strings.Builder
	for _, r := range text {
		if p.lacks(r) {
			fmt.Fprintf(&out, "[%U]", r)
		} else {
			out.WriteRune(r)
		}
	}
	return out.String()
}

func (p *paper) lacks(r rune) bool {
	if r >= ' ' && r <= '~' || r == '\n' || r == '\t' {
		return false
	}
	glyph, err := p.glyphs.GlyphIndex(nil, r)
	return err != nil || glyph == 0
}
