package script

import (
	"cmp"
	"context"
	"errors"
	"slices"
	"strings"

	"github.com/hookconform/hookconform/internal/check/deliver"
)

// inTakes calls act that many times: first with the events, and then with fresh copies of them.
// It puts the focus on all of them, and joins the answers of all takes.
func inTakes(ctx context.Context, s *Stage, events []*deliver.Event, takes int, act func(take int, cast []*deliver.Event) error) (err error) {
	if takes > 1 && slices.ContainsFunc(events, func(e *deliver.Event) bool { return e.Trail.Check != "" }) {
		return errors.New("the step plays its events several times, each on a fresh resource, so nothing may have been delivered about them before it")
	}
	s.Focus, s.Rounds = nil, nil
	defer func() { s.Answers = slices.Concat(s.Rounds...) }()
	for take, cast := 0, events; take < max(takes, 1); take++ {
		if take > 0 {
			if cast, err = recast(ctx, s, events, s.roles); err != nil {
				return err
			}
		}
		s.Answers = nil
		err = act(take, cast)
		if s.Focus, s.Rounds = append(s.Focus, cast...), append(s.Rounds, s.Answers); err != nil {
			return err
		}
	}
	return nil
}

// recast adds a copy of each event, with fresh ids and resources.
// The copies relate to each other as the events do.
func recast(ctx context.Context, s *Stage, events []*deliver.Event, roles map[*deliver.Event]*role) (copies []*deliver.Event, err error) {
	trails, families, nonce := map[*deliver.Trail]*deliver.Trail{}, map[string]string{}, newNonce()
	for _, model := range events {
		e, err := s.Line.Imitate(ctx, model, trails[model.Trail], cmp.Or(families[model.Family], model.Family))
		if err != nil {
			return nil, err
		}
		if trails[model.Trail], families[model.Resource] = e.Trail, e.Resource; e.Dress.Contested {
			e.Dress.Nonce = nonce
		}
		if e.HasLostID() {
			return nil, errors.New("the step plays its events several times, so they cannot have an id of the scenario's choosing")
		}
		s.Events, s.roles[e], copies = append(s.Events, e), new(*roles[model]), append(copies, e)
		s.roles[e].timeline = nil
		if err := arm(ctx, s, e); err != nil {
			return nil, err
		}
	}
	if !slices.ContainsFunc(events, func(e *deliver.Event) bool { return roles[e].idRanked }) {
		return copies, nil
	}
	ranks := make([]int, len(events))
	sorted := slices.SortedFunc(slices.Values(events), func(a, b *deliver.Event) int { return strings.Compare(a.ID, b.ID) })
	for i, model := range events {
		ranks[i] = slices.Index(sorted, model)
	}
	return copies, rankIDs(s, copies, ranks)
}
