package report

import (
	"bufio"
	"cmp"
	"fmt"
	"slices"
	"strings"

	"github.com/hookconform/hookconform/report/internal/document"
	"github.com/hookconform/hookconform/report/internal/prose"
)

func writeHTML(w *bufio.Writer, r *Report) error {
	return newDocumentBuilder(r, true).full().WriteHTML(w)
}

func writePDF(w *bufio.Writer, r *Report) error {
	d := newDocumentBuilder(r, false)
	doc := d.full()
	doc.SignOff = d.signOff()
	return doc.WritePDF(w)
}

// documentBuilder turns a report into the document that HTML, PDF and Markdown lay out.
type documentBuilder struct {
	*Report
	// folds is set where a reader can open and close cards, so that more evidence costs no pages.
	folds bool
}

func newDocumentBuilder(r *Report, folds bool) documentBuilder {
	return documentBuilder{r.cleaned(), folds}
}

type blocks = []document.Block

func (d documentBuilder) full() document.Document {
	doc := d.cover()
	found := highlightsOf(d.Endpoints...)
	if len(d.Endpoints) == 1 {
		e := &d.Endpoints[0]
		doc.Blocks = slices.Concat(
			section("What to fix first", d.findings(found)),
			section("What was assessed", append(blocks{groupTable(e)}, scope(e)...)),
			section("Measurements", measurements(e)),
			section("Requirements", d.requirements(e)),
		)
	} else {
		doc.Blocks = slices.Concat(
			section("What to fix first", d.findings(found)),
			section("Endpoints", d.matrix()),
			section("Each endpoint", d.endpointCards()),
			section("Requirements", d.catalogue()),
		)
	}
	doc.Blocks = slices.Concat(doc.Blocks,
		section("The provider's scheme", d.providers()),
		section("Controls", d.controls()),
		section("About this run", d.provenance()),
	)
	return doc
}

func (d documentBuilder) cover() document.Document {
	doc := document.Document{
		Kind:       "Webhook conformance report",
		Title:      prose.Count(len(d.Endpoints), "endpoint"),
		Subtitle:   d.StartedAt.UTC().Format("2 January 2006, 15:04 UTC"),
		Verdict:    d.outcome().cell(),
		Conclusion: d.conclusion(),
		Detail:     "Checks: " + tallyOf(d.Endpoints...).String() + ".",
		Caveat:     strings.Join(caveats(d.Endpoints...), " "),
		Date:       d.StartedAt,
		Footer: fmt.Sprintf("Tested with hookconform %s on %s, seed %d.",
			d.ToolVersion, d.StartedAt.UTC().Format("2 January 2006"), d.Seed),
	}
	if len(d.Endpoints) == 1 {
		e := d.Endpoints[0]
		doc.Title = e.Name
		doc.Subtitle = joinNonEmpty(" · ", e.providerTitle(), e.URL, doc.Subtitle)
	}
	if d.Shard != nil {
		doc.Detail += fmt.Sprintf(" This is shard %d of %d of a fleet.", d.Shard.Index, d.Shard.Count)
	}
	if d.Interrupted && d.Verdict == Nonconformant {
		doc.Detail += " The run was interrupted."
	}
	return doc
}

// section puts a heading over a body, unless the body is empty.
func section(title string, body blocks) blocks {
	if len(body) == 0 {
		return nil
	}
	anchor := strings.NewReplacer(" ", "-", "'", "").Replace(strings.ToLower(title))
	return append(blocks{document.Heading{Level: 1, Text: title, Anchor: anchor}}, body...)
}

// titledList is a subheading and its items, or nothing if there are none.
func titledList(title string, items []string) blocks {
	if len(items) == 0 {
		return nil
	}
	return blocks{document.Heading{Level: 2, Text: title}, document.Bullets(items)}
}

func sentences(list []remark, endpoints int) []string {
	var items []string
	for i, remark := range list {
		if i == remarksShown && endpoints > 1 {
			return append(items, fmt.Sprintf("and %d more", len(list)-i))
		}
		items = append(items, remark.sentence(endpoints))
	}
	return items
}

func joinNonEmpty(separator string, parts ...string) string {
	return strings.Join(slices.DeleteFunc(parts, func(part string) bool { return part == "" }), separator)
}

// findings is all that calls for action, most urgent first.
func (d documentBuilder) findings(found highlights) blocks {
	endpoints := len(d.Endpoints)
	body := titledList("What kept the run from deciding", sentences(found.Problems, endpoints))
	if len(body) > 0 && len(found.Failures) > 0 {
		body = append(body, document.Heading{Level: 2, Text: "Failures"})
	}
	for _, failure := range found.Failures {
		card := failure.card()
		if endpoints > 1 {
			card.Tag += " · " + prose.Count(len(failure.Endpoints), "endpoint")
			card.Folded = true // so that the matrix stays in sight
		}
		card.Body = blocks{failure.facts(endpoints)}
		body = append(body, card)
	}
	return slices.Concat(body,
		titledList("Inconclusive", sentences(found.Inconclusive, endpoints)),
		titledList("Waivers to review", sentences(found.Waivers, endpoints)),
	)
}

