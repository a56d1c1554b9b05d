package document

import (
	"fmt"
	"io"
	"strings"
)

// WriteMarkdown writes the dialect that GitHub and GitLab render. It is for summaries,
// and leaves out Code and Figures.
func (d Document) WriteMarkdown(w io.Writer) error {
	var out markdown
	out.paragraph("## %s: %s", inline(d.Kind), inline(d.Title))
	out.paragraph("%s**%s.** %s %s", toneEmoji(d.Verdict.Tone), inline(capitalized(d.Verdict.Text)), inline(d.Conclusion), inline(d.Detail))
	if d.Caveat != "" {
		out.paragraph("> %s", inline(d.Caveat))
	}
	out.blocks(d.Blocks)
	fmt.Fprintln(&out, inline(d.Footer))
	_, err := io.WriteString(w, out.String())
	return err
}

type markdown struct{ strings.Builder }

func (m *markdown) paragraph(format string, args ...any) {
	fmt.Fprintf(m, format+"\n\n", args...)
}

func (m *markdown) blocks(blocks []Block) {
	for _, block := range blocks {
		switch b := block.(type) {
		case Heading:
			m.paragraph("%s %s", strings.Repeat("#", b.Level+2), inline(b.Text))
		case Paragraph:
			m.paragraph("%s", inline(b.Text))
		case Bullets:
			for _, item := range b {
				fmt.Fprintln(m, "-", inline(item))
			}
			fmt.Fprintln(m)
		case Facts:
			m.facts(b)
		case Table:
			m.table(b)
		case Card:
			m.paragraph("#### %s%s", toneEmoji(b.Badge.Tone), inline(b.Title))
			m.paragraph("**%s** %s", inline(capitalized(b.Badge.Text)), codeSpan(b.Tag))
			m.blocks(b.Body)
		}
	}
}

func (m *markdown) facts(facts Facts) {
	for _, fact := range facts {
		text := inline(fact.Text)
		if fact.Code {
			text = codeSpan(fact.Text)
		}
		fmt.Fprintf(m, "- **%s:** %s\n", inline(fact.Label), text)
	}
	fmt.Fprintln(m)
}

func (m *markdown) table(table Table) {
	for _, column := range table.Columns {
		fmt.Fprintf(m, "| %s ", inline(column.Name))
	}
	fmt.Fprintf(m, "|\n%s|\n", strings.Repeat("|---", len(table.Columns)))
	for _, row := range table.Rows {
		for _, cell := range row {
			text := inline(cell.Text)
			if cell.Tone == Bad {
				text = "**" + text + "**"
			}
			fmt.Fprintf(m, "| %s ", text)
		}
		fmt.Fprintln(m, "|")
	}
	fmt.Fprintln(m)
}

func toneEmoji(tone Tone) string {
	return map[Tone]string{Good: "✅ ", Bad: "❌ ", Caution: "⚠️ "}[tone]
}

func capitalized(word string) string {
	for _, first := range word {
		return strings.ToUpper(string(first)) + strings.TrimPrefix(word, string(first))
	}
	return ""
}

// inline puts text on one line, and escapes whatever could start markup, a link or a list.
func inline(text string) string {
	text = strings.Join(strings.Fields(text), " ")
	afterNumber := len(text) - len(strings.TrimLeft(text, "0123456789"))
	var out strings.Builder
	for i, r := range text {
		switch {
		case strings.ContainsRune("\\`*_[]<>|~&#$", r),
			r == ':' && strings.HasPrefix(text[i:], "://"),
			r == '.' && strings.EqualFold(text[max(0, i-3):i], "www"),
			i == afterNumber && strings.ContainsRune("-+=.)", r):
			out.WriteByte('\\')
		}
		out.WriteRune(r)
		// Forges find mentions and issue numbers after escapes are undone. An unseen joiner hides them.
		if r == '@' || r == '#' {
			out.WriteString("&#8288;")
		}
	}
	return out.String()
}

func codeSpan(text string) string {
	if text == "" {
		return ""
	}
	ticks := backticksFor(text)
	return ticks + " " + strings.ReplaceAll(text, "\n", " ") + " " + ticks
}

// backticksFor is a run of backticks that is longer than any in the text.
func backticksFor(text string) string {
	ticks := "`"
	for strings.Contains(text, ticks) {
		ticks += ticks
	}
	return ticks
}
