package check_test

import (
	"io"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/hookconform/hookconform/internal/check"
	"github.com/hookconform/hookconform/internal/check/checktest"
	"github.com/hookconform/hookconform/internal/check/deliver"
	"github.com/hookconform/hookconform/internal/check/outcome"
	"github.com/hookconform/hookconform/internal/provider/sender"
	"github.com/hookconform/hookconform/internal/suite"
	"github.com/hookconform/hookconform/report"
)

func newCase(t *testing.T) *check.Case {
	t.Helper()
	return new(checktest.Endpoint).Assess(t).NewCase(suite.Check{ID: "test.check", Level: report.Must})
}

type step struct {
	isThen bool
	shown  string
	err    error
}

func play(c *check.Case, steps ...step) *check.Result {
	for i, s := range steps {
		c.BeginStep(s.isThen)
		c.EndStep(s.shown, s.err, i == len(steps)-1)
	}
	return c.Result(nil)
}

func TestOnlyAThenRecordsAFinding(t *testing.T) {
	failure := outcome.Failed("One.", "Two, and the secret %s.", checktest.Secret)
	for name, test := range map[string]struct {
		steps   []step
		status  report.Status
		message string
	}{
		"a Then that holds":    {[]step{{shown: "Premise."}, {isThen: true, shown: "Finding."}}, report.Pass, "Finding."},
		"a Then that fails":    {[]step{{isThen: true, err: failure}, {isThen: true, shown: "Later."}}, report.Fail, "Two, and"},
		"a Then that acts":     {[]step{{isThen: true}}, report.Inconclusive, "The scenario expects nothing"},
		"a premise that holds": {[]step{{shown: "Premise."}}, report.Inconclusive, "The scenario expects nothing"},
		"a premise that fails": {[]step{{err: failure}, {isThen: true, shown: "Later."}}, report.Inconclusive, "This cannot be judged"},
		"a premise that skips": {[]step{{err: outcome.Skipped("Not set.")}}, report.Skipped, "Not set."},
	} {
		result := play(newCase(t), test.steps...)
		assert.Equal(t, test.status, result.Status, name)
		assert.True(t, strings.HasPrefix(result.Message, test.message), "%s: %s", name, result.Message)
		assert.NotContains(t, result.Message, checktest.Secret, name)
	}
}

func shortfall(t *testing.T, c *check.Case) *check.Shortfall {
	t.Helper()
	e, err := c.Line.NewEvent(t.Context(), sender.EventSpec{})
	require.NoError(t, err)
	short := c.Awaiting(outcome.Failed("One.", "None."), []*deliver.Event{e}, c.Ledger.ShowsWork)
	short.Suffices = true
	return short
}

func TestLateWorkCanEarnAPassOnlyInTheLastThen(t *testing.T) {
	c := newCase(t)
	assert.True(t, play(c, step{isThen: true, err: shortfall(t, c)}).AwaitsOnly)

	for _, steps := range [][]step{{{isThen: true}, {isThen: true}}, {{isThen: false}}} {
		c = newCase(t)
		steps[0].err = shortfall(t, c)
		result := play(c, steps...)
		assert.False(t, result.AwaitsOnly)
		assert.Equal(t, c.Awaited.Take(), result.Awaited)
	}
}

func TestLateWorkInOneRowHidesNothingInAnother(t *testing.T) {
	late := func() *check.Result {
		c := newCase(t)
		return play(c, step{isThen: true, err: shortfall(t, c)})
	}
	doubled := play(newCase(t), step{isThen: true, err: outcome.Failed("One.", "Two.")})
	assert.Same(t, doubled, check.Gravest([]*check.Result{late(), doubled}))
	assert.Len(t, check.Gravest([]*check.Result{late(), late()}).Awaited, 2)
	undecided := play(newCase(t), step{err: outcome.Undecided("Who knows.")})
	assert.False(t, check.Gravest([]*check.Result{undecided, late()}).AwaitsOnly)
}

func TestALessonIsLearntOnceAndAnErrorIsNotKept(t *testing.T) {
	type key struct{}
	a, calls := newCase(t).Assessment, 0
	find := func() (int, error) {
		if calls++; calls == 1 {
			return 0, io.EOF
		}
		return calls, nil
	}
	_, err := check.Learn(a, key{}, find)
	require.ErrorIs(t, err, io.EOF)
	for range 2 {
		value, err := check.Learn(a, key{}, find)
		require.NoError(t, err)
		assert.Equal(t, 2, value)
	}
}
