package steps

import (
	"context"
	"fmt"
	"slices"
	"time"

	"github.com/hookconform/hookconform/internal/check"
	"github.com/hookconform/hookconform/internal/check/deliver"
	"github.com/hookconform/hookconform/internal/check/outcome"
	"github.com/hookconform/hookconform/internal/check/script"
)

// course is what the endpoint makes of some events when they arrive in order, a minute apart. That is the control for any other order.
type course struct {
	// states are what it holds after each event, in its own words.
	states  []string
	handled bool
	// effects is the count after all of them.
	effects int
}

func (c course) followed() bool {
	return slices.ContainsFunc(c.states, func(state string) bool { return state != c.states[0] })
}

// courseKey names the kinds of a story's events.
type courseKey string

// courseOf plays the control for each kind of story once in an assessment.
func courseOf(ctx context.Context, s *scene, events []*deliver.Event) (course, error) {
	var key courseKey
	var beginnings [][]int
	for i, e := range events {
		key, beginnings = key+courseKey(fmt.Sprintf("%q%v", e.Kind(), e.Dress)), append(beginnings, script.UpTo(i))
	}
	return check.Learn(s.Assessment, key, func() (learnt course, err error) {
		stories, err := s.Rehearse(ctx, events, beginnings, time.Minute)
		for _, story := range stories {
			learnt.states, learnt.handled = append(learnt.states, story.Baseline.State), story.Baseline.MovedFrom(story.Origin)
			learnt.effects = story.Baseline.Count - story.Origin.Count
		}
		return learnt, err
	})
}

// followedCourse is courseOf for a check that shows nothing unless the endpoint's state follows the events.
func followedCourse(ctx context.Context, s *scene, events []*deliver.Event) (course, error) {
	learnt, err := courseOf(ctx, s, events)
	switch last := len(events) - 1; {
	case err != nil:
		return learnt, err
	case !learnt.handled:
		return learnt, outcome.NotApplicable("The endpoint does not act on %s events.", events[last].Type)
	case learnt.states[last] == "":
		return learnt, errNoState
	case !learnt.followed():
		return learnt, outcome.Undecided("The state is %q after the oldest status, and also after all of them in order. "+
			"Either the probe does not show the status, or the endpoint drops updates that come in the right order.", learnt.states[0])
	}
	return learnt, nil
}

// isBehind reports a story that has not ended in the state of the newest event that was delivered.
func (c course) isBehind(story script.Story) bool {
	newest := slices.Max(story.Order())
	// An update on the way that changes nothing may be ignored, with or without its time being kept.
	ignored := newest > 0 && newest < len(c.states)-1 && c.states[newest] == c.states[newest-1]
	return !ignored && story.Baseline.State != c.states[newest]
}
