package steps

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"slices"
	"strings"
	"time"

	"github.com/hookconform/hookconform/internal/check"
	"github.com/hookconform/hookconform/internal/check/deliver"
	"github.com/hookconform/hookconform/internal/check/ledger"
	"github.com/hookconform/hookconform/internal/check/outcome"
	"github.com/hookconform/hookconform/internal/check/script"
	"github.com/hookconform/hookconform/internal/provider/profile"
)

func orderingSentences() []sentence {
	return []sentence{
		given("the provider's events carry a status and a time", func(s *scene) error {
			_, err := mainStages(s)
			return err
		}).needing(requireOrder).mootIf(byEndpoint),
		do("the provider's status changes for one resource, {duration} apart", declareStatusChanges).needing(requireOrder).mootIf(byEndpoint),
		do("an older and a newer status for every other type of event that sets one", declareOtherStatusChanges).mootIf(byEndpoint),
		ofEffects("(each|the) resource is [still ]in the state of its newest event", newestWins).mootIf(byEndpoint),
		ofEffects("any state that the probe shows is that of {events}", stateIfShown),
	}
}

func requireOrder(t check.Terms) error {
	if len(t.Profile.Ordering) < 2 {
		return outcome.NotApplicable("The events of %s carry no status with a time to order them by.", t.Profile.Title)
	}
	return nil
}

// mainStages are the provider's status changes, less those of types that the user rules out.
func mainStages(s *scene) ([]profile.Stage, error) {
	stages := slices.DeleteFunc(slices.Clone(s.Profile.Ordering), func(stage profile.Stage) bool { return !s.Line.Subscribes(stage.Type) })
	if len(stages) < 2 {
		return nil, outcome.NotApplicable("The event types that are named as having effects hold no two status changes of one resource.")
	}
	return stages, nil
}

func declareStatusChanges(ctx context.Context, s *scene, in arguments) error {
	stages, err := mainStages(s)
	if err != nil {
		return err
	}
	if !script.ShowsGap(s.Profile, stages[0].Type, s.Line.Now().Truncate(time.Second), in.duration) {
		return outcome.NotApplicable("The events of %s are dated in whole seconds.", s.Profile.Title)
	}
	if err := s.RequireProbe(); err != nil {
		return err
	}
	if err := (script.DeclareStory{Kinds: stages, Gap: in.duration}).Perform(ctx, s.Stage); err != nil {
		return err
	}
	var statuses []string
	for _, e := range s.Focus {
		statuses = append(statuses, e.State)
	}
	s.Remark("The statuses were %s, from the oldest to the newest.", strings.Join(statuses, ", "))
	_, err = followedCourse(ctx, s, s.Focus)
	return err
}

// declareOtherStatusChanges takes the types outside the main stages, where a sibling type offers a second status.
func declareOtherStatusChanges(ctx context.Context, s *scene, _ arguments) error {
	before := len(s.Events)
	for _, stages := range otherStages(s) {
		story, trial := script.DeclareStory{Kinds: stages, Gap: time.Minute}, s.aside()
		if err := s.RequireProbe(); err != nil {
			return err
		}
		if err := story.Perform(ctx, trial.Stage); err != nil {
			return err
		}
		learnt, err := courseOf(ctx, trial, trial.Events)
		if err != nil {
			return err
		}
		// A type whose effect does not follow its status has no order to keep.
		if learnt.followed() {
			s.Introduce("", trial.Events...)
		}
	}
	if s.Focus = slices.Clone(s.Events[before:]); len(s.Focus) == 0 {
		return outcome.NotApplicable("No other type of event sets a status that the probe shows.")
	}
	return nil
}

func otherStages(s *scene) (all [][]profile.Stage) {
	p := s.Profile
	if len(p.Ordering) == 0 {
		return nil
	}
	inMain := func(kind profile.Event) bool {
		return slices.ContainsFunc(p.Ordering, func(stage profile.Stage) bool {
			main, _ := p.Event(stage.Type) // loading has checked the type
			return main.Body == kind.Body
		})
	}
	for _, kind := range p.Events {
		sibling := slices.IndexFunc(p.Events, func(other profile.Event) bool { return other.Body == kind.Body && other.State != kind.State })
		if sibling >= 0 && !inMain(kind) && s.Line.Subscribes(kind.Type) && script.ShowsGap(p, kind.Type, s.Line.Now(), time.Minute) {
			all = append(all, []profile.Stage{{Type: kind.Type, State: p.Events[sibling].State}, {Type: kind.Type, State: kind.State}})
		}
	}
	return all
}

