package script_test

import (
	"maps"
	"net/http"
	"slices"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"github.com/tidwall/gjson"
	"gonum.org/v1/gonum/stat/combin"

	"github.com/hookconform/hookconform/internal/check"
	"github.com/hookconform/hookconform/internal/check/checktest"
	"github.com/hookconform/hookconform/internal/check/deliver"
	"github.com/hookconform/hookconform/internal/check/script"
	"github.com/hookconform/hookconform/internal/provider/profile"
	"github.com/hookconform/hookconform/internal/suite"
)

func newStage(t *testing.T, endpoint *checktest.Endpoint) *script.Stage {
	t.Helper()
	return script.NewStage(endpoint.Assess(t).NewCase(suite.Check{ID: "test.check"}))
}

// perform returns the stage, and the requests that the endpoint received.
func perform(t *testing.T, actions ...script.Action) (*script.Stage, []checktest.Request) {
	t.Helper()
	endpoint := new(checktest.Endpoint)
	s := newStage(t, endpoint)
	require.NoError(t, script.Sequence(actions).Perform(t.Context(), s))
	return s, endpoint.Requests()
}

var all = script.Ref{Pick: script.All}

// story declares events about one resource, an hour apart, whose statuses are their names.
func story(names ...string) (actions script.Sequence) {
	for i, name := range names {
		if i == 0 {
			actions = append(actions, script.Declare{Name: name})
		} else {
			actions = append(actions, script.Declare{Name: name, Relation: script.SameResource}, script.Date{Anchor: new(script.Named(names[i-1])), By: time.Hour})
		}
		actions = append(actions, script.SetStatus{Status: name})
	}
	return actions
}

// orders spells, for each resource, the statuses in the order in which they arrived.
func orders(requests []checktest.Request) []string {
	byResource := map[string]string{}
	for _, r := range requests {
		byResource[r.Resource] += r.Status
	}
	return slices.Collect(maps.Values(byResource))
}

func TestDatedEventsKeepTheirGapsAndStayOutOfTheFuture(t *testing.T) {
	_, requests := perform(t, story("a", "b", "c"), script.Deliver{Events: all})
	require.Equal(t, []string{"abc"}, orders(requests))
	assert.Equal(t, time.Hour, requests[1].Time.Sub(requests[0].Time))
	assert.Equal(t, time.Hour, requests[2].Time.Sub(requests[1].Time))
	assert.WithinRange(t, requests[2].Time, time.Now().Add(-30*time.Minute), time.Now())
}

func TestTheOrderInWhichEventsAreDatedDoesNotMatter(t *testing.T) {
	after := func(later, earlier string, by time.Duration) script.Action {
		return script.Date{Events: script.Named(later), Anchor: new(script.Named(earlier)), By: by}
	}
	statements := []script.Action{after("c", "b", time.Minute), after("b", "a", time.Hour), script.Date{Events: script.Named("c"), By: -24 * time.Hour}}
	for _, order := range combin.Permutations(3, 3) {
		_, requests := perform(t, script.Declare{Name: "a"}, script.Declare{Name: "b"}, script.Declare{Name: "c"},
			statements[order[0]], statements[order[1]], statements[order[2]], script.Deliver{Events: all})
		assert.Equal(t, time.Hour, requests[1].Time.Sub(requests[0].Time), order)
		assert.Equal(t, time.Minute, requests[2].Time.Sub(requests[1].Time), order)
		assert.WithinDuration(t, time.Now().Add(-24*time.Hour), requests[2].Time, 30*time.Minute, order)
	}
}

func TestAnyOrderPlaysEveryOrderOnAResourceOfItsOwn(t *testing.T) {
	s, requests := perform(t, story("a", "b", "c"), script.SetField{Path: "data.note", Value: "7"}, script.Reorder{Events: all, Order: script.AnyOrder})
	assert.ElementsMatch(t, []string{"abc", "acb", "bac", "bca", "cab", "cba"}, orders(requests))
	for _, r := range requests {
		assert.Equal(t, r.Status == "c", gjson.GetBytes(r.Body, "data.note").Exists(), "only the copies of c have its edit")
	}
	copies, err := s.Select(script.Named("b"))
	require.NoError(t, err)
	assert.Len(t, copies, 6)
	assert.Len(t, s.Answers, 18)
}

func TestARaggedOrderAddsDuplicatesAndLeavesTheNewestOut(t *testing.T) {
	_, requests := perform(t, story("a", "b", "c"), script.Reorder{Events: all, Order: script.RaggedOrder})
	assert.Subset(t, orders(requests), []string{"cba", "abca", "ba"})
}

func TestManyEventsGetABoundedSampleOfOrders(t *testing.T) {
	_, requests := perform(t, story("a", "b", "c", "d", "e"), script.Reorder{Events: all, Order: script.AnyOrder})
	assert.Len(t, orders(requests), 24)
	assert.Subset(t, orders(requests), []string{"abcde", "edcba"})
}

