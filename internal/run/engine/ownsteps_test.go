package engine_test

import (
	"context"
	"fmt"
	"io"
	"path/filepath"
	"strconv"
	"strings"
	"sync/atomic"
	"testing"
	"time"

	"github.com/cucumber/godog"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/hookconform/hookconform/fixtures/receiver"
	"github.com/hookconform/hookconform/harness"
	"github.com/hookconform/hookconform/internal/run/engine"
	"github.com/hookconform/hookconform/report"
	"github.com/hookconform/hookconform/steps"
)

func (b *bench) runWithSteps(define engine.OwnSteps, feature string, only ...string) result {
	b.t.Helper()
	var err error
	b.options.OwnSteps = define
	b.options.Suite, err = engine.LoadSuite(define, filepath.Dir(writeFile(b.t, "own.feature", "Feature: Ours\n"+feature)))
	require.NoError(b.t, err)
	return b.run(append(only, "own")...)
}

// scenario writes one check from its steps.
func scenario(name string, steps ...string) string {
	return fmt.Sprintf("@id:own.%s\nScenario: %s\n%s\n", name, name, strings.Join(steps, "\n"))
}

func TestWhatAStepOfTheUsersReturnsDecidesItsCheck(t *testing.T) {
	t.Parallel()
	define := func(sc *godog.ScenarioContext) {
		sc.Step(`^it holds # really$`, func() {})
		sc.Step(`^it fails$`, func() error { return steps.Failed("No secret.", "100% of "+secret) })
		sc.Step(`^it errs$`, func() error { return io.EOF })
		sc.Step(`^it panics$`, func() { panic("oh") })
		sc.Step(`^it skips$`, func() error { return godog.ErrSkip })
		sc.Step(`^it is pending$`, func() error { return godog.ErrPending })
		sc.Step(`^it does "(.*)"$`, func(ctx context.Context, sentence string) error { return steps.Current(ctx).Do(ctx, sentence) })
		sc.Then(`^it is only for Then$`, func() {})
	}
	tests := []struct {
		step    string
		status  report.Status
		message string
	}{
		{"Then it holds # really", report.Pass, "It holds that it holds # really."},
		{"And it holds # really", report.Inconclusive, "expects nothing"},
		{"Then it fails", report.Fail, "100% of "},
		{"And it fails", report.Inconclusive, "a more basic fault"},
		{"Then it errs", report.Inconclusive, `The step "it errs" could not tell: EOF.`},
		{"Then it panics", report.Inconclusive, "could not tell: oh"},
		{"Then it skips\nAnd it holds # really", report.Skipped, "asked for the check to be skipped"},
		{"Then it is pending", report.Inconclusive, "pending"},
		{"And it is only for Then", report.Inconclusive, "undefined"},
		{`Then it does "it is acknowledged"`, report.Pass, "It holds"},
		{`Then it does "it gets the status 418"`, report.Fail, "answered 200"},
		{`Then it does "it is nonsense"`, report.Inconclusive, "there is no step"},
		{`Then it does "the endpoint is killed and started again"`, report.Inconclusive, "@restarts"},
	}
	var feature string
	for i, test := range tests {
		feature += scenario(strconv.Itoa(i), "When a genuine event is delivered", test.step)
	}
	r := newBench(t, "kyve").runWithSteps(define, feature)
	for i, test := range tests {
		r.assertCheck(t, "own."+strconv.Itoa(i), test.status, test.message)
		assert.NotContains(t, r.check("own."+strconv.Itoa(i)).Message, secret)
	}
}

