package script

import (
	"context"
	"slices"
	"time"

	"github.com/hookconform/hookconform/internal/check/deliver"
	"github.com/hookconform/hookconform/internal/provider/variation"
)

// Move is one genuine delivery that the scenario has made.
type Move struct {
	Event *deliver.Event
	// Together marks one of several that arrived at the same instant.
	Together, AfterRestart bool
}

// Story is a resource, the events that the scenario has about it, and how they arrived.
type Story struct {
	*deliver.Trail
	// Events are the genuine ones, oldest first. Some may not have been delivered.
	Events []*deliver.Event
	Moves  []Move
}

// Order is the moves as indexes of Events.
func (story Story) Order() (order []int) {
	for _, move := range story.Moves {
		order = append(order, slices.Index(story.Events, move.Event))
	}
	return order
}

// StoryOf returns what the scenario has of one resource.
func (s *Stage) StoryOf(trail *deliver.Trail) Story {
	events := byAge(slices.DeleteFunc(slices.Clone(s.Events), func(e *deliver.Event) bool { return e.Trail != trail || e.Dress.Class != variation.Harmless }))
	moves := slices.DeleteFunc(slices.Clone(s.moves[trail]), func(move Move) bool { return !slices.Contains(events, move.Event) })
	return Story{Trail: trail, Events: events, Moves: moves}
}

// StoriesOf returns the story of each resource that some events are about.
func (s *Stage) StoriesOf(events []*deliver.Event) (stories []Story) {
	for _, e := range events {
		if !slices.ContainsFunc(stories, func(story Story) bool { return story.Trail == e.Trail }) {
			stories = append(stories, s.StoryOf(e.Trail))
		}
	}
	return stories
}

func (s *Stage) recordMove(a *deliver.Answer, together bool) {
	e := a.Event
	if a.Class != variation.Harmless || e.Trail == nil {
		return
	}
	isNew := !slices.ContainsFunc(s.moves[e.Trail], func(move Move) bool { return move.Event == e })
	if isNew && slices.ContainsFunc(s.moves[e.Trail], func(earlier Move) bool { return hidesOrder(s, earlier, e, together) }) {
		s.Ledger.HideOrder(e.About())
	}
	s.moves[e.Trail] = append(s.moves[e.Trail], Move{Event: e, Together: together, AfterRestart: s.restarted})
}

// hidesOrder reports whether nothing tells the endpoint which of two events is the newer. The order of
// arrival does only where bodies have no time at all, since a tie in time may be broken in any way.
func hidesOrder(s *Stage, earlier Move, e *deliver.Event, together bool) bool {
	gap := earlier.Event.Time.Sub(e.Time)
	return !ShowsGap(s.Profile, e.Type, e.Time, gap) && (gap >= 0 || together || ShowsTime(s.Profile, e.Type))
}

// Rehearse plays each order on a fresh copy of a story's events, apart from the scenario, and takes the readings
// once they have come to rest. With a gap, the copies happened that far apart.
func (s *Stage) Rehearse(ctx context.Context, events []*deliver.Event, orders [][]int, gap time.Duration) ([]Story, error) {
	aside, roles := s.Aside(), map[*deliver.Event]*role{}
	for _, e := range events {
		roles[e] = &role{name: s.roles[e].name, traits: s.roles[e].traits}
	}
	for _, order := range orders {
		cast, err := recast(ctx, aside, events, roles)
		for i, at := range spacedTimes(s, len(cast), gap) {
			if err == nil && gap > 0 {
				err = redate(aside, cast[i], at)
			}
		}
		if err == nil {
			err = play(ctx, aside, cast, order)
		}
		if err != nil {
			return nil, err
		}
	}
	return aside.StoriesOf(aside.Events), s.Watcher.Snapshot(ctx, deliver.ResourcesOf(aside.Events)...)
}
