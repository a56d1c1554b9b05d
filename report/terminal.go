package report

import (
	"bufio"
	"fmt"
	"io"
	"strings"

	"github.com/hookconform/hookconform/report/internal/prose"
)

// TerminalOptions says what the terminal can show and how much the reader wants.
type TerminalOptions struct {
	// Color allows ANSI colours.
	Color bool
	// Width is the number of columns to wrap at. Zero means 100.
	Width int
	// Verbose shows each endpoint apart, with every check and the exchanges of failures.
	Verbose bool
}

const (
	defaultWidth = 100
	minWidth     = 40
	// Longer lines are hard to read, however wide the window is.
	maxWidth = 120
	// remarksShown bounds a section when each endpoint of a fleet has something else to say.
	remarksShown = 20
)

// WriteTerminal writes the report for a person at a terminal, or for a CI log.
func (r *Report) WriteTerminal(w io.Writer, options TerminalOptions) error {
	if options.Width <= 0 {
		options.Width = defaultWidth
	}
	options.Width = min(max(options.Width, minWidth), maxWidth)
	t := terminal{screen{bufio.NewWriter(w), options}}
	r = r.judged().cleaned()
	if len(r.Endpoints) == 1 || options.Verbose {
		for i := range r.Endpoints {
			t.endpoint(&r.Endpoints[i])
			if i == 0 {
				t.legend(scoreLegend(r.Endpoints), timingLegend(r.Endpoints))
			}
			t.details(r.Endpoints[i])
			t.line()
		}
	} else if len(r.Endpoints) > 1 {
		t.overview(r.Endpoints)
		t.details(r.Endpoints...)
		t.line()
	}
	t.verdict(r)
	return t.out.Flush()
}

type terminal struct{ screen }

func (t terminal) details(endpoints ...Endpoint) {
	found := highlightsOf(endpoints...)
	t.section("Fix this first", bad, found.Problems, len(endpoints))
	t.legend(levelLegend(found.Failures))
	for _, failure := range found.Failures {
		t.failure(failure, len(endpoints))
	}
	if t.Verbose {
		t.followers(found.Failures)
	}
	t.section("Inconclusive: the run could not tell whether these checks pass", caution, found.Inconclusive, len(endpoints))
	t.section("Waivers to review", caution, found.Waivers, len(endpoints))
	if len(endpoints) > 1 {
		t.briefLimits(found, len(endpoints))
		return
	}
	t.section("Scope", quiet, endpoints[0].scopeRemarks(), 1)
	t.section("Not assessed: these checks were skipped", quiet, found.Skipped, 1)
	t.section("Notes", quiet, found.Notes, 1)
	t.section("Weaknesses of the provider's scheme, not of this endpoint", quiet, found.Weaknesses, 1)
}

func (t terminal) section(heading string, color tone, list []remark, endpoints int) {
	if len(list) == 0 {
		return
	}
	t.line()
	t.wrap("", "", span{heading, color, true})
	for i, remark := range list {
		if i == remarksShown && !t.Verbose {
			t.wrap("  ", "  ", span{text: fmt.Sprintf("and %d more; --verbose shows all", len(list)-i), tone: quiet})
			break
		}
		t.wrap("  - ", "    ", span{text: remark.sentence(endpoints)})
	}
}

// briefLimits names what several endpoints' results leave out, without the reasons.
func (t terminal) briefLimits(found highlights, endpoints int) {
	var lines []string
	if skipped := found.skippedByGroup(); skipped != "" {
		lines = append(lines, "Some checks of these groups were skipped, and --verbose says why: "+skipped+".")
	}
	unsaid := max(0, len(found.Notes)-remarksShown)
	for _, note := range found.Notes[:len(found.Notes)-unsaid] {
		lines = append(lines, note.sentence(endpoints))
	}
	var more []string
	if unsaid > 0 {
		more = append(more, prose.Count(unsaid, "more note"))
	}
	if len(found.Weaknesses) > 0 {
		more = append(more, prose.Count(len(found.Weaknesses), "weak point")+" of the providers' own schemes")
	}
	if len(more) > 0 {
		lines = append(lines, "--verbose shows "+strings.Join(more, " and ")+".")
	}
	if len(lines) > 0 {
		t.line()
	}
	for _, line := range lines {
		t.wrap("", "  ", span{text: line, tone: quiet})
	}
}

func (t terminal) failure(f failure, endpoints int) {
	result := f.outcome()
	t.line()
	t.wrap("", "  ", span{fmt.Sprintf("%s %s (%s)", strings.ToUpper(result.Label), f.ID, f.Level), result.Tone, true})
	if f.Title != "" {
		t.wrap("  ", "  ", span{text: f.Title, bold: true})
	}
	for _, fact := range f.facts(endpoints) {
		label := "  " + prose.Pad(fact.Label, len("Expected  "))
		if fact.Code {
			t.line(span{text: label, tone: quiet}, span{text: fact.Text})
			continue
		}
		t.wrap(label, strings.Repeat(" ", len(label)), span{text: fact.Text})
	}
	if !t.Verbose {
		return
	}
	for _, exchange := range f.Exchanges {
		request, response := exchange.transcript()
		t.line()
		t.wrap("  ", "  ", span{text: exchange.summary(), bold: true})
		t.wrap("  > ", "  > ", span{text: request, tone: quiet})
		t.wrap("  < ", "  < ", span{text: response, tone: quiet})
	}
	if f.Log != "" {
		t.line()
		t.wrap("  ", "  ", span{text: "The end of the endpoint's output", bold: true})
		t.wrap("  | ", "  | ", span{text: f.Log, tone: quiet})
	}
}

// followers gives the evidence of the checks that follow from one endpoint's failures.
func (t terminal) followers(failures []failure) {
	for _, cause := range failures {
		for _, follower := range cause.Followers {
			t.failure(failure{Check: follower}, 1)
		}
	}
}

func (t terminal) verdict(r *Report) {
	result := r.outcome()
	t.wrap("", "", span{strings.ToUpper(result.Label) + "  " + r.conclusion(), result.Tone, true})
	if legend := r.verdictLegend(); legend != "" {
		t.wrap("", "", span{text: legend, tone: quiet})
	}
	t.caveats(r.Endpoints...)
	footer := fmt.Sprintf("%s in %s; seed %d", tallyOf(r.Endpoints...), prose.Milliseconds(r.DurationMS), r.Seed)
	if r.Shard != nil {
		footer += fmt.Sprintf("; shard %d of %d", r.Shard.Index, r.Shard.Count)
	}
	if r.Interrupted {
		footer += "; interrupted"
	}
	t.wrap("", "", span{text: footer, tone: quiet})
}

func (t terminal) caveats(endpoints ...Endpoint) {
	for _, caveat := range caveats(endpoints...) {
		t.wrap("", "", span{text: caveat, tone: caution})
	}
}
