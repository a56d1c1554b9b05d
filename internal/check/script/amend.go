package script

import (
	"bytes"
	"context"
	"fmt"
	"slices"
	"strings"

	"github.com/tidwall/gjson"

	"github.com/hookconform/hookconform/internal/check/deliver"
	"github.com/hookconform/hookconform/internal/provider/payload"
	"github.com/hookconform/hookconform/internal/provider/sender"
)

// SetField puts a JSON value into an event's body, and leaves the other bytes as they are.
type SetField struct {
	Events      Ref
	Path, Value string
}

// Perform refuses a path whose parent is missing. A new field is fine, but a new object on the way to it is far more often a slip.
func (f SetField) Perform(_ context.Context, s *Stage) error {
	return amend(s, f.Events, func(e *deliver.Event) error {
		if dot := strings.LastIndexByte(f.Path, '.'); dot > 0 && !gjson.GetBytes(e.Body, f.Path[:dot]).Exists() {
			return fmt.Errorf("the body of %s has no %q to put a field in", e.Type, f.Path[:dot])
		}
		namedResource := bytes.Contains(e.Body, []byte(e.Resource))
		err := e.Set(f.Path, f.Value)
		if err == nil && namedResource && !bytes.Contains(e.Body, []byte(e.Resource)) {
			return fmt.Errorf("the field %q holds the id that the effect probe is asked about, so a scenario cannot change it", f.Path)
		}
		return err
	})
}

// SetStatus makes events report another status.
type SetStatus struct {
	Events Ref
	Status string
}

// Perform refuses a payload that would not show the status.
func (status SetStatus) Perform(_ context.Context, s *Stage) error {
	return amend(s, status.Events, func(e *deliver.Event) error {
		if kind, err := s.Profile.Event(e.Type); err != nil || !kind.HasState() {
			return fmt.Errorf("the payload of %s has no place for a status", e.Type)
		}
		return revise(s, e, func(spec *sender.EventSpec) { spec.State = status.Status })
	})
}

// SortIDs makes the id of an event sort after that of another, or before it.
type SortIDs struct {
	Event, Anchor Ref
	Before        bool
}

// Perform changes nothing where the provider's events have no id of their own.
func (o SortIDs) Perform(_ context.Context, s *Stage) error {
	anchors, err := s.Select(o.Anchor)
	if err != nil || len(anchors) == 0 {
		return err
	}
	return amend(s, o.Event, func(e *deliver.Event) error {
		s.roles[e].idRanked = true
		if o.Before {
			return rankIDs(s, []*deliver.Event{anchors[0], e}, []int{1, 0})
		}
		return rankIDs(s, []*deliver.Event{anchors[0], e}, []int{0, 1})
	})
}

// rankIDs gives events fresh ids that sort as the ranks do.
func rankIDs(s *Stage, events []*deliver.Event, ranks []int) error {
	if !s.Profile.HasEventID() || s.Profile.EventID.IsResource {
		return nil
	}
	ids := make([]string, len(events))
	for i := range ids {
		ids[i] = payload.NewID(s.Profile.EventID.Format)
	}
	slices.Sort(ids)
	for i, e := range events {
		if err := revise(s, e, func(spec *sender.EventSpec) { spec.ID = ids[ranks[i]] }); err != nil {
			return err
		}
	}
	return nil
}

func amend(s *Stage, ref Ref, change func(*deliver.Event) error) error {
	events, err := s.Take(ref)
	for i := 0; err == nil && i < len(events); i++ {
		err = change(events[i])
		s.roles[events[i]].amendedAfter = s.Courier.Sent.To(events[i]).Last()
	}
	return err
}

// RequireAmendmentsSent finds a step that has changed an event after its last delivery, and so has tested nothing.
func RequireAmendmentsSent(s *Stage) error {
	for _, e := range s.Events {
		if last := s.roles[e].amendedAfter; last != nil && last == s.Courier.Sent.To(e).Last() {
			return fmt.Errorf("the scenario changes %s after its last delivery; say how an event differs before delivering it", last.Label)
		}
	}
	return nil
}

// revise refuses to rewrite what has been sent, since the ledger would no longer describe it.
func revise(s *Stage, e *deliver.Event, change func(*sender.EventSpec)) error {
	if s.hasSent(e) {
		return fmt.Errorf("the scenario changes the time, the id or the status of %s after sending it", s.label(e))
	}
	return e.Revise(change)
}
