package steps

import (
	"bytes"
	"cmp"
	"context"
	"errors"
	"fmt"
	"net/http"
	"strings"
	"time"

	"github.com/cucumber/godog"

	"github.com/hookconform/hookconform/internal/check/deliver"
	"github.com/hookconform/hookconform/internal/check/outcome"
	"github.com/hookconform/hookconform/internal/check/script"
)

// Scenario is what a step of your own sees of the scenario that it is part of.
// Scenarios run side by side, each with a Scenario of its own.
type Scenario struct {
	scene *scene
	// later returns the steps after the one that is running.
	later func() []*godog.Step
}

type scenarioKey struct{}

// Current returns the scenario of the context that godog gives to a step or a hook. It is nil for any other context.
func Current(ctx context.Context) *Scenario {
	s, _ := ctx.Value(scenarioKey{}).(*Scenario)
	return s
}

// Event is an event that a scenario has made.
type Event struct {
	Type, ID string
	// Resource is the id of what the event is about, which is the id that an effect probe is asked for.
	Resource string
	// Status is the one that the event reports, if its type has one.
	Status string
	Time   time.Time
	Body   []byte
}

// Events returns the events that the scenario has given a name or, for an empty name, those that its latest step
// was about. There are several after a step that plays its events in rounds or in any order.
func (s *Scenario) Events(name string) ([]Event, error) {
	ref := script.Ref{}
	if name != "" {
		ref = script.Named(name)
	}
	selected, err := s.scene.Subjects(ref)
	var events []Event
	for _, e := range selected {
		events = append(events, Event{Type: e.Type, ID: e.ID, Resource: e.Resource, Status: e.State, Time: e.Time, Body: bytes.Clone(e.Body)})
	}
	return events, err
}

// Answer is the endpoint's answer to one delivery. Its Status is 0 if there was none.
type Answer struct {
	Status int
	Header http.Header
	Body   []byte
}

// Answers returns those to the latest step that delivered anything.
func (s *Scenario) Answers() []Answer {
	answers := make([]Answer, len(s.scene.Answers))
	for i, a := range s.scene.Answers {
		if a.Response != nil {
			answers[i] = Answer{Status: a.Status(), Header: a.Response.Header.Clone(), Body: bytes.Clone(a.Response.Body)}
		}
	}
	return answers
}

// Do carries out sentences of the built-in vocabulary in turn, each without its keyword. Return its error from your step.
func (s *Scenario) Do(ctx context.Context, sentences ...string) error {
	var ahead []*godog.Step
	for _, text := range sentences {
		ahead = append(ahead, &godog.Step{Text: text})
	}
	ahead = append(ahead, s.later()...)
	for i := range sentences {
		if err := s.doFirst(ctx, ahead[i:]); err != nil {
			return &builtInError{err}
		}
	}
	return nil
}

// doFirst carries out the first of some steps, after the readings that it or one of the others will start from.
func (s *Scenario) doFirst(ctx context.Context, steps []*godog.Step) error {
	r, err := readAfresh(steps[0].Text, nil)
	if err != nil {
		return err
	}
	if err := cmp.Or(r.requirePhase(steps[0].Text, s.scene.Check), requireBaselines(s.scene, r)); err != nil {
		return err
	}
	if err := takeBaselines(ctx, s.scene, steps); err != nil {
		return err
	}
	_, err = r.run(ctx, s.scene, r.arguments)
	return err
}

// builtInError is that of a built-in sentence, which needs no further explaining.
type builtInError struct{ error }

func (e *builtInError) Unwrap() error { return e.error }

// Failed is the error by which a Then of your own says that the endpoint is at fault. Both texts appear in the report.
// Any other error means that the step could not tell, and makes its check inconclusive.
func Failed(expected, observed string) error { return &failure{expected, observed} }

type failure struct{ expected, observed string }

func (f *failure) Error() string { return f.observed }

// prepareOwnThen lets the endpoint finish its work, so that a queue is not taken for a fault, nor its delay for a refusal.
func prepareOwnThen(ctx context.Context, s *scene) error {
	if len(s.Answers) == 0 {
		return s.Gate.Halted()
	}
	if err := s.RequireHeard(s.Answers...); err != nil || !s.Prober.Usable() {
		return err
	}
	return s.Watcher.Settle(ctx)
}

// concludeOwn turns what a step of the user's has returned into a finding or an outcome.
func concludeOwn(s *scene, step *godog.Step, err error) (shown string, _ error) {
	if err == nil {
		return fmt.Sprintf("It holds that %s.", strings.TrimSuffix(step.Text, ":")), nil
	}
	if builtIn, ok := errors.AsType[*builtInError](err); ok {
		return "", builtIn.error
	}
	if own, ok := errors.AsType[*failure](err); ok {
		deliver.Blame(s.Answers...)
		return "", outcome.Failed(cmp.Or(own.expected, step.Text), "It does not hold that %s. %s", strings.TrimSuffix(step.Text, ":"), own.observed)
	}
	if known, ok := errors.AsType[*outcome.Outcome](err); ok {
		return "", known
	}
	if errors.Is(err, godog.ErrSkip) {
		return "", outcome.Skipped("The step %q asked for the check to be skipped.", step.Text)
	}
	return "", outcome.Undecided("The step %q could not tell: %s.", step.Text, strings.TrimSuffix(err.Error(), "."))
}