func (c *Check) card() document.Card {
	return document.Card{Badge: c.outcome().cell(), Title: cmp.Or(c.Title, c.ID), Tag: c.tag()}
}

func (c *Check) tag() string {
	tag := c.ID + " · " + string(c.Level)
	if c.Extended {
		tag += " · extended"
	}
	if c.Custom {
		tag += " · custom"
	}
	if c.Cause != "" {
		tag += " · follows from " + c.Cause
	}
	return tag
}

// groupTable links each group to its requirements.
func groupTable(e *Endpoint) document.Table {
	table := document.Table{Columns: []document.Column{{Name: "Group"}, {Name: "Passed of run"}, {Name: "Checks"}}}
	tallies := e.groupTallies()
	for i, group := range e.groups() {
		table.Rows = append(table.Rows, []document.Cell{
			{Text: group, Anchor: groupAnchor(i)}, tallies[group].score().cell(), {Text: tallies[group].String()},
		})
	}
	return table
}

func groupAnchor(index int) string { return fmt.Sprintf("group-%d", index+1) }

// groups names all of the endpoint's groups, in the suite's order.
func (e *Endpoint) groups() []string {
	var groups []string
	for _, check := range e.Checks {
		if !slices.Contains(groups, check.Group) {
			groups = append(groups, check.Group)
		}
	}
	return groups
}

// scope says what the endpoint's verdict does and does not cover.
func scope(e *Endpoint) blocks {
	found := highlightsOf(*e)
	unassessed := sentences(found.Skipped, 1)
	if left := tallyOf(*e).Deselected; left > 0 {
		unassessed = append(unassessed, prose.Count(left, "check")+" left out by whoever ran the suite.")
	}
	covered := "No extended check was covered."
	if len(e.ExtendedCovered) > 0 {
		covered = "Extended checks covered: " + strings.Join(e.ExtendedCovered, ", ") + "."
	}
	return slices.Concat(blocks{document.Paragraph{Text: covered}}, titledList("Scope", sentences(e.scopeRemarks(), 1)),
		titledList("Not assessed", unassessed), titledList("Notes", e.Notes))
}

func (d documentBuilder) providers() blocks {
	var body blocks
	var seen []Profile
	for _, e := range d.Endpoints {
		same := func(p Profile) bool { return p.Title == e.Profile.Title && p.Digest == e.Profile.Digest }
		if slices.ContainsFunc(seen, same) {
			continue
		}
		seen = append(seen, e.Profile)
		body = slices.Concat(body,
			titledList("Weaknesses of "+e.providerTitle(), e.Profile.Weaknesses),
			titledList("Our assumptions about "+e.providerTitle(), e.Profile.Assumptions),
		)
	}
	if len(body) == 0 {
		return nil
	}
	const preface = "A weakness belongs to the provider's scheme and is not a finding against an endpoint. " +
		"An assumption is what we chose where the provider's documentation is silent."
	return append(blocks{document.Paragraph{Text: preface, Aside: true}}, body...)
}

func (d documentBuilder) provenance() blocks {
	facts := withoutEmpty(
		fact{Label: "Started", Text: d.StartedAt.UTC().Format("2006-01-02 15:04:05 UTC")},
		fact{Label: "Took", Text: prose.Milliseconds(d.DurationMS)},
		fact{Label: "Tool", Text: "hookconform " + d.ToolVersion},
		fact{Label: "Suite", Text: joinNonEmpty(" ", d.Suite.Version, d.Suite.Digest), Code: true},
		fact{Label: "Seed", Text: fmt.Sprint(d.Seed), Code: true},
	)
	for _, e := range d.Endpoints {
		profile := fact{Label: "Profile", Code: true,
			Text: joinNonEmpty(" ", e.Provider, fmt.Sprint("version ", e.Profile.Version), e.Profile.Digest)}
		source := fact{Label: "Taken from", Text: e.Profile.Source}
		if e.Profile.isUsers() {
			source.Text = joinNonEmpty(", which names as its source ", "A file of the user's", source.Text)
		}
		if !slices.Contains(facts, profile) {
			facts = append(facts, withoutEmpty(profile, source)...)
		}
	}
	const key = "A must is a required check. A should is advice, and does not change the verdict. " +
		"An endpoint is nonconformant if a must fails. It is incomplete if a must is inconclusive, a core must was skipped " +
		"or its test was cut short, and otherwise conformant. " +
		"An extended check needs a further hook, such as a restart, and is skipped without it; the verdict covers only those that were decided. " +
		"The results describe each endpoint as it behaved at the time."
	return blocks{facts, document.Paragraph{Text: key, Aside: true}}
}
