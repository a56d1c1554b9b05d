package suite

import (
	"bytes"
	"fmt"
	"regexp"
	"slices"
	"strings"

	gherkin "github.com/cucumber/gherkin/go/v42"
	messages "github.com/cucumber/messages/go/v34"

	"github.com/hookconform/hookconform/internal/check/ledger"
	"github.com/hookconform/hookconform/internal/support/suggest"
	"github.com/hookconform/hookconform/report"
)

const (
	// BuiltInTag is how the engine marks the built-in scenarios for godog.
	BuiltInTag = "@built-in"
	idTag      = "@id:"
	followsTag = "@follows:"
	auditsTag  = "@audits:"
	ruleTag    = "@rule:"
	basicTag   = "@basic"
	// maxLine stays under the 64 KiB at which the Gherkin parser panics.
	maxLine = 32 << 10
	// maxLines bounds the parser's memory, and also holds for the steps once examples are filled in.
	maxLines = 100_000
)

var (
	idShape = regexp.MustCompile(`^[a-z][a-z0-9-]*\.[a-z0-9][a-z0-9-]*$`)
	// outlineBlank leaves out the shortest, which may be markup.
	outlineBlank = regexp.MustCompile(`<[\w -]{4,}>`)
	// parseError is how the Gherkin parser places an error.
	parseError = regexp.MustCompile(`\((\d+):\d+\): (?:expected: .*, got )?(.*)`)

	phaseTags = map[string]Phase{"@serial": Serial, "@hostile": Hostile, "@quiet": Quiet, "@late": Late, "@restarts": Restarts, "@last": Last}
)

// add parses a feature file and appends its scenarios.
func (s *Suite) add(file *File, custom bool) error {
	if bytes.Count(file.Text, []byte("\n")) > maxLines {
		return fmt.Errorf("%s has more lines than the limit of %d", file.Name, maxLines)
	}
	lines := strings.Split(string(file.Text), "\n")
	if i := slices.IndexFunc(lines, func(line string) bool { return len(line) > maxLine }); i >= 0 {
		return fmt.Errorf("%s:%d: the line is longer than the limit of %d KiB", file.Name, i+1, maxLine>>10)
	}
	newID := (&messages.Incrementing{}).NewId
	document, err := gherkin.ParseGherkinDocument(bytes.NewReader(file.Text), newID)
	if err != nil {
		if place := parseError.FindStringSubmatch(err.Error()); place != nil {
			return fmt.Errorf("%s:%s: this is not valid Gherkin: %.120s", file.Name, place[1], place[2])
		}
		return fmt.Errorf("%s: %w", file.Name, err)
	}
	if document.Feature == nil {
		return nil
	}
	scenarios, stepLines := outline(document.Feature)
	if expandedSteps(scenarios, len(stepLines)) > maxLines {
		return fmt.Errorf("%s expands to more than the limit of %d steps", file.Name, maxLines)
	}
	pickles := gherkin.Pickles(*document, file.Name, newID)
	for _, scenario := range scenarios {
		check := Check{Title: scenario.Name, Level: report.Must, Custom: custom, File: file, Gherkin: gherkinText(scenario)}
		if custom {
			check.Follows = s.basicChecks()
		}
		check.describe(scenario.Description)
		err := check.readPickles(scenario, pickles, stepLines)
		if err == nil {
			err = check.findMisspeltColumn(scenario)
		}
		if err == nil && slices.ContainsFunc(s.Checks, func(other Check) bool { return other.ID == check.ID }) {
			err = fmt.Errorf("the id %s is already taken", check.ID)
		}
		if err != nil {
			return fmt.Errorf("%s:%d: %w", file.Name, scenario.Location.Line, err)
		}
		s.Checks = append(s.Checks, check)
	}
	return nil
}

func (s *Suite) basicChecks() (ids []string) {
	for _, check := range s.Checks {
		if check.basic {
			ids = append(ids, check.ID)
		}
	}
	return ids
}

