package script

import (
	"cmp"
	"context"
	"fmt"
	"slices"
	"time"

	"github.com/hookconform/hookconform/internal/check"
	"github.com/hookconform/hookconform/internal/check/deliver"
	"github.com/hookconform/hookconform/internal/check/outcome"
	"github.com/hookconform/hookconform/internal/check/pace"
	"github.com/hookconform/hookconform/internal/provider/profile"
	"github.com/hookconform/hookconform/internal/provider/sender"
	"github.com/hookconform/hookconform/internal/provider/variation"
	"github.com/hookconform/hookconform/internal/support/configkey"
)

// Relation is what a new event has in common with the one before it.
type Relation int

// The relations.
const (
	Unrelated Relation = iota
	SameResource
	// SameResourceIfAny makes no event where the provider sends only one about each resource.
	SameResourceIfAny
	SameAccount
)

// Declare makes an event, and sends nothing. An empty Type means the endpoint's main one.
type Declare struct {
	Name, Type string
	Relation   Relation
	// FailsOnce arms the fail hook for the event's resource.
	FailsOnce bool
}

// Perform puts the focus on the new event.
func (d Declare) Perform(ctx context.Context, s *Stage) error {
	if err := requireNewNames(s, d.Name); err != nil {
		return err
	}
	if d.FailsOnce {
		if s.Target.Fail == nil {
			return outcome.Skipped("No fail hook is set (%s or %s).", s.Setting(configkey.FailURL), s.Setting(configkey.FailCmd))
		}
		if err := s.RequireProbe(); err != nil {
			return err
		}
	}
	spec := sender.EventSpec{Type: d.Type}
	var about *deliver.Trail
	if d.Relation != Unrelated {
		before, err := s.Subjects(Ref{})
		switch {
		case err != nil:
			return err
		case d.Relation == SameAccount:
			spec.Family = cmp.Or(before[0].Family, before[0].Resource)
		case d.Relation == SameResourceIfAny && s.Profile.EventID.IsResource:
			s.Introduce(d.Name)
			return nil
		default:
			about, spec.Family = before[0].Trail, before[0].Family
		}
	}
	e, err := s.Line.NextEvent(ctx, spec, about)
	if err != nil {
		return err
	}
	e.Provoked = s.Courier.Sent.Any(func(a *deliver.Answer) bool { return a.Class != variation.Harmless })
	s.Introduce(d.Name, e)
	s.roles[e].failsOnce = d.FailsOnce
	return arm(ctx, s, e)
}

func requireNewNames(s *Stage, names ...string) error {
	for _, name := range names {
		if name != "" && s.names[name] {
			return fmt.Errorf("the scenario calls two events %q", name)
		}
	}
	return nil
}

// arm calls the fail hook for an event whose work is to fail once.
func arm(ctx context.Context, s *Stage, e *deliver.Event) error {
	if !s.roles[e].failsOnce {
		return nil
	}
	e.Provoked, s.Disturbed, s.Interrupted = true, true, true
	return s.Gate.Call(ctx, pace.Callee{SharesHost: true}, func() error { return s.Target.Fail(ctx, e.Resource) })
}

// DeclareEach makes an event of each type, each about a resource of its own. An empty type means the endpoint's main one.
type DeclareEach struct{ Types []string }

// Perform puts the focus on all of them.
func (d DeclareEach) Perform(ctx context.Context, s *Stage) error {
	before := len(s.Events)
	for _, eventType := range d.Types {
		if err := (Declare{Type: eventType}).Perform(ctx, s); err != nil {
			return err
		}
	}
	s.Focus = slices.Clone(s.Events[before:])
	return nil
}

// DeclareStory makes events about one new resource, oldest first. With a Gap, they happened that far apart.
type DeclareStory struct {
	// Names may be fewer than Kinds.
	Names []string
	Kinds []profile.Stage
	Gap   time.Duration
}

// Perform puts the focus on all of them.
func (d DeclareStory) Perform(ctx context.Context, s *Stage) error {
	if err := requireNewNames(s, d.Names...); err != nil {
		return err
	}
	before, times := len(s.Events), spacedTimes(s, len(d.Kinds), d.Gap)
	var about *deliver.Trail
	for i, kind := range d.Kinds {
		spec, name := check.SpecOf(kind), ""
		if spec.Time = times[i]; i < len(d.Names) {
			name = d.Names[i]
		}
		e, err := s.Line.NextEvent(ctx, spec, about)
		if err != nil {
			return err
		}
		s.Introduce(name, e)
		about = e.Trail
	}
	s.Focus = slices.Clone(s.Events[before:])
	return nil
}

// spacedTimes are in the recent past, and begin at a whole second, so that small gaps stay within it.
func spacedTimes(s *Stage, n int, gap time.Duration) (times []time.Time) {
	first := s.Line.Now().Add(-time.Duration(n-1) * gap).Truncate(time.Second)
	for i := range n {
		times = append(times, first.Add(time.Duration(i)*gap))
	}
	return times
}
