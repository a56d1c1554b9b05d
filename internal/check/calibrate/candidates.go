package calibrate

import (
	"fmt"
	"maps"
	"regexp"
	"slices"
	"strings"

	"github.com/hookconform/hookconform/internal/check/deliver"
	"github.com/hookconform/hookconform/internal/provider/profile"
	"github.com/hookconform/hookconform/internal/support/configkey"
)

// maxGuesses bounds the values of one option that are taken from an answer.
const maxGuesses = 3

var (
	// optionValue matches a word that could be an option's value. It holds nothing that a shell or a template would read.
	optionValue = regexp.MustCompile(`[A-Za-z0-9][A-Za-z0-9._-]*[A-Za-z0-9]`)
	digitRuns   = regexp.MustCompile(`[0-9]+`)
	letterRuns  = regexp.MustCompile(`[A-Za-z][A-Za-z-]*`)
)

// candidate is another way to send the first event.
type candidate struct {
	deliver.Delivery
	// setting would make the whole run send it so.
	setting   string
	profile   *profile.Profile
	eventType string
}

// otherSettings lists what the user could change: each other value of each option, and the type of event.
func (c diagnosis) otherSettings(refused *deliver.Answer) (candidates []candidate) {
	for _, name := range c.contentOptions() {
		for _, value := range c.otherValues(name, refused) {
			if p, err := c.WithOption(name, value); err == nil {
				candidates = append(candidates, candidate{
					Delivery: deliver.Delivery{Label: fmt.Sprintf("events whose option %s is %s", name, value)},
					setting:  fmt.Sprintf("%s %s=%s", c.Setting(configkey.ProviderOptions), name, value), profile: p,
				})
			}
		}
	}
	for _, eventType := range c.Profile.EventTypes() {
		if eventType != c.Line.MainType() {
			candidates = append(candidates, candidate{
				Delivery: deliver.Delivery{Label: eventType + " events"}, eventType: eventType,
				setting: fmt.Sprintf("%s %s and its other types", c.Setting(configkey.Events), eventType),
			})
		}
	}
	return candidates
}

// contentOptions leaves out those that only set a number, such as a time-out.
func (c diagnosis) contentOptions() []string {
	return slices.DeleteFunc(c.Profile.OptionNames(), func(name string) bool { return c.Profile.Options[name].Sets != "" })
}

// otherValues are those that the option lists or, if it takes any text, the words of the answer that are shaped like its value.
func (c diagnosis) otherValues(name string, refused *deliver.Answer) []string {
	option := c.Profile.Options[name]
	current, given := c.Endpoint.ProviderOptions[name]
	if !given {
		current = option.Default
	}
	values := slices.Sorted(maps.Keys(option.Values))
	if len(values) == 0 && refused.Response != nil && strings.ContainsAny(current, ".-_") {
		for _, word := range optionValue.FindAllString(c.Redactor.Text(string(refused.Response.Body)), -1) {
			if shapeOf(word) == shapeOf(current) && word != current && !slices.Contains(values, word) && len(values) < maxGuesses {
				values = append(values, word)
			}
		}
	}
	return slices.DeleteFunc(values, func(value string) bool { return strings.EqualFold(value, current) })
}

func shapeOf(word string) string {
	return digitRuns.ReplaceAllString(letterRuns.ReplaceAllString(word, "a"), "0")
}

func (c diagnosis) mistakenSignatures() (candidates []candidate) {
	for _, m := range c.mistakes() {
		candidates = append(candidates, candidate{Delivery: deliver.Delivery{Label: m.description, Build: m.build}})
	}
	return candidates
}
