// Package script is what a scenario can do, as data: the events that it declares, how they differ
// and when they happened, and the ways of delivering them. A sentence of Gherkin stands for an Action,
// and a Stage carries actions out. Nothing here judges the endpoint.
package script

import (
	"context"
	"errors"
	"fmt"
	"strings"

	"github.com/hookconform/hookconform/internal/check"
	"github.com/hookconform/hookconform/internal/check/deliver"
	"github.com/hookconform/hookconform/internal/check/outcome"
	"github.com/hookconform/hookconform/internal/support/configkey"
)

// Action is one thing that a scenario does.
type Action interface {
	Perform(ctx context.Context, s *Stage) error
}

// Sequence is actions in turn.
type Sequence []Action

// Perform stops at the first error.
func (actions Sequence) Perform(ctx context.Context, s *Stage) error {
	for _, action := range actions {
		if err := action.Perform(ctx, s); err != nil {
			return err
		}
	}
	return nil
}

// ErrNothingSent is the mistake of a scenario that expects something too early.
var ErrNothingSent = errors.New("the scenario has delivered nothing yet")

// Stage is the state of one scenario.
type Stage struct {
	*check.Case
	// Events are all that the scenario has declared. The controls are not among them.
	Events []*deliver.Event
	// Focus holds the events of the latest step that named or made any.
	Focus []*deliver.Event
	// Answers are those to the latest step that delivered anything, and Rounds those to each round or order of the latest step that had some.
	Answers deliver.Answers
	Rounds  []deliver.Answers

	names     map[string]bool
	roles     map[*deliver.Event]*role
	moves     map[*deliver.Trail][]Move
	restarted bool
}

// role is what the scenario has said of an event, beyond what the event itself holds.
type role struct {
	name string
	// traits describe its dress, such as `signed with another key`.
	traits   []string
	timeline *timeline
	// amendedAfter is its last delivery before a step changed it, if it had had one.
	amendedAfter        *deliver.Answer
	failsOnce, idRanked bool
}

// NewStage starts a scenario.
func NewStage(c *check.Case) *Stage {
	return &Stage{Case: c, names: map[string]bool{}, roles: map[*deliver.Event]*role{}, moves: map[*deliver.Trail][]Move{}}
}

// Aside is an empty stage for the same check, for a control that must leave this one's events and answers alone.
func (s *Stage) Aside() *Stage { return NewStage(s.Case) }

// Introduce adds events to the scenario under a name, which may be empty, and puts the focus on them.
func (s *Stage) Introduce(name string, events ...*deliver.Event) {
	for _, e := range events {
		s.roles[e] = &role{name: name}
	}
	s.names[name], s.Events, s.Focus = true, append(s.Events, events...), events
}

// Send makes deliveries in turn, and makes their answers those that the next steps judge.
func (s *Stage) Send(ctx context.Context, all ...deliver.Delivery) error {
	s.Answers = nil
	for _, d := range all {
		if err := s.SendAlso(ctx, d); err != nil {
			return err
		}
	}
	return nil
}

// SendAlso adds one answer to those that the next steps judge.
func (s *Stage) SendAlso(ctx context.Context, d deliver.Delivery) error {
	// Each time-out is long, and one is enough to keep the check from passing.
	if last := s.Answers.Last(); last != nil && last.Unheard() {
		return nil
	}
	a, err := s.Courier.Send(ctx, d)
	if a != nil {
		s.Answers = append(s.Answers, a)
		s.recordMove(a, false)
	}
	return err
}

// RequireHeard ends a check whose requests may not have reached the application.
func (s *Stage) RequireHeard(answers ...*deliver.Answer) error {
	if len(answers) == 0 {
		return ErrNothingSent
	}
	unheard := deliver.Answers(answers).Where((*deliver.Answer).Unheard)
	if len(unheard) == 0 {
		return nil
	}
	advice := "Run the check again when the endpoint answers in time."
	if unheard[0].Throttled() {
		advice = "Lower " + s.Setting(configkey.Rate) + ", or lift the rate limit for this test."
	}
	return outcome.Undecided("A rate limit or a missing answer decides nothing: %s. %s", deliver.Blame(unheard...), advice).Chance()
}

// label says which event a delivery carries, for the report.
func (s *Stage) label(e *deliver.Event) string {
	part := s.roles[e]
	var label string
	switch {
	case part.name != "":
		label = fmt.Sprintf("the %s event %q", e.Type, part.name)
	case e.State != "" && len(s.StoryOf(e.Trail).Events) > 1:
		label = fmt.Sprintf("the status %s of %s", e.State, e.Time.UTC().Format("15:04:05.999"))
	case len(part.traits) > 0:
		label = "a delivery"
	case e.Type != s.Line.MainType():
		label = "a genuine " + e.Type + " event"
	default:
		label = "a genuine delivery"
	}
	return strings.Join(append([]string{label}, part.traits...), " ")
}

// attempt is the provider's next attempt at an event, under the event's own label.
func (s *Stage) attempt(e *deliver.Event) deliver.Delivery {
	d := s.Line.NextAttempt(e)
	d.Label = s.label(e)
	return d
}

func (s *Stage) hasSent(e *deliver.Event) bool {
	return e.Original != nil || len(s.Courier.Sent.To(e)) > 0
}
