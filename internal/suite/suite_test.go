package suite

import (
	"os"
	"path/filepath"
	"strings"
	"testing"
	"unicode"
	"unicode/utf16"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/hookconform/hookconform/internal/provider/profile"
	"github.com/hookconform/hookconform/report"
)

const own = `Feature: Ours
  Rule: Refunds
    @id:acme.refund @should @restarts
    Scenario: A refund is paid once
      Basis: Our contract.
      Why: Money is lost,
        and quickly.
      Fix: Deduplicate.
      Given a new event
`

func loadText(t *testing.T, text string) (*Suite, error) {
	t.Helper()
	dir := t.TempDir()
	require.NoError(t, os.WriteFile(filepath.Join(dir, "own.feature"), []byte(text), 0o600))
	return Load(dir)
}

func TestEveryBuiltInCheckExplainsItselfAndNamesNoProvider(t *testing.T) {
	suite, err := Load()
	require.NoError(t, err)
	for _, check := range suite.Checks {
		assert.Equal(t, check.Group+".feature", check.File.Name)
		assert.NotContains(t, string(check.File.Text), "Background:", "the engine runs a built-in scenario by itself")
		for _, text := range []string{check.Basis, check.Why, check.Fix} {
			assert.True(t, strings.HasSuffix(text, "."), "%s: %q", check.ID, text)
		}
		words := strings.FieldsFunc(strings.ToLower(string(check.File.Text)), func(r rune) bool { return !unicode.IsLetter(r) })
		for _, provider := range profile.Names() {
			assert.NotContains(t, words, provider, check.ID)
		}
	}
}

func TestAFeatureReadsTheSameHoweverItWasSaved(t *testing.T) {
	wide := "\xff\xfe"
	for _, unit := range utf16.Encode([]rune(own)) {
		wide += string([]byte{byte(unit), byte(unit >> 8)})
	}
	for name, text := range map[string]string{
		"plain": own, "BOM": "\ufeff" + own, "CRLF": strings.ReplaceAll(own, "\n", "\r\n"), "UTF-16": wide, "no final newline": strings.TrimSpace(own),
	} {
		suite, err := loadText(t, text)
		require.NoError(t, err, name)
		check, err := suite.Find("acme.refund")
		require.NoError(t, err, name)
		check.File = nil
		assert.Equal(t, Check{
			ID: "acme.refund", Group: "acme", Title: "A refund is paid once", Level: report.Should, Custom: true, Phase: Restarts, Runs: 1,
			Follows: []string{"delivery.effect", "signature.wrong-key", "idempotency.exact-duplicate", "idempotency.resigned-duplicate"},
			Basis:   "Our contract.", Why: "Money is lost, and quickly.", Fix: "Deduplicate.",
			Gherkin: "Scenario: A refund is paid once\n  Given a new event", Steps: []Step{{Text: "a new event", Line: 9}},
		}, check, name)
	}
}

func TestBadFeaturesAreRefusedWithTheirPlace(t *testing.T) {
	for want, text := range map[string]string{
		"own.feature:4: the scenario \"A refund is paid once\" needs a permanent id": strings.Replace(own, "@id:acme.refund", "", 1),
		"own.feature:4: the id signature.missing is already taken":                   strings.Replace(own, "acme.refund", "signature.missing", 1),
		"own.feature:4: the id \"Refund\" is not group.name":                         strings.Replace(own, "acme.refund", "Refund", 1),
		"own.feature:4: the tag @shuold looks misspelt":                              strings.Replace(own, "@should", "@shuold", 1),
		"own.feature:4: the scenario \"A refund is paid once\" has no steps":         strings.Replace(own, "Given a new event", "", 1),
		"own.feature:10: this is not valid Gherkin":                                  own + "      Thenn it works\n",
		"own.feature:10: the line is longer than the limit":                          own + "#" + strings.Repeat("x", 70000),
		"holds no .feature file with a scenario":                                     "# nothing yet\n",
	} {
		_, err := loadText(t, text)
		assert.ErrorContains(t, err, want)
	}
}

func TestSelect(t *testing.T) {
	suite, err := Load()
	require.NoError(t, err)
	selected, err := suite.Select([]string{"timing", "nonce.replay"}, []string{"timing.source"})
	require.NoError(t, err)
	assert.Equal(t, map[string]bool{"timing.measured": true, "nonce.replay": true}, selected)

	_, err = suite.Select([]string{"signatur"}, nil)
	assert.ErrorContains(t, err, `did you mean "signature"`)
	_, err = suite.Select([]string{"timing"}, []string{"timing"})
	assert.ErrorContains(t, err, "the selection is empty")
}

func TestAGroupsLevelDoesNotRaiseHardening(t *testing.T) {
	suite, err := Load()
	require.NoError(t, err)
	p := &profile.Profile{Levels: map[string]string{"timestamp": "must", "ordering": "must", "timing.source": "not_applicable"}}
	for id, want := range map[string]report.Level{"timestamp.malformed": report.Should, "ordering.late-event": report.Must, "timing.source": ""} {
		check, err := suite.Find(id)
		require.NoError(t, err)
		level, applies := check.LevelFor(p)
		if assert.Equal(t, want != "", applies, id); applies {
			assert.Equal(t, want, level, id)
		}
	}
}

func FuzzFeature(f *testing.F) {
	f.Add(own)
	f.Add("Feature: x\n @id:a.b\n Scenario Outline: y\n  Given <a>\n   | b |\n  Examples:\n   | a |\n   | 1 |\n")
	f.Fuzz(func(t *testing.T, text string) {
		var suite Suite
		if suite.add(&File{Name: "fuzz.feature", Text: []byte(text)}, true) != nil {
			return
		}
		for _, check := range suite.Checks {
			assert.Regexp(t, idShape, check.ID)
			assert.NotEmpty(t, check.Steps)
		}
	})
}