// newestWins holds each resource to the state that its events lead to when they arrive in order.
func newestWins(ctx context.Context, s *scene, events []*deliver.Event, _ arguments) (string, error) {
	stories := s.StoriesOf(events)
	if err := s.Watcher.Snapshot(ctx, deliver.ResourcesOf(events)...); err != nil {
		return "", err
	}
	for _, story := range stories {
		if err := cmp.Or(requireOrdered(s, story), s.RequireHeard(s.Answers...)); err != nil {
			return "", err
		}
		learnt, err := followedCourse(ctx, s, story.Events)
		if err != nil {
			return "", err
		}
		if learnt.isBehind(story) {
			return "", leftBehind(s, learnt.states[slices.Max(story.Order())], shrink(ctx, s, learnt, story))
		}
	}
	return outcome.Counted(len(stories), "resource", "resources") + " ended in the state of the newest event.", nil
}

// requireOrdered refuses a story whose bodies do not tell the endpoint which event is the newest.
func requireOrdered(s *scene, story script.Story) error {
	switch {
	case len(story.Moves) == 0:
		return script.ErrNothingSent
	case len(story.Events) < 2:
		return errors.New("the scenario has only one genuine event about the resource, so none is newer than another")
	}
	for i, e := range story.Events[1:] {
		switch earlier := story.Events[i]; {
		case !script.ShowsTime(s.Profile, e.Type):
			return fmt.Errorf("the payload of %s has no time, so nothing tells the endpoint which event is the newest", e.Type)
		case !script.ShowsGap(s.Profile, story.Events[0].Type, earlier.Time, e.Time.Sub(earlier.Time)):
			return errors.New(`the bodies of the events do not show which is the newest; date them further apart, as in: "b" happened 1 minute after "a"`)
		}
	}
	if !slices.ContainsFunc(story.Events, func(e *deliver.Event) bool { return e.Kind() != story.Events[0].Kind() }) {
		return errors.New("the events all report one status, so the state cannot show which has won")
	}
	return nil
}

// shrink reduces an order that went wrong to the fewest deliveries that show it.
func shrink(ctx context.Context, s *scene, learnt course, wrong script.Story) script.Story {
	events := wrong.Events
	if s.InPremise() || slices.ContainsFunc(wrong.Moves, func(move script.Move) bool { return move.Together || move.AfterRestart }) {
		return wrong
	}
	for len(wrong.Moves) > 2 {
		stories, err := s.Rehearse(ctx, events, shortenings(wrong.Order()), 0)
		shorter := slices.IndexFunc(stories, learnt.isBehind)
		if err != nil || shorter < 0 {
			break
		}
		wrong = stories[shorter]
	}
	return wrong
}

// shortenings lists the orders that lack one delivery and still hold the newest.
func shortenings(order []int) (orders [][]int) {
	for i := range order {
		if shorter := slices.Delete(slices.Clone(order), i, i+1); slices.Max(shorter) == slices.Max(order) {
			orders = append(orders, shorter)
		}
	}
	return orders
}

func leftBehind(s *scene, due string, story script.Story) error {
	how, events := "in the order", story.Events[0].Type+" events"
	if slices.ContainsFunc(story.Events, func(e *deliver.Event) bool { return e.Type != story.Events[0].Type }) {
		events = "events"
	}
	var statuses []string
	for _, move := range story.Moves {
		if statuses = append(statuses, cmp.Or(move.Event.State, move.Event.Type)); move.Together {
			how = "at the same instant with the statuses"
		} else if move.AfterRestart {
			how = "with a restart among them, in the order"
		}
	}
	deliver.Blame(s.Courier.Sent.Where(func(a *deliver.Answer) bool { return a.Event.Trail == story.Trail })...)
	return outcome.Failed(fmt.Sprintf("The state ends as %q, as it does when the events arrive in order.", due),
		"After %s %s %s, the state is %q.", events, how, strings.Join(statuses, ", "), story.Baseline.State).Showing(ledger.Stale)
}

// stateIfShown allows any state but one that another event of the story leads to.
func stateIfShown(ctx context.Context, s *scene, events []*deliver.Event, _ arguments) (shown string, err error) {
	if err := cmp.Or(s.RequireHeard(s.Answers...), s.Watcher.Snapshot(ctx, deliver.ResourcesOf(events)...)); err != nil {
		return "", err
	}
	for _, e := range events {
		story := s.StoryOf(e.Trail)
		state, due := story.Baseline.State, slices.Index(story.Events, e)
		if state == "" || due < 0 {
			continue
		}
		learnt, err := courseOf(ctx, s, story.Events)
		switch {
		case err != nil:
			return "", err
		case state != learnt.states[due] && slices.Contains(learnt.states, state):
			return "", leftBehind(s, learnt.states[due], story)
		case state == learnt.states[due] && learnt.followed():
			shown = fmt.Sprintf("The state was %q, as it is when the events arrive in order.", state)
		}
	}
	if shown == "" {
		s.Remark("The probe gave no state that follows these events.")
	}
	return shown, nil
}
