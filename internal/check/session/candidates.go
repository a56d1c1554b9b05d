package session

import (
	"fmt"
	"maps"
	"regexp"
	"slices"
	"strings"

	"github.com/hookconform/hookconform/internal/provider/profile"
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
	delivery
	// flag would make the whole run send it so.
	flag      string
	profile   *profile.Profile
	eventType string
}

// settings lists what the user could change: each other value of each option, and the type of event.
func (c *Case) settings(refused *answer) (candidates []candidate) {
	for _, name := range c.contentOptions() {
		for _, value := range c.otherValues(name, refused) {
			if p, err := c.WithOption(name, value); err == nil {
				candidates = append(candidates, candidate{
					delivery: delivery{label: fmt.Sprintf("events whose option %s is %s", name, value)},
					flag:     fmt.Sprintf("--provider-options %s=%s", name, value), profile: p,
				})
			}
		}
	}
	for _, eventType := range c.Profile.EventTypes() {
		if eventType != c.mainType() {
			candidates = append(candidates, candidate{
				delivery: delivery{label: eventType + " events"}, eventType: eventType,
				flag: fmt.Sprintf("--events %s and its other types", eventType),
			})
		}
	}
	return candidates
}

// contentOptions leaves out those that only set a number, such as a time-out.
func (c *Case) contentOptions() []string {
	return slices.DeleteFunc(c.Profile.OptionNames(), func(name string) bool { return c.Profile.Options[name].Sets != "" })
}

// otherValues are those that the option lists or, if it takes any text, the words of the answer that are shaped like its value.
func (c *Case) otherValues(name string, refused *answer) []string {
	option := c.Profile.Options[name]
	current, given := c.Endpoint.ProviderOptions[name]
	if !given {
		current = option.Default
	}
	values := slices.Sorted(maps.Keys(option.Values))
	if len(values) == 0 && refused.response != nil && strings.ContainsAny(current, ".-_") {
		for _, word := range optionValue.FindAllString(c.Redactor.Text(string(refused.response.Body)), -1) {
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

func (c *Case) mistakenSignatures() (candidates []candidate) {
	for _, m := range c.mistakes() {
		candidates = append(candidates, candidate{delivery: delivery{label: m.description, build: m.build}})
	}
	return candidates
}
