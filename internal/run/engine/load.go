package engine

import (
	"errors"
	"fmt"
	"regexp"
	"slices"
	"strings"

	"github.com/cucumber/godog"
	"github.com/cucumber/godog/colors"

	"github.com/hookconform/hookconform/harness"
	"github.com/hookconform/hookconform/internal/provider/profile"
	"github.com/hookconform/hookconform/internal/suite"
	"github.com/hookconform/hookconform/steps"
)

// OwnSteps defines the steps of a user's Go program, as a godog scenario initializer does.
type OwnSteps = func(*godog.ScenarioContext)

// LoadSuite is suite.Load with the user's scenarios checked against the vocabulary. own may be nil.
// A step that it defines is the user's, even if the vocabulary has the like, so that a new sentence breaks no program.
func LoadSuite(own OwnSteps, featureDirs ...string) (*suite.Suite, error) {
	loaded, err := suite.Load(featureDirs...)
	if err != nil {
		return nil, err
	}
	patterns, err := patternsOf(own)
	if err != nil {
		return nil, err
	}
	for _, spec := range loaded.Checks {
		if !spec.Custom {
			continue
		}
		for i, step := range spec.Steps {
			spec.Steps[i].Own = slices.ContainsFunc(patterns, func(pattern *regexp.Regexp) bool { return pattern.MatchString(step.Text) })
		}
		if err := steps.Validate(spec); err != nil {
			return nil, err
		}
	}
	if own != nil && !slices.ContainsFunc(loaded.Checks, suite.Check.HasOwnSteps) {
		return nil, errors.New("steps of your own are defined, but no scenario in the features uses one")
	}
	return loaded, nil
}

// patternsOf reads godog's listing of the definitions, which is the only way to get them without running a scenario or its hooks.
func patternsOf(own OwnSteps) (patterns []*regexp.Regexp, err error) {
	if own == nil {
		return nil, nil
	}
	defer func() {
		// That is how godog reports a bad pattern or function.
		if cause := recover(); cause != nil {
			err = fmt.Errorf("the steps of your own cannot be defined: %v", cause)
		}
	}()
	var listing strings.Builder
	options := &godog.Options{Format: "progress", ShowStepDefinitions: true, Output: colors.Uncolored(&listing)}
	godog.TestSuite{Options: options, ScenarioInitializer: own}.Run()
	for line := range strings.Lines(listing.String()) {
		// The place of the definition follows as a comment.
		if comment := strings.LastIndex(line, " # "); comment >= 0 {
			patterns = append(patterns, regexp.MustCompile(strings.TrimRight(line[:comment], " ")))
		}
	}
	return patterns, nil
}

// LoadProfile returns an endpoint's profile, with its options and its own payloads. An error comes with the key of the setting at fault.
func LoadProfile(endpoint harness.Endpoint) (_ *profile.Profile, setting string, err error) {
	p, err := profile.Load(endpoint.Provider, endpoint.ProviderOptions)
	if err != nil || len(endpoint.Payloads) == 0 {
		return p, "provider", err
	}
	p, err = p.WithPayloads(endpoint.Payloads)
	return p, "payloads", err
}
