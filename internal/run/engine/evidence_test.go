package engine_test

import (
	"context"
	"path/filepath"
	"sync/atomic"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/hookconform/hookconform/harness"
	"github.com/hookconform/hookconform/internal/run/engine"
	"github.com/hookconform/hookconform/report"
)

func TestTheEnforcedWindowIsReported(t *testing.T) {
	t.Parallel()
	for _, faults := range [][]string{{"narrow-window", "past-only"}, {"narrow-window", "past-only", "silent-refusal"}} {
		b := newBench(t, "kyve", faults...)
		b.endpoint.Settle = brief
		window := b.run("timestamp.inside-window").check("timestamp.inside-window").Window
		require.NotNil(t, window)
		assert.EqualValues(t, 300, window.DocumentedSeconds)
		assert.LessOrEqual(t, window.Past.AcceptedSeconds, int64(60))
		assert.InDelta(t, 66, window.Past.RefusedSeconds, 12)
		assert.Equal(t, report.Edge{AcceptedSeconds: 86400}, window.Future)
	}
}

func TestTheRetryTimelineShowsTheProvidersOwnTimes(t *testing.T) {
	t.Parallel()
	var offsets []float64
	for _, retry := range newBench(t, "trevex").run("retry.lost-acknowledgement").check("retry.lost-acknowledgement").Retries {
		offsets = append(offsets, retry.OffsetSeconds)
	}
	assert.Equal(t, []float64{0, 60, 360, 1260}, offsets)
}

func TestAnOrderingFailureIsReducedToTwoDeliveries(t *testing.T) {
	t.Parallel()
	check := newBench(t, "truv", "last-write-wins").run("ordering.late-event").check("ordering.late-event")
	assert.Regexp(t, `in the order done, (parse|full_parse), the state is`, check.Observed)
}

func TestAFailureKeepsTheExchangeThatItRestsOn(t *testing.T) {
	t.Parallel()
	check := newBench(t, "kyve", "skips-one-byte").run("signature.wrong-digest").check("signature.wrong-digest")
	assert.Equal(t, "The endpoint acted on a digest that is wrong in one place: byte 21 (answered 200).", check.Observed)
	var labels []string
	for _, exchange := range check.Exchanges {
		labels = append(labels, exchange.Label)
	}
	assert.Contains(t, labels, "a digest that is wrong in one place: byte 21")
	assert.Positive(t, check.ExchangesOmitted)
}

type leapingClock struct{ ahead atomic.Int64 }

func (c *leapingClock) Now() time.Time { return time.Now().Add(time.Duration(c.ahead.Load())) }

func (c *leapingClock) Sleep(_ context.Context, d time.Duration) error {
	c.ahead.Add(int64(max(d, 0)))
	return nil
}

func TestTheUsersOwnScenarios(t *testing.T) {
	t.Parallel()
	feature := writeFile(t, "own.feature", `Feature: Ours
  Background:
    Given a new "verification.updated" event

  @id:acme.states
  Scenario Outline: The status is kept
    Given its field "data.object.status" is "<sent>"
    When it is delivered
    Then it gets the status 200
    And the answer contains "ok"
    And its state is "<kept>"
    Examples:
      | sent | kept |
      | a    | a    |
      | b    | c    |

  @id:acme.sequel @should
  Scenario: A sequel counts
    When it is delivered
    And a "verification.failed" event about the same resource
    And it is delivered
    Then it has exactly 2 effects

  @id:acme.slip
  Scenario: A path is misspelt
    Given its field "dta.object.status" is "x"

  @id:acme.idle
  Scenario: Nothing is expected
    When it is delivered
`)
	b := newBench(t, "kyve")
	var err error
	b.options.Suite, err = engine.LoadSuite(nil, filepath.Dir(feature))
	require.NoError(t, err)
	b.endpoint.Settle = brief
	r := b.run("acme")
	r.assertCheck(t, "acme.states", report.Fail, `The state is "b"`)
	r.assertCheck(t, "acme.sequel", report.Pass, "2 effects")
	r.assertCheck(t, "acme.slip", report.Inconclusive, `has no "dta.object"`)
	r.assertCheck(t, "acme.idle", report.Inconclusive, "expects nothing")
	assert.True(t, r.check("acme.sequel").Custom)
	assert.Equal(t, report.Should, r.check("acme.sequel").Level)
}

func TestSourceFindingsNameTheirFileFromTheWorkingFolder(t *testing.T) {
	b := newBench(t, "kyve", "plain-equals")
	name, source := b.receiver.Source()
	dir := filepath.Dir(writeFile(t, name, source))
	t.Chdir(filepath.Dir(dir))
	b.endpoint.Source, b.endpoint.Skip, b.endpoint.Effects = filepath.Base(dir), nil, harness.Effects{}
	r := b.run("timing.source")
	require.Len(t, r.check("timing.source").Findings, 1)
	assert.FileExists(t, r.check("timing.source").Findings[0].File)
	assert.Empty(t, r.Problem, "no selected check needed the probe")
}
