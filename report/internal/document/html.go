package document

import (
	"crypto/sha256"
	_ "embed" // for the page's three parts
	"encoding/base64"
	"fmt"
	"html/template"
	"io"
	"slices"
	"strings"
	"sync"
)

var (
	//go:embed page.html
	pageHTML string
	//go:embed page.css
	pageCSS string
	//go:embed page.js
	pageJS string
)

var pageTemplate = sync.OnceValue(func() *template.Template {
	return template.Must(template.New("page").Funcs(template.FuncMap{
		"kind":     Block.kind,
		"contents": contents,
		"choices":  choices,
		"points":   points,
		"unit":     unit,
		"radius":   func() int { return DotRadius },
		"fontSize": func() int { return LabelSize },
		"policy":   policy,
		"style":    func() template.CSS { return template.CSS(pageCSS) },
		"script":   func() template.JS { return template.JS(pageJS) },
	}).Parse(pageHTML))
})

// WriteHTML writes one page that needs no other file and can load none.
func (d Document) WriteHTML(w io.Writer) error {
	return pageTemplate().Execute(w, d)
}

// policy allows the page's own style and script, by their digests, and nothing else.
func policy() string {
	source := func(text string) string {
		digest := sha256.Sum256([]byte(text))
		return "'sha256-" + base64.StdEncoding.EncodeToString(digest[:]) + "'"
	}
	return fmt.Sprintf("default-src 'none'; style-src %s; script-src %s; base-uri 'none'; form-action 'none'",
		source(pageCSS), source(pageJS))
}

func contents(blocks []Block) []Heading {
	var headings []Heading
	for _, block := range blocks {
		if heading, ok := block.(Heading); ok && heading.Level == 1 && heading.Anchor != "" {
			headings = append(headings, heading)
		}
	}
	return headings
}

func choices(table Table, column int) []string {
	var values []string
	for _, row := range table.Rows {
		values = append(values, row[column].Text)
	}
	slices.Sort(values)
	return slices.Compact(values)
}

func points(line Line) string {
	pairs := make([]string, len(line.Points))
	for i, point := range line.Points {
		pairs[i] = unit(point.X) + "," + unit(point.Y)
	}
	return strings.Join(pairs, " ")
}

func unit(x float64) string { return fmt.Sprintf("%.1f", x) }
