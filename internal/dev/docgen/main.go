// Command docgen writes the pages of the manual that are derived from the profiles and the features.
// Its one argument is the docs folder.
package main

import (
	"bytes"
	"fmt"
	"os"
	"path/filepath"
	"strings"

	"github.com/hookconform/hookconform/internal/provider/profile"
	"github.com/hookconform/hookconform/internal/suite"
)

func main() {
	dir := "docs"
	if len(os.Args) > 1 {
		dir = os.Args[1]
	}
	if err := writePages(dir); err != nil {
		fmt.Fprintln(os.Stderr, "docgen:", err)
		os.Exit(1)
	}
}

func writePages(dir string) error {
	var providers []*profile.Profile
	for _, name := range profile.Names() {
		p, err := profile.Load(name, nil)
		if err != nil {
			return err
		}
		providers = append(providers, p)
	}
	checks, err := suite.Load()
	if err != nil {
		return err
	}
	for name, content := range map[string]*page{
		"providers.md": providersPage(checks, providers),
		"checks.md":    checksPage(checks, providers),
	} {
		if err := os.WriteFile(filepath.Join(dir, name), content.Bytes(), 0o644); err != nil {
			return err
		}
	}
	return nil
}

// page is a Markdown document, written block by block.
type page struct{ bytes.Buffer }

func newPage(source string) *page {
	var p page
	fmt.Fprintf(&p, "<!-- Written by `make docs` from %s. Edit those instead. -->\n", source)
	return &p
}

func (p *page) block(format string, args ...any) { fmt.Fprintf(p, "\n"+format+"\n", args...) }

// table starts a table, whose rows follow.
func (p *page) table(headings ...string) {
	p.WriteString("\n")
	p.row(headings...)
	p.WriteString(strings.Repeat("|---", len(headings)) + "|\n")
}

func (p *page) row(cells ...string) {
	for _, cell := range cells {
		p.WriteString("| " + strings.ReplaceAll(cell, "|", `\|`) + " ")
	}
	p.WriteString("|\n")
}

func (p *page) list(heading string, items []string) {
	if len(items) > 0 {
		p.block("%s\n\n- %s", heading, strings.Join(items, "\n- "))
	}
}

func code(value any) string { return fmt.Sprintf("`%v`", value) }

func codes[T any](values []T) string {
	return join(values, func(value T) string { return code(value) })
}

func join[T any](values []T, text func(T) string) string {
	texts := make([]string, len(values))
	for i, value := range values {
		texts[i] = text(value)
	}
	return strings.Join(texts, ", ")
}

// prose keeps a sentence from being read as Markdown.
func prose(text string) string {
	return strings.NewReplacer(`\`, `\\`, "*", `\*`, "<", `\<`, "$", `\$`, "`", "\\`").Replace(text)
}
