package check

import (
	"cmp"
	"context"
	"slices"
	"sync"

	"github.com/hookconform/hookconform/internal/check/deliver"
	"github.com/hookconform/hookconform/internal/check/outcome"
	"github.com/hookconform/hookconform/internal/provider/profile"
	"github.com/hookconform/hookconform/internal/provider/sender"
)

// Repertoire finds out, on behalf of one check, which kinds of event the endpoint acts on.
type Repertoire struct{ c *Case }

// triedKinds says, for each type and status that has been tried, whether the endpoint acts on it.
type triedKinds struct {
	sync.Mutex
	actsOn map[profile.Stage]bool
}

// SpecOf chooses the event for a stage of a resource's life.
func SpecOf(stage profile.Stage) sender.EventSpec {
	return sender.EventSpec{Type: stage.Type, State: stage.State}
}

// ActsOn returns the kinds of event that have an effect by themselves. Each kind is tried once in an assessment.
func (r Repertoire) ActsOn(ctx context.Context, kinds []profile.Stage) ([]profile.Stage, error) {
	c := r.c
	known := &c.kinds
	known.Lock()
	defer known.Unlock()
	untried := slices.DeleteFunc(slices.Clone(kinds), func(kind profile.Stage) bool {
		_, tried := known.actsOn[kind]
		return tried
	})
	if len(untried) > 0 {
		answers, err := r.SendOneOfEach(ctx, untried)
		if err != nil {
			return nil, err
		}
		if err := c.Watcher.Snapshot(ctx, deliver.ResourcesOf(answers.Events())...); err != nil {
			return nil, err
		}
		for i, a := range answers {
			known.actsOn[untried[i]] = a.Acknowledged() && c.Ledger.ShowsWork(a.About(), a.About().Baseline)
		}
	}
	return slices.DeleteFunc(slices.Clone(kinds), func(kind profile.Stage) bool { return !known.actsOn[kind] }), nil
}

// SendOneOfEach delivers one event of each kind, each about a fresh resource.
func (r Repertoire) SendOneOfEach(ctx context.Context, kinds []profile.Stage) (answers deliver.Answers, err error) {
	c := r.c
	for _, kind := range kinds {
		a, err := c.Courier.SendFresh(ctx, "a genuine "+cmp.Or(kind.Type, c.Line.MainType())+" event", SpecOf(kind))
		if err != nil {
			return nil, err
		}
		if a.Unheard() {
			return nil, outcome.Undecided("The endpoint did not take %s.", deliver.Blame(a)).Chance()
		}
		answers = append(answers, a)
	}
	return answers, nil
}

// HandledTypes returns one kind for each subscribed type that has effects.
func (r Repertoire) HandledTypes(ctx context.Context) ([]profile.Stage, error) {
	c := r.c
	var kinds []profile.Stage
	for _, event := range c.Profile.Events {
		if c.Line.Subscribes(event.Type) {
			kinds = append(kinds, profile.Stage{Type: event.Type, State: event.State})
		}
	}
	handled, err := r.ActsOn(ctx, kinds)
	if err == nil && len(handled) == 0 {
		return nil, outcome.Undecided("No type of event had an effect this time.")
	}
	return handled, err
}

// HandledPair finds two distinct events about one resource, each of which has an effect by itself.
// It returns nil if the endpoint acts on only one event in a resource's life, among the types that are allowed.
func (r Repertoire) HandledPair(ctx context.Context, allowed func(eventType string) bool) ([]profile.Stage, error) {
	c := r.c
	lifecycle := c.Profile.Lifecycle
	if len(lifecycle) == 0 {
		// Only the id can tell two events of one type and state apart.
		if c.Profile.HasEventID() && !c.Profile.EventID.IsResource {
			return make([]profile.Stage, 2), nil
		}
		return nil, nil
	}
	kinds := slices.Clone(lifecycle)
	// The user's own types may be about the same kind of resource, such as another way for it to end.
	shape, _ := c.Profile.Event(lifecycle[0].Type) // loading has checked the type
	for _, event := range c.Profile.Events {
		isStage := slices.ContainsFunc(lifecycle, func(stage profile.Stage) bool { return stage.Type == event.Type })
		if !isStage && event.Body == shape.Body && slices.Contains(c.Endpoint.Events, event.Type) {
			kinds = slices.Insert(kinds, len(kinds)-1, profile.Stage{Type: event.Type})
		}
	}
	handled, err := r.ActsOn(ctx, slices.DeleteFunc(kinds, func(kind profile.Stage) bool { return !allowed(kind.Type) }))
	if err != nil || len(handled) < 2 {
		return nil, err
	}
	return handled[len(handled)-2:], nil
}