func TestEachRoundOfARaceHasFreshEventsWhoseIDsSortAlike(t *testing.T) {
	s, requests := perform(t, story("a", "b"), script.SortIDs{Event: script.Named("b"), Anchor: script.Named("a"), Before: true}, script.Race{Events: all, Rounds: 8})
	assert.Len(t, orders(requests), 8)
	assert.Len(t, s.Rounds, 8)
	for _, played := range s.StoriesOf(s.Focus) {
		assert.Less(t, played.Events[1].ID, played.Events[0].ID)
	}
}

func TestAnEventThatIsToldToComeBackIsRetried(t *testing.T) {
	endpoint, known := new(checktest.Endpoint), false
	endpoint.Answer = func(r checktest.Request) int {
		if known = known || r.Status == "a"; !known {
			return http.StatusConflict
		}
		return endpoint.Handle(r)
	}
	s := newStage(t, endpoint)
	require.NoError(t, append(story("a", "b"), script.Reorder{Events: all, Order: script.NewestFirst}).Perform(t.Context(), s))
	assert.Equal(t, []string{"bab"}, orders(endpoint.Requests()))
	assert.False(t, s.Answers.Any((*deliver.Answer).Unacknowledged))
}

func TestABorrowedSignatureIsTheLendersAndDoesNotVerify(t *testing.T) {
	s, requests := perform(t, script.Declare{Name: "lender"}, script.Deliver{}, script.Declare{}, script.BorrowSignature{From: script.Named("lender")}, script.Deliver{})
	for _, header := range []string{"Webhook-Signature", "Webhook-Timestamp"} {
		assert.Equal(t, requests[0].Header.Get(header), requests[1].Header.Get(header))
	}
	assert.False(t, requests[1].Genuine)
	assert.True(t, s.Answers[0].HasBadSignature())
}

func TestAScenariosMistakesAreNamed(t *testing.T) {
	sent := script.Sequence{script.Declare{Name: "a"}, script.Deliver{}}
	for want, actions := range map[string]script.Sequence{
		"has no event yet":                                        {script.Deliver{}},
		`has no event called "b"`:                                 {sent, script.Deliver{Events: script.Named("b")}},
		"has delivered nothing yet":                               {script.Declare{}, script.Repeat{As: script.ExactCopy}},
		"after sending it":                                        {sent, script.Date{By: -time.Hour}},
		"nothing may have been delivered":                         {sent, script.Race{Copies: 2, Rounds: 2}},
		"needs two events, or two copies":                         {script.Declare{}, script.Race{}},
		"before it has delivered that":                            {script.Declare{Name: "a"}, script.Declare{}, script.BorrowSignature{From: script.Named("a")}},
		`has no "data.absent" to put a field in`:                  {script.Declare{}, script.SetField{Path: "data.absent.x", Value: "1"}},
		`calls two events "a"`:                                    {sent, script.Declare{Name: "a"}},
		"two different times":                                     {story("a", "b"), script.Date{Events: script.Named("a"), Anchor: new(script.Named("b")), By: time.Hour}},
		"holds the id that the effect probe":                      {script.Declare{}, script.SetField{Path: "data.id", Value: `"mine"`}},
		`no header "webhook-signatur" to leave out; did you mean`: {script.Declare{}, script.SetHeader{Name: "webhook-signatur", Omit: true}},
		"sends no nonce":                                          {script.Declare{}, script.ShareNonce{}},
	} {
		assert.ErrorContains(t, actions.Perform(t.Context(), newStage(t, new(checktest.Endpoint))), want)
	}
}

func TestOnlyAnEditOfTheIDKeepsAnEventFromBeingPlayedInRounds(t *testing.T) {
	race := func(change func(*profile.Profile), edits ...script.Action) error {
		a := new(checktest.Endpoint).Assess(t, func(setup *check.Setup) {
			own := *setup.Profile
			own.Events = slices.Clone(own.Events)
			own.EventID.Field, setup.Profile = "id", &own
			change(&own)
		})
		actions := script.Sequence{script.Declare{}, script.Sequence(edits), script.Race{Copies: 2, Rounds: 2}}
		return actions.Perform(t.Context(), script.NewStage(a.NewCase(suite.Check{ID: "test.check"})))
	}
	withBody := func(body string) func(*profile.Profile) {
		return func(p *profile.Profile) {
			for i := range p.Events {
				p.Events[i].Body = body
			}
		}
	}
	withID := withBody(`{"id":"{{event_id}}","data":{"id":"{{resource_id}}"}}`)
	require.ErrorContains(t, race(withID, script.SetField{Path: "id", Value: `"mine"`}), "cannot have an id of the scenario's choosing")
	require.NoError(t, race(withID, script.SetField{Path: "data.note", Value: "1"}))
	require.NoError(t, race(withBody("resource={{resource_id}}")), "a body that is not JSON need not show the id")
}
