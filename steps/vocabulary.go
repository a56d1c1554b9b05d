package steps

import (
	"fmt"
	"regexp"
	"slices"
	"strings"
	"sync"

	"github.com/agnivade/levenshtein"
	"github.com/cucumber/godog"

	"github.com/hookconform/hookconform/internal/check/session"
	"github.com/hookconform/hookconform/internal/provider/variation"
	"github.com/hookconform/hookconform/internal/run/suite"
)

func all(c *session.Case) []step { return slices.Concat(general(c), particular(c)) }

// entry is a sentence and the pattern that matches it.
type entry struct {
	sentence string
	pattern  *regexp.Regexp
	// prefix is the fixed start of the sentence.
	prefix string
}

// vocabulary is in the order of all. It is compiled once, since godog would compile a string for every scenario.
var vocabulary = sync.OnceValue(func() (entries []entry) {
	expand := strings.NewReplacer(
		`\{n\}`, `(\d{1,3})`, `\{text\}`, `"([^"]*)"`, `\{variation\}`, `(.+)`, `\{json\}`, `(.+)`,
		`\(it\|each\)`, `(?:it|each)`, `\(s\)`, `s?`)
	for _, s := range all(nil) {
		pattern := regexp.MustCompile("^" + expand.Replace(regexp.QuoteMeta(s.sentence)) + "$")
		entries = append(entries, entry{s.sentence, pattern, s.sentence[:strings.IndexAny(s.sentence+"{", "{(")]})
	}
	return entries
})

// lookUp returns the index of the sentence that a step's text matches, or -1.
func lookUp(text string) int {
	return slices.IndexFunc(vocabulary(), func(e entry) bool { return strings.HasPrefix(text, e.prefix) && e.pattern.MatchString(text) })
}

// Register binds the steps that a scenario uses to its check. Binding all would cost a fleet a tenth of its time.
// It is for the harness's own engine, which alone can make a Case.
func Register(context *godog.ScenarioContext, scenario *godog.Scenario, c *session.Case) {
	bound := all(c)
	for _, s := range scenario.Steps {
		if i := lookUp(s.Text); i >= 0 && bound[i].run != nil {
			context.Step(vocabulary()[i].pattern, bound[i].run)
			bound[i].run = nil // godog takes a second binding for an ambiguity
		}
	}
}

// Validate finds the first step that is not in the vocabulary, or that names an unknown variation.
func Validate(check suite.Check) error {
	for _, s := range check.Steps {
		if err := validate(check, s); err != nil {
			return fmt.Errorf("%s:%d: %w", check.File.Name, s.Line, err)
		}
	}
	return nil
}

func validate(check suite.Check, s suite.Step) error {
	i := lookUp(s.Text)
	if i < 0 {
		return fmt.Errorf("there is no step %q; the nearest is %q", s.Text, nearest(s.Text))
	}
	known := vocabulary()[i]
	variations := s.Rows
	switch takesTable := strings.HasSuffix(known.sentence, ":"); {
	case takesTable && len(s.Rows) == 0:
		return fmt.Errorf("the step %q needs a table below it", s.Text)
	case !takesTable && len(s.Rows) > 0:
		return fmt.Errorf("the step %q takes no table", s.Text)
	case strings.Contains(known.sentence, "killed") && check.Phase != suite.Restarts:
		return fmt.Errorf("the step %q would disturb other checks; tag the scenario @restarts", s.Text)
	case strings.Contains(known.sentence, "{variation}"):
		variations = known.pattern.FindStringSubmatch(s.Text)[1:]
	}
	for _, description := range variations {
		if _, err := variation.Described(description); err != nil {
			return err
		}
	}
	return nil
}

func nearest(text string) string {
	const compared = 200 // more than any sentence, and a bound on the work
	text = text[:min(len(text), compared)]
	var sentences []string
	for _, e := range vocabulary() {
		sentences = append(sentences, spellings(e.sentence)...)
	}
	return slices.MinFunc(sentences, func(a, b string) int {
		return levenshtein.ComputeDistance(text, a) - levenshtein.ComputeDistance(text, b)
	})
}

// spellings writes a sentence's choices out.
func spellings(sentence string) []string {
	sentence = strings.Replace(sentence, "(s)", "", 1)
	return []string{strings.Replace(sentence, "(it|each)", "it", 1), strings.Replace(sentence, "(it|each)", "each", 1)}
}
