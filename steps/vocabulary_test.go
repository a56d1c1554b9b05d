package steps

import (
	"os"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/hookconform/hookconform/internal/check/script"
	"github.com/hookconform/hookconform/internal/suite"
)

func builtInChecks(t *testing.T) []suite.Check {
	t.Helper()
	catalogue, err := suite.Load()
	require.NoError(t, err)
	return catalogue.Checks
}

// documented returns the sentences in the tables of the manual.
func documented(t *testing.T) (sentences []string) {
	t.Helper()
	page, err := os.ReadFile("../docs/scenarios.md")
	require.NoError(t, err)
	for _, table := range strings.Split(string(page), "| Sentence | Meaning |\n|---|---|\n")[1:] {
		rows, _, _ := strings.Cut(table, "\n\n")
		for row := range strings.Lines(rows) {
			sentences = append(sentences, strings.Split(row, "`")[1])
		}
	}
	return sentences
}

func (s sentence) inTheManual() string { return spell(s.text, "{events}", true) }

func TestTheManualListsExactlyTheSentencesThatAreForEveryone(t *testing.T) {
	var general []string
	for _, s := range allSentences() {
		if !s.particular {
			general = append(general, s.inTheManual())
		}
	}
	assert.ElementsMatch(t, general, documented(t))
}

func TestAtLeast85In100BuiltInScenariosUseOnlyTheDocumentedVocabulary(t *testing.T) {
	checks, manual := builtInChecks(t), documented(t)
	others := slices.DeleteFunc(slices.Clone(checks), func(check suite.Check) bool {
		return !slices.ContainsFunc(check.Steps, func(step suite.Step) bool {
			r, err := read(step.Text, step.Rows)
			require.NoError(t, err)
			return !slices.Contains(manual, r.inTheManual())
		})
	})
	t.Logf("%d of %d", len(checks)-len(others), len(checks))
	assert.LessOrEqual(t, 100*len(others), 15*len(checks))
}

func TestOnlyAMeasurementIsASingleThen(t *testing.T) {
	for _, check := range builtInChecks(t) {
		assert.Contains(t, check.Gherkin, "\n  Then ", check.ID)
		if _, steps, _ := strings.Cut(check.Gherkin, "\n"); strings.HasPrefix(steps, "  Then ") {
			assert.Contains(t, []string{"transport", "timing"}, check.Group, "%s does not say what is sent", check.ID)
		}
	}
}

func TestEveryBuiltInStepMatchesOneSentenceAndEveryParticularOneIsUsed(t *testing.T) {
	used := map[string]bool{}
	for _, check := range builtInChecks(t) {
		require.NoError(t, Validate(check))
		for _, s := range check.Steps {
			matches := slices.DeleteFunc(slices.Clone(vocabulary()), func(e *entry) bool { return !e.matches(s.Text) })
			require.Len(t, matches, 1, s.Text)
			used[matches[0].text] = true
		}
	}
	for _, s := range allSentences() {
		assert.True(t, used[s.text] || !s.particular, s.text)
	}
}

func TestEachSentenceIsReadAsItself(t *testing.T) {
	blanks := strings.NewReplacer("{events}", `"a" and "b"`, "{n}", "2", "{count}", "2", "{text}", `"x"`, "{json}", "1", "{header}", `"X-A"`, "{variation}", "no nonce",
		"{name} and {name}", `"a" and "b"`, "{name}", `"a"`, "{names}", `"a", "b"`, "{duration}", "an hour", "{side}", "after", "{secret}", "another key", "[", "", "]", "")
	for _, e := range vocabulary() {
		var rows []string
		if strings.HasSuffix(e.text, ":") {
			rows = []string{"no nonce"}
		}
		for _, spelling := range []string{e.inTheManual(), spell(e.text, "it", false)} {
			if r, err := read(blanks.Replace(spelling), rows); assert.NoError(t, err) {
				assert.Equal(t, e.text, r.text)
			}
		}
	}
}

func TestEveryReleasedStepIsStillRead(t *testing.T) {
	kept, err := os.ReadFile("testdata/compat/v1/steps.txt")
	require.NoError(t, err)
	for line := range strings.Lines(string(kept)) {
		cells := strings.Split(strings.TrimSpace(line), " | ")
		r, err := read(cells[0], cells[1:])
		if assert.NoError(t, err) {
			assert.False(t, r.particular, line)
		}
	}
}

func TestParametersAreParsed(t *testing.T) {
	r, err := read(`"a, or so", "b" and "c" happened 250 milliseconds before the oldest`, nil)
	require.NoError(t, err)
	assert.Equal(t, script.Date{Events: script.Named("a, or so", "b", "c"), Anchor: &script.Ref{Pick: script.Oldest}, By: -250 * time.Millisecond}, date(r.arguments))

	r, err = read(`its field "data.note" is "a \"b\""`, nil)
	require.NoError(t, err)
	assert.Equal(t, []string{"data.note", `"a \"b\""`}, r.texts)
}

func TestValidateNamesThePlaceAndTheCause(t *testing.T) {
	for want, step := range map[string]suite.Step{
		`the nearest is "it is acknowledged"`:              {Text: "it was acknowledged"},
		`the nearest is "it has exactly {n} effect"`:       {Text: "it has exactly one effect"},
		`did you mean "no signature header"`:               {Text: "it is delivered with no signature headr"},
		`"nonsense" is not a known defect`:                 {Text: "deliveries arrive with each of these:", Rows: []string{"nonsense"}},
		"needs a table":                                    {Text: "deliveries arrive with each of these:"},
		"takes no table":                                   {Text: "it is delivered", Rows: []string{"x"}},
		"would disturb other checks; tag the scenario @re": {Text: "the endpoint is killed and started again"},
		`called "frist"; did you mean "first"`:             {Text: `"frist" is delivered`},
		"must be at least 1":                               {Text: "they arrive at the same instant, in each of 0 rounds"},
		`"2 weeks" is not a duration`:                      {Text: "it happened 2 weeks ago"},
		`write "a signature made with another key"`:        {Text: "a delivery arrives with wrong-key"},
		"is not a JSON value":                              {Text: `its field "a" is text`},
		"is not the name of a header":                      {Text: `its header "X: y" is "z"`},
		"says where a request goes or ends":                {Text: `its header "content-length" is "1"`},
		`calls two events "a"`:                             {Text: `the events "a" and "a" about one resource, each of which has an effect by itself`},
	} {
		step.Line = 7
		err := Validate(suite.Check{File: &suite.File{Name: "own.feature"}, Steps: []suite.Step{{Text: `a new event called "first"`}, step}})
		assert.ErrorContains(t, err, "own.feature:7: ")
		assert.ErrorContains(t, err, want)
	}
}
