package deliver

import (
	"fmt"
	"maps"
	"slices"

	"github.com/hookconform/hookconform/internal/check/outcome"
)

// Answers is a list of answers, in the order in which they were sent.
type Answers []*Answer

// Where returns those that match.
func (all Answers) Where(matches func(*Answer) bool) (found Answers) {
	for _, a := range all {
		if matches(a) {
			found = append(found, a)
		}
	}
	return found
}

// Any reports whether one matches.
func (all Answers) Any(matches func(*Answer) bool) bool { return slices.ContainsFunc(all, matches) }

// To returns those to the deliveries of one event.
func (all Answers) To(e *Event) Answers {
	return all.Where(func(a *Answer) bool { return a.Event == e })
}

// WithCopies adds the answers that each has made irrelevant to the provider.
func (all Answers) WithCopies() (whole Answers) {
	for _, a := range all {
		whole = append(append(whole, a), a.Copies...)
	}
	return whole
}

// Last is nil for an empty list.
func (all Answers) Last() *Answer {
	if len(all) == 0 {
		return nil
	}
	return all[len(all)-1]
}

// Events lists what was delivered, each event once.
func (all Answers) Events() (events []*Event) {
	for _, a := range all {
		if !slices.Contains(events, a.Event) {
			events = append(events, a.Event)
		}
	}
	return events
}

// Count reads "1 delivery" or "2 deliveries".
func (all Answers) Count() string { return outcome.Counted(len(all), "delivery", "deliveries") }

// Tally reads "answered 503 (3); no answer: connection reset (1)".
func (all Answers) Tally() string {
	times := map[string]int{}
	for _, a := range all {
		times[a.Result()]++
	}
	var items []string
	for _, result := range slices.Sorted(maps.Keys(times)) {
		items = append(items, fmt.Sprintf("%s (%d)", result, times[result]))
	}
	return outcome.FirstFew(items)
}

// Blame marks the answers as the evidence for an outcome, and lists them for its message.
func Blame(answers ...*Answer) string {
	var items []string
	times := map[string]int{}
	for _, a := range answers {
		a.Blame()
		if times[a.String()]++; times[a.String()] == 1 {
			items = append(items, a.String())
		}
	}
	for i, item := range items {
		if times[item] > 1 {
			items[i] = fmt.Sprintf("%s, %d times", item, times[item])
		}
	}
	return outcome.FirstFew(items)
}