func TestSentencesWithinAStepOfTheUsersStartFromTheSameReadingsAsSteps(t *testing.T) {
	t.Parallel()
	define := func(sc *godog.ScenarioContext) {
		sc.Step(`^it does "(.*)"$`, func(ctx context.Context, sentences string) error {
			return steps.Current(ctx).Do(ctx, strings.Split(sentences, "; ")...)
		})
	}
	const first, again, compare = "a genuine event is delivered", "it is delivered again, signed afresh", "it has no further effect"
	does := func(sentences ...string) string { return `it does "` + strings.Join(sentences, "; ") + `"` }
	feature := scenario("when", "When "+does(first, again), "Then "+compare) +
		scenario("then", "When "+first, "Then "+does(again, compare)) +
		scenario("whole", "Then "+does(first, again, compare)) +
		scenario("hidden", "Given "+first, "When "+again, "Then "+does(compare))
	correct, faulty := newBench(t, "kyve").runWithSteps(define, feature), newBench(t, "kyve", "no-dedupe").runWithSteps(define, feature)
	for _, id := range []string{"own.when", "own.then", "own.whole"} {
		correct.assertCheck(t, id, report.Pass, "")
		faulty.assertCheck(t, id, report.Fail, "2 effects where 1 was due")
	}
	for _, r := range []result{correct, faulty} {
		r.assertCheck(t, "own.hidden", report.Inconclusive, "no reading was taken")
	}
}

func TestAThenOfTheUsersSeesTheScenarioOnceAQueueHasCaughtUp(t *testing.T) {
	t.Parallel()
	b := newBenchWith(t, receiver.Options{Provider: "kyve", QueueDelay: 50 * time.Millisecond})
	var (
		events  []steps.Event
		answers []steps.Answer
		effect  harness.Effect
	)
	r := b.runWithSteps(func(sc *godog.ScenarioContext) {
		sc.Then(`^we look$`, func(ctx context.Context) (err error) {
			if events, err = steps.Current(ctx).Events("a"); err == nil {
				effect, err = b.effect(ctx, events[0].Resource)
			}
			answers = steps.Current(ctx).Answers()
			return err
		})
	}, scenario("look", `Given a new "verification.failed" event called "a"`, "When it is delivered", "Then we look"))
	r.assertCheck(t, "own.look", report.Pass, "")
	require.Len(t, events, 1)
	assert.Equal(t, "verification.failed", events[0].Type)
	assert.Contains(t, string(events[0].Body), events[0].ID)
	assert.Equal(t, 1, effect.Count)
	require.Len(t, answers, 1)
	assert.Equal(t, 2, answers[0].Status/100)
}

func TestTheUsersDefinitionsAndHooksReachOnlyTheScenariosThatUseThem(t *testing.T) {
	t.Parallel()
	var hooked atomic.Int32
	r := newBench(t, "kyve").runWithSteps(func(sc *godog.ScenarioContext) {
		sc.Before(func(ctx context.Context, _ *godog.Scenario) (context.Context, error) {
			hooked.Add(1)
			assert.NotNil(t, steps.Current(ctx))
			return ctx, nil
		})
		sc.Then(`^it is acknowledged$`, func() error { return steps.Failed("Ours.", "Ours ran.") })
	}, scenario("shadow", "When a genuine event is delivered", "Then it is acknowledged"), "delivery.unknown-type")
	r.assertCheck(t, "own.shadow", report.Fail, "Ours ran.")
	r.assertCheck(t, "delivery.unknown-type", report.Pass, "acknowledged")
	assert.EqualValues(t, 1, hooked.Load())
}

func TestAMistakeInTheUsersStepsIsFoundBeforeAnythingIsSent(t *testing.T) {
	t.Parallel()
	dir := filepath.Dir(writeFile(t, "own.feature", "Feature: Ours\n"+scenario("a", "Then it shines")))
	for want, define := range map[string]engine.OwnSteps{
		`own.feature:4: there is no step "it shines"`: func(sc *godog.ScenarioContext) { sc.Step(`^it glows$`, func() {}) },
		"cannot be defined: regexp":                   func(sc *godog.ScenarioContext) { sc.Step(`^it (shines$`, func() {}) },
		"cannot be defined: expected handler":         func(sc *godog.ScenarioContext) { sc.Step(`^it shines$`, 1) },
	} {
		_, err := engine.LoadSuite(define, dir)
		assert.ErrorContains(t, err, want)
	}
	_, err := engine.LoadSuite(func(sc *godog.ScenarioContext) { sc.Step(`^it shines$`, func() {}) })
	assert.ErrorContains(t, err, "no scenario in the features uses one")
}