// outline lists a feature's scenarios, those under rules too, and the line of every step.
func outline(feature *messages.Feature) (scenarios []*messages.Scenario, stepLines map[string]int) {
	stepLines = map[string]int{}
	visit := func(background *messages.Background, scenario *messages.Scenario) {
		var steps []*messages.Step
		if background != nil {
			steps = background.Steps
		}
		if scenario != nil {
			scenarios, steps = append(scenarios, scenario), scenario.Steps
		}
		for _, step := range steps {
			stepLines[step.Id] = int(step.Location.Line)
		}
	}
	for _, child := range feature.Children {
		visit(child.Background, child.Scenario)
		if child.Rule != nil {
			for _, nested := range child.Rule.Children {
				visit(nested.Background, nested.Scenario)
			}
		}
	}
	return scenarios, stepLines
}

// readPickles takes tags and steps from the compiled scenario, where backgrounds and examples are filled in.
func (c *Check) readPickles(scenario *messages.Scenario, pickles []*messages.Pickle, stepLines map[string]int) error {
	for _, pickle := range pickles {
		if pickle.AstNodeIds[0] != scenario.Id {
			continue
		}
		c.Runs++
		for _, tag := range pickle.Tags {
			if err := c.readTag(tag.Name); err != nil {
				return err
			}
		}
		for _, step := range pickle.Steps {
			c.Steps = append(c.Steps, Step{Text: step.Text, Rows: Rows(step), Line: stepLines[step.AstNodeIds[0]]})
		}
	}
	// A feature's tags may name the scenario itself, which then follows only those before it.
	if i := slices.Index(c.Follows, c.ID); i >= 0 {
		c.Follows = c.Follows[:i]
	}
	switch {
	case len(c.Steps) == 0:
		return fmt.Errorf("the scenario %q has no steps", scenario.Name)
	case !slices.ContainsFunc(scenario.Tags, func(tag *messages.Tag) bool { return tag.Name == c.Tag() }):
		return fmt.Errorf("the scenario %q needs a permanent id: a tag such as @id:acme.refund-once above it", scenario.Name)
	}
	return nil
}

// expandedSteps counts a copy of a scenario's steps, and of the backgrounds', for each row of its examples.
func expandedSteps(scenarios []*messages.Scenario, written int) (steps int) {
	shared := written
	for _, scenario := range scenarios {
		shared -= len(scenario.Steps)
	}
	for _, scenario := range scenarios {
		rows := 0
		for _, examples := range scenario.Examples {
			rows += len(examples.TableBody)
		}
		steps += max(rows, 1) * (shared + len(scenario.Steps))
	}
	return steps
}

// findMisspeltColumn looks for a blank of an outline that was not filled in, and would be sent as it is.
func (c *Check) findMisspeltColumn(scenario *messages.Scenario) error {
	var columns []string
	for _, examples := range scenario.Examples {
		if examples.TableHeader != nil {
			for _, cell := range examples.TableHeader.Cells {
				columns = append(columns, "<"+cell.Value+">")
			}
		}
	}
	for _, step := range scenario.Steps {
		for _, blank := range outlineBlank.FindAllString(step.Text, -1) {
			if hint := suggest.Hint(blank, columns); hint != "" && !slices.Contains(columns, blank) {
				return fmt.Errorf("the examples have no column for %s%s", blank, hint)
			}
		}
	}
	return nil
}

// Rows returns the first cell of each row of a step's table.
func Rows(step *messages.PickleStep) (cells []string) {
	if step.Argument == nil || step.Argument.DataTable == nil {
		return nil
	}
	for _, row := range step.Argument.DataTable.Rows {
		if len(row.Cells) > 0 {
			cells = append(cells, row.Cells[0].Value)
		}
	}
	return cells
}

