// Package steps is the vocabulary of the Gherkin scenarios, and the code of the checks.
//
// A file that is named after a feature has the sentences that belong to it. The sentences that all
// features share are in events.go, sending.go, answers.go and effects.go.
//
// A Go program can add steps of its own, which it defines with godog. [Current] gives
// such a step the scenario that it is part of, and [Failed] is how it reports a fault.
package steps

import (
	"context"
	"fmt"
	"slices"
	"strings"
	"sync"
	"unicode/utf8"

	"github.com/agnivade/levenshtein"

	"github.com/hookconform/hookconform/internal/check"
	"github.com/hookconform/hookconform/internal/check/script"
	"github.com/hookconform/hookconform/internal/provider/variation"
	"github.com/hookconform/hookconform/internal/suite"
)

// sentence is one entry of the vocabulary. In its text, a word in braces is a parameter, (a|b) is a choice
// of spellings and [a] is optional. A final colon calls for a table of variations.
type sentence struct {
	text string
	// run returns what the step has shown to hold. Only an expectation shows anything.
	run           func(context.Context, *scene, arguments) (shown string, err error)
	isExpectation bool
	compares      comparison
	// isCondition marks a step that sends nothing and changes nothing.
	isCondition bool
	// kills marks a step that restarts the endpoint, and so disturbs any check beside it.
	kills bool
	// particular marks a sentence that serves one built-in check. The others are documented for everyone's use.
	particular bool
	// require and moot say when the sentence ends its check as not applicable.
	require func(check.Terms) error
	moot    func(check.Terms, []variation.Variation) bool
}

// act is a sentence that stands for an action of package script.
func act[A script.Action](text string, action func(arguments) A) sentence {
	return do(text, func(ctx context.Context, s *scene, in arguments) error { return action(in).Perform(ctx, s.Stage) })
}

// do is a sentence that does something which takes code of its own.
func do(text string, run func(context.Context, *scene, arguments) error) sentence {
	return sentence{text: text, run: func(ctx context.Context, s *scene, in arguments) (string, error) { return "", run(ctx, s, in) }}
}

// given is a sentence that ends its check unless a condition holds.
func given(text string, require func(*scene) error) sentence {
	condition := do(text, func(_ context.Context, s *scene, _ arguments) error { return require(s) })
	condition.isCondition = true
	return condition
}

// expect is a sentence that judges the endpoint.
func expect(text string, judge func(context.Context, *scene, arguments) (shown string, err error)) sentence {
	return sentence{text: text, run: judge, isExpectation: true}
}

func (s sentence) comparing(with comparison) sentence {
	s.compares = with
	return s
}

func (s sentence) killing() sentence {
	s.kills = true
	return s
}

func (s sentence) forOneCheck() sentence {
	s.particular = true
	return s
}

// entry is a sentence and the pattern that matches it.
type entry struct {
	sentence
	pattern
}

func allSentences() []sentence {
	return slices.Concat(
		eventSentences(), sendingSentences(), answerSentences(), effectSentences(),
		deliverySentences(), signatureSentences(), timestampSentences(), nonceSentences(), idempotencySentences(), retrySentences(),
		orderingSentences(), rotationSentences(), robustnessSentences(), transportSentences(), timingSentences())
}

var vocabulary = sync.OnceValue(func() (entries []*entry) {
	for _, s := range allSentences() {
		entries = append(entries, &entry{s, newPattern(s.text)})
	}
	return entries
})

// reading is a step's text, understood.
type reading struct {
	*entry
	arguments
}

// readings saves a fleet from reading the same texts for every endpoint.
var readings sync.Map

// read finds a step's sentence, and parses its parameters and the first cells of its table.
func read(text string, rows []string) (*reading, error) {
	key := strings.Join(append([]string{text}, rows...), "\n")
	if known, ok := readings.Load(key); ok {
		return known.(*reading), nil
	}
	r, err := readAfresh(text, rows)
	if err == nil {
		readings.Store(key, r)
	}
	return r, err
}

func readAfresh(text string, rows []string) (_ *reading, err error) {
	i := slices.IndexFunc(vocabulary(), func(e *entry) bool { return e.matches(text) })
	if i < 0 || !utf8.ValidString(text) {
		return nil, fmt.Errorf("there is no step %q; the nearest is %q", text, nearest(text))
	}
	r := &reading{entry: vocabulary()[i]}
	switch takesTable := strings.HasSuffix(r.text, ":"); {
	case takesTable && len(rows) == 0:
		return nil, fmt.Errorf("the step %q needs a table below it", text)
	case !takesTable && len(rows) > 0:
		return nil, fmt.Errorf("the step %q takes no table", text)
	}
	r.arguments, err = r.parse(text)
	for i := 0; err == nil && i < len(rows); i++ {
		err = r.addVariation(rows[i])
	}
	return r, err
}

// Validate finds the first step that is not in the vocabulary, or that names an unknown variation or event.
// It is for the harness's own engine.
func Validate(c suite.Check) error {
	var names []string
	namesAreKnown := true
	for _, s := range c.Steps {
		if s.Own {
			namesAreKnown = false // it may make events
			continue
		}
		r, err := read(s.Text, s.Rows)
		if err == nil {
			err = r.requirePhase(s.Text, c)
		}
		if err == nil && namesAreKnown {
			err = r.requireNamed(names)
		}
		if err != nil {
			return fmt.Errorf("%s:%d: %w", c.File.Name, s.Line, err)
		}
		names = append(names, r.names...)
	}
	return nil
}

func (r *reading) requirePhase(text string, c suite.Check) error {
	if r.kills && c.Phase != suite.Restarts {
		return fmt.Errorf("the step %q would disturb other checks; tag the scenario @restarts", text)
	}
	return nil
}

func nearest(text string) string {
	const compared = 200 // more than any sentence, and a bound on the work
	text = text[:min(len(text), compared)]
	var spellings []string
	for _, e := range vocabulary() {
		spellings = append(spellings, spell(e.text, "it", false), spell(e.text, "{events}", true))
	}
	return slices.MinFunc(spellings, func(a, b string) int {
		return levenshtein.ComputeDistance(text, a) - levenshtein.ComputeDistance(text, b)
	})
}
