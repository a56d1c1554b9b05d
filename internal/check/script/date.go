package script

import (
	"bytes"
	"context"
	"fmt"
	"slices"
	"time"

	"github.com/hookconform/hookconform/internal/check/deliver"
	"github.com/hookconform/hookconform/internal/provider/payload"
	"github.com/hookconform/hookconform/internal/provider/profile"
	"github.com/hookconform/hookconform/internal/provider/sender"
)

// timeline is events whose times the scenario has related to each other. They move together.
type timeline struct {
	events []*deliver.Event
	// isPinned is set once the scenario has said how long ago one of them happened.
	isPinned bool
}

// Date says when events happened: By after the Anchor or, without one, after now.
// The order of such statements does not matter, and one that contradicts the others is an error.
type Date struct {
	Events Ref
	Anchor *Ref
	By     time.Duration
}

// Perform keeps the events out of the future, unless one that they relate to has been sent or pinned.
func (d Date) Perform(_ context.Context, s *Stage) error {
	if d.Anchor == nil {
		return amend(s, d.Events, func(e *deliver.Event) error { return pin(s, e, s.Line.Now().Add(d.By)) })
	}
	anchors, err := s.Select(*d.Anchor)
	if err != nil || len(anchors) == 0 {
		return err
	}
	anchor := anchors[0]
	// From a whole second, a gap of less than one stays within it.
	if line := timelineOf(s, anchor); len(line.events) == 1 && line.canMove(s) {
		if err := line.move(s, anchor.Time.Truncate(time.Second).Sub(anchor.Time)); err != nil {
			return err
		}
	}
	return amend(s, d.Events, func(e *deliver.Event) error { return relate(s, e, anchor, d.By) })
}

func pin(s *Stage, e *deliver.Event, at time.Time) error {
	line := timelineOf(s, e)
	switch {
	case !ShowsTime(s.Profile, e.Type):
		return fmt.Errorf("the payload of %s has no place for a time", e.Type)
	case line.isPinned:
		return contradiction(s, e)
	}
	line.isPinned = true
	return line.move(s, at.Sub(e.Time))
}

func relate(s *Stage, e, anchor *deliver.Event, by time.Duration) (err error) {
	own, other := timelineOf(s, e), timelineOf(s, anchor)
	switch offBy := anchor.Time.Add(by).Sub(e.Time); {
	case own == other && offBy == 0:
		return nil
	case own == other, own.isPinned && !other.canMove(s):
		return contradiction(s, e)
	case own.canMove(s) || !other.canMove(s):
		err = own.move(s, offBy)
	default:
		err = other.move(s, -offBy)
	}
	other.events, other.isPinned = append(other.events, own.events...), other.isPinned || own.isPinned
	for _, joined := range own.events {
		s.roles[joined].timeline = other
	}
	newest := byAge(other.events)[len(other.events)-1]
	if ahead := newest.Time.Sub(s.Line.Now()); err == nil && ahead > 0 && other.canMove(s) {
		return other.move(s, -ahead.Truncate(time.Second)-time.Second)
	}
	return err
}

func contradiction(s *Stage, e *deliver.Event) error {
	return fmt.Errorf("the scenario gives %s two different times", s.label(e))
}

func timelineOf(s *Stage, e *deliver.Event) *timeline {
	if s.roles[e].timeline == nil {
		s.roles[e].timeline = &timeline{events: []*deliver.Event{e}}
	}
	return s.roles[e].timeline
}

func (t *timeline) canMove(s *Stage) bool {
	return !t.isPinned && !slices.ContainsFunc(t.events, s.hasSent)
}

func (t *timeline) move(s *Stage, by time.Duration) error {
	for _, e := range byAge(t.events) {
		if err := redate(s, e, e.Time.Add(by)); err != nil {
			return err
		}
	}
	return nil
}

func redate(s *Stage, e *deliver.Event, to time.Time) error {
	return revise(s, e, func(spec *sender.EventSpec) { spec.Time = to })
}

// ShowsTime reports whether a type's payload says when its event happened.
func ShowsTime(p *profile.Profile, eventType string) bool {
	kind, err := p.Event(eventType)
	return err == nil && payload.Uses(kind.Body, "time:")
}

// ShowsGap reports whether a type's payload has a time that is fine enough to show a gap after a moment.
func ShowsGap(p *profile.Profile, eventType string, from time.Time, gap time.Duration) bool {
	// Every layout shows seconds, so only a smaller gap needs rendering.
	if gap.Abs() >= time.Second {
		return ShowsTime(p, eventType)
	}
	spec := sender.EventSpec{Type: eventType, ID: "1", Resource: "1", Time: from}
	first, _ := sender.NewEvent(p, spec) // a payload that fails here fails the check's own deliveries too
	spec.Time = from.Add(gap)
	second, _ := sender.NewEvent(p, spec)
	return !bytes.Equal(first.Body, second.Body)
}
