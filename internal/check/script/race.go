package script

import (
	"context"
	"errors"
	"fmt"
	"slices"

	"github.com/hookconform/hookconform/internal/check/deliver"
	"github.com/hookconform/hookconform/internal/check/outcome"
	"github.com/hookconform/hookconform/internal/network/wire"
	"github.com/hookconform/hookconform/internal/provider/variation"
)

// Race sends requests on connections of their own, and releases their last bytes at the same instant.
// A race is not lost every time, so each further round repeats it on fresh events.
type Race struct {
	Events Ref
	// Copies is how many requests each event gets. Like Rounds, it is at least one.
	Copies, Rounds int
	// Spread deals the requests out over the replicas, and adds copies until each has one.
	Spread bool
}

// Perform puts the focus on the events of all rounds.
func (r Race) Perform(ctx context.Context, s *Stage) error {
	events, err := s.Take(r.Events)
	if err != nil {
		return err
	}
	clients, copies := s.Line.Replicas()[:1], max(r.Copies, 1)
	if r.Spread {
		if err := s.RequireReplicas(); err != nil {
			return err
		}
		clients = s.Line.Replicas()
		copies = max(copies, len(clients))
	}
	if copies*len(events) < 2 {
		return errors.New("the step needs two events, or two copies of one, to arrive at the same instant")
	}
	s.Disturbed = true
	return inTakes(ctx, s, events, r.Rounds, func(_ int, cast []*deliver.Event) error { return race(ctx, s, cast, copies, clients) })
}

func race(ctx context.Context, s *Stage, events []*deliver.Event, copies int, clients []*wire.Client) (err error) {
	var all []deliver.Delivery
	for _, i := range s.Random.Perm(len(events)) {
		events[i].Provoked = true
		for n := range copies {
			d := s.attempt(events[i])
			if d.Client = clients[len(all)%len(clients)]; copies > 1 {
				d.Label = fmt.Sprintf("simultaneous copy %d", n+1)
			}
			all = append(all, d)
		}
	}
	if s.Answers, err = s.Courier.Together(ctx, all); err != nil {
		return err
	}
	for _, a := range s.Answers {
		s.recordMove(a, true)
	}
	if copies == 1 {
		return catchUp(ctx, s)
	}
	if reached := s.Answers.Where(func(a *deliver.Answer) bool { return !a.Limited() }); len(reached) < 2 && s.Gate.Limited() {
		s.Remark("The rate limit let only one copy through at a time, so it may hide a race.")
	}
	// A copy that meets another in flight may be told to come back, and then the provider does.
	isPutOff := func(a *deliver.Answer) bool { return !a.Final() && a.Class == variation.Harmless }
	putOff := s.Answers.Where(isPutOff)
	s.Answers = slices.DeleteFunc(s.Answers, isPutOff)
	for _, e := range events {
		if len(s.Answers.To(e)) == 0 {
			if err := s.GetThrough(ctx, e); err != nil {
				return err
			}
		}
		s.Answers.To(e)[0].Copies = putOff.To(e)
	}
	return nil
}

// RequireReplicas skips a check that needs more than one.
func (s *Stage) RequireReplicas() error {
	if len(s.Line.Replicas()) < 2 {
		return outcome.Skipped("No replicas are set. List their URLs, or launch more than one.")
	}
	return s.RequireProbe()
}
