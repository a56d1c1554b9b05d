package script

import (
	"errors"
	"fmt"
	"slices"

	"github.com/hookconform/hookconform/internal/check/deliver"
	"github.com/hookconform/hookconform/internal/check/outcome"
)

// Pick is a way of pointing at events without naming them.
type Pick int

// The picks.
const (
	// Latest is the events of the latest step that made or named any.
	Latest Pick = iota
	// All is every event of the scenario.
	All
	// Oldest is the one of All that happened first, and Newer are the others.
	Oldest
	Newer
)

// Ref points at events: by their names or, if there are none, by Pick.
type Ref struct {
	Pick  Pick
	Names []string
}

// Named points at events by name.
func Named(names ...string) Ref { return Ref{Names: names} }

// IsLatest reports a reference to whatever the latest step was about.
func (r Ref) IsLatest() bool { return len(r.Names) == 0 && r.Pick == Latest }

// Select returns the events that a reference points at. A name can stand for several, one from each
// round, or for none, if the provider sends no such event.
func (s *Stage) Select(ref Ref) (events []*deliver.Event, err error) {
	if len(s.names) == 0 {
		return nil, errors.New(`the scenario has no event yet; begin it with "Given a new event"`)
	}
	for _, name := range ref.Names {
		if !s.names[name] {
			return nil, fmt.Errorf("the scenario has no event called %q", name)
		}
		events = append(events, slices.DeleteFunc(slices.Clone(s.Events), func(e *deliver.Event) bool { return s.roles[e].name != name })...)
	}
	switch {
	case len(ref.Names) > 0:
		return events, nil
	case ref.Pick == Latest:
		return s.Focus, nil
	case ref.Pick == Oldest:
		return byAge(s.Events)[:min(1, len(s.Events))], nil
	case ref.Pick == Newer:
		return byAge(s.Events)[min(1, len(s.Events)):], nil
	}
	return slices.Clone(s.Events), nil
}

// Take is Select for an action, which puts the focus on the events that it names.
func (s *Stage) Take(ref Ref) ([]*deliver.Event, error) {
	events, err := s.Select(ref)
	if err == nil && !ref.IsLatest() {
		s.Focus = events
	}
	return events, err
}

// Subjects is Select for a step that needs at least one event.
func (s *Stage) Subjects(ref Ref) ([]*deliver.Event, error) {
	events, err := s.Select(ref)
	if err == nil && len(events) == 0 {
		return nil, outcome.NotApplicable("%s sends no such event.", s.Profile.Title)
	}
	return events, err
}

// AnswersTo returns the answers that an expectation is about: for each event, those from
// the latest step that delivered anything or, if it was not in that step, its last one.
func (s *Stage) AnswersTo(ref Ref) (answers deliver.Answers, err error) {
	if ref.IsLatest() {
		if len(s.Answers) == 0 {
			return nil, ErrNothingSent
		}
		return s.Answers, nil
	}
	events, err := s.Subjects(ref)
	for _, e := range events {
		if latest := s.Answers.To(e); len(latest) > 0 {
			answers = append(answers, latest...)
		} else if last := s.Courier.Sent.To(e).Last(); last != nil {
			answers = append(answers, last)
		} else {
			return nil, fmt.Errorf("the scenario expects an answer to %s, and has not delivered that", s.label(e))
		}
	}
	return answers, err
}

// byAge sorts a copy, oldest first. Events of one time stay in the order in which they were declared.
func byAge(events []*deliver.Event) []*deliver.Event {
	return slices.SortedStableFunc(slices.Values(events), func(a, b *deliver.Event) int { return a.Time.Compare(b.Time) })
}