func (c *Check) readTag(tag string) error {
	if id, ok := strings.CutPrefix(tag, idTag); ok {
		if !idShape.MatchString(id) {
			return fmt.Errorf("the id %q is not group.name in lower-case letters, digits and dashes", id)
		}
		if c.ID != "" && c.ID != id {
			return fmt.Errorf("the scenario has two ids, %s and %s", c.ID, id)
		}
		c.ID, c.Group = id, groupOf(id)
		return nil
	}
	if !c.Custom && c.readRelation(tag) {
		return nil
	}
	switch tag {
	case BuiltInTag:
		return fmt.Errorf("the tag %s is reserved", tag)
	case "@must":
		c.Level = report.Must
	case "@should":
		c.Level = report.Should
	case "@hardening":
		c.Level, c.hardening = report.Should, true
	case "@extended":
		c.Extended = true
	default:
		if phase, ok := phaseTags[tag]; ok {
			c.Phase = phase
		} else if hint := suggest.Hint(tag, []string{"@should", "@extended", "@restarts"}); hint != "" && len(tag) > 5 {
			return fmt.Errorf("the tag %s looks misspelt%s", tag, hint)
		}
	}
	return nil
}

// readRelation reads the tags by which the built-in checks bear on each other. It reports whether this is one.
func (c *Check) readRelation(tag string) bool {
	if id, ok := strings.CutPrefix(tag, followsTag); ok {
		c.Follows = append(c.Follows, id)
	} else if symptom, ok := strings.CutPrefix(tag, auditsTag); ok {
		c.Audits = append(c.Audits, ledger.Symptom(symptom))
	} else if rule, ok := strings.CutPrefix(tag, ruleTag); ok {
		c.rule = Rule(rule)
	} else if tag == basicTag {
		c.basic = true
	} else {
		return false
	}
	return true
}

// describe reads the paragraphs that start with Basis:, Why: and Fix:, or with the like of "Fix if doubled:".
// Other text counts as the basis.
func (c *Check) describe(description string) {
	target := &c.Basis
	for line := range strings.Lines(description) {
		label, rest, found := strings.Cut(strings.TrimSpace(line), ":")
		if field := c.paragraph(label); found && field != nil {
			target, line = field, rest
		}
		*target = strings.TrimSpace(*target + " " + strings.TrimSpace(line))
	}
}

// paragraph returns the field that a label stands for, or nil.
func (c *Check) paragraph(label string) *string {
	name, condition, conditional := strings.Cut(label, " if ")
	if !conditional {
		return map[string]*string{"Basis": &c.Basis, "Why": &c.Why, "Fix": &c.Fix}[name]
	}
	symptom := ledger.Symptom(condition)
	if !slices.Contains(ledger.Symptoms(), symptom) {
		return nil
	}
	if c.advice == nil {
		c.advice = map[ledger.Symptom]*Advice{}
	}
	if c.advice[symptom] == nil {
		c.advice[symptom] = &Advice{}
	}
	return map[string]*string{"Why": &c.advice[symptom].Why, "Fix": &c.advice[symptom].Fix}[name]
}

// gherkinText is the scenario without its tags and description, which reports show apart.
func gherkinText(scenario *messages.Scenario) string {
	var text strings.Builder
	table := func(rows ...*messages.TableRow) {
		for _, row := range rows {
			text.WriteString("\n    |")
			for _, cell := range row.Cells {
				text.WriteString(" " + cell.Value + " |")
			}
		}
	}
	text.WriteString(scenario.Keyword + ": " + scenario.Name)
	for _, step := range scenario.Steps {
		text.WriteString("\n  " + step.Keyword + step.Text)
		if step.DataTable != nil {
			table(step.DataTable.Rows...)
		}
	}
	for _, examples := range scenario.Examples {
		if examples.TableHeader != nil {
			text.WriteString("\n  " + examples.Keyword + ":")
			table(examples.TableHeader)
			table(examples.TableBody...)
		}
	}
	return text.String()
}
