// Package document lays out text, tables and drawings as HTML, PDF or Markdown.
// Every string in a document is text, never markup: each writer escapes it for its own format.
package document

import "time"

// Tone is how good a piece of news is. Each format gives it a colour.
type Tone string

// The tones. The empty one is ordinary text.
const (
	Good    Tone = "good"
	Bad     Tone = "bad"
	Caution Tone = "caution"
	Quiet   Tone = "quiet"
	// Accent and Contrast tell apart the series of a drawing.
	Accent   Tone = "accent"
	Contrast Tone = "contrast"
)

// Marks that may start a Cell. The PDF draws them, as its fonts lack them.
const (
	Tick  = "✓"
	Cross = "✗"
)

// Document is a title, a verdict and what follows them.
type Document struct {
	// Kind says what sort of document this is, above the Title.
	Kind, Title, Subtitle string
	Verdict               Cell
	// Conclusion explains the verdict, and Detail backs it with figures.
	Conclusion, Detail string
	// Caveat is a condition on which the verdict rests, if there is one.
	Caveat string
	Date   time.Time
	Footer string
	// SignOff, if given, follows the verdict on a PDF's first page, above the lines for a signature.
	SignOff []Digest
	Blocks  []Block
}

// Digest is a titled list, most important first, of which a page shows as much as it has room for.
type Digest struct {
	Title string
	Items []string
}

// Block is one of the types below.
type Block interface{ kind() string }

// Heading starts a section. Those of Level 1 that have an Anchor make up the contents.
type Heading struct {
	Level        int // from 1
	Text, Anchor string
}

// Paragraph is running text.
type Paragraph struct {
	Text string
	// Aside marks a remark, which is set in a quieter colour.
	Aside bool
}

// Bullets is a list.
type Bullets []string

// Facts is a list of labelled lines.
type Facts []Fact

// Fact is a labelled line. Code is meant to be copied, so it is shown as it is.
type Fact struct {
	Label, Text string
	Code        bool
}

// Code is text whose spaces and line breaks matter.
type Code struct{ Caption, Text string }

// Table is rows of cells under named columns.
type Table struct {
	Columns []Column
	Rows    [][]Cell
	// Filtered gives the table a search box in HTML. A document has at most one such table.
	Filtered bool
}

// Column is the head of a table's column.
type Column struct {
	Name string
	// Narrow columns hold a score. Their names may be turned to save room.
	Narrow bool
	// Choice lets the reader of a Filtered table pick one of the column's values.
	Choice bool
}

// Cell is a short text with a tone.
type Cell struct {
	Text string
	Tone Tone
	// Anchor is the heading or card that the cell links to.
	Anchor string
}

// Card is a titled group of blocks.
type Card struct {
	Badge              Cell
	Title, Tag, Anchor string
	// Keywords are not shown, but the search box of a Filtered table finds the card by them, as by its Tag.
	Keywords string
	// Folded hides the body in HTML until the reader asks for it.
	Folded bool
	Body   []Block
}

// Figures are shown side by side where there is room.
type Figures []Figure

// Figure is a drawing, with a caption that says the same in words.
type Figure struct {
	Title, Caption string
	Drawing        Drawing
}

// Drawing is in units of about a pixel, with y downwards.
type Drawing struct {
	Width, Height float64
	Boxes         []Box
	Lines         []Line
	Dots          []Dot
	Labels        []Label
}

// LabelSize is the height of a drawing's text, in its own units.
const LabelSize = 13

// Point is a place in a drawing.
type Point struct{ X, Y float64 }

// Box is a filled rectangle.
type Box struct {
	X, Y, Width, Height float64
	Tone                Tone
}

// Line joins points. One without a tone is a faint guide.
type Line struct {
	Points []Point
	Tone   Tone
	Dashed bool
}

// Dot is a small filled circle.
type Dot struct {
	Point
	Tone Tone
}

// DotRadius is the size of a Dot.
const DotRadius = 4

// Label is text whose baseline passes through a point.
type Label struct {
	Point
	Text  string
	Tone  Tone
	Align Align
}

// Align says which part of a label is at its point.
type Align string

// The values are SVG's.
const (
	Start  Align = "start"
	Middle Align = "middle"
	End    Align = "end"
)

func (Heading) kind() string   { return "heading" }
func (Paragraph) kind() string { return "paragraph" }
func (Bullets) kind() string   { return "bullets" }
func (Facts) kind() string     { return "facts" }
func (Code) kind() string      { return "code" }
func (Table) kind() string     { return "table" }
func (Card) kind() string      { return "card" }
func (Figures) kind() string   { return "figures" }
