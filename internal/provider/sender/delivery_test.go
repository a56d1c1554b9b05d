package sender

import (
	"context"
	"errors"
	"maps"
	"net"
	"net/http"
	"os"
	"slices"
	"syscall"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/hookconform/hookconform/internal/network/wire"
	"github.com/hookconform/hookconform/internal/provider/profile"
)

func status(code int) wire.Result { return wire.Result{Response: &wire.Response{Status: code}} }

// scripted delivers on a virtual clock to an endpoint that gives these outcomes, the last for ever.
func scripted(t *testing.T, p *profile.Profile, outcomes ...wire.Result) Delivery {
	t.Helper()
	clock := NewVirtualClock(vectorTime)
	return Delivery{
		Profile:     p,
		Event:       newEvent(t, p, EventSpec{}),
		Keys:        [][]byte{[]byte("key")},
		Clock:       clock,
		SigningTime: clock.Now,
		Send: func(context.Context, *wire.Request) (*wire.Response, error) {
			outcome := outcomes[0]
			if len(outcomes) > 1 {
				outcomes = outcomes[1:]
			}
			return outcome.Response, outcome.Err
		},
	}
}

func run(t *testing.T, delivery Delivery) []Attempt {
	t.Helper()
	attempts, err := delivery.Run(t.Context())
	require.NoError(t, err)
	return attempts
}

func sent(attempts []Attempt, header string) (values []string) {
	for _, attempt := range attempts {
		values = append(values, attempt.Request.Header.Get(header))
	}
	return values
}

func TestAttemptsFollowEachProvidersSchedule(t *testing.T) {
	// Seconds after the first attempt.
	schedules := map[string][]int{
		"trevex":    {0, 60, 360, 1260},
		"advanceai": {0, 5, 15, 35},
		"trebol":    {0, 30, 90, 210, 450, 930},
		"truv":      {0, 30, 60, 90},
		"kyve":      {0, 30, 90, 210, 450, 930, 1890, 3810, 7650, 15330, 30690, 61410},
		"standard":  {0, 5, 305, 2105, 9305, 27305, 63305, 113705, 185705, 272105},
		"github":    {0},
		"slack":     {0, 0, 60, 360},
		"sumsub":    {0, 300, 3900, 21900, 86700},
		"persona":   {0, 3, 67, 796, 4892, 20517, 67173, 184822},
		"onfido":    {0, 30, 120, 900, 7200, 36000},
		// These publish only the whole span (3 days, 4 hours); the steps are the profiles' assumptions.
		"stripe":  {0, 60, 3660, 10860, 25260, 54060, 111660, 226860},
		"shopify": {0, 60, 180, 420, 900, 1800, 3600, 7200, 14400},
	}
	for hour := range 7*24 + 1 {
		schedules["veriff"] = append(schedules["veriff"], hour*3600)
	}
	require.ElementsMatch(t, profile.Names(), slices.Collect(maps.Keys(schedules)))
	for name, want := range schedules {
		delivery := scripted(t, load(t, name, nil), status(500))
		var seconds []int
		for i, attempt := range run(t, delivery) {
			seconds = append(seconds, int(attempt.At.Sub(vectorTime).Seconds()))
			assert.Equal(t, i+1, attempt.Number)
			assert.Equal(t, delivery.Event.Body, attempt.Request.Body)
			assert.False(t, attempt.Acknowledged)
		}
		assert.Equal(t, want, seconds, name)
	}
}

func TestWhatEndsTheRetries(t *testing.T) {
	noRetry := wire.Result{Response: &wire.Response{Status: 500, Header: http.Header{"X-Slack-No-Retry": {"1"}}}}
	tests := []struct {
		provider     string
		outcomes     []wire.Result
		acknowledged bool
	}{
		{"trevex", []wire.Result{status(401), status(302), status(204)}, true},
		{"persona", []wire.Result{status(203), status(202)}, true},
		{"standard", []wire.Result{status(404), status(410)}, false},
		{"slack", []wire.Result{status(500), noRetry}, false},
	}
	for _, test := range tests {
		attempts := run(t, scripted(t, load(t, test.provider, nil), test.outcomes...))
		require.Len(t, attempts, len(test.outcomes), test.provider)
		assert.Equal(t, test.acknowledged, attempts[len(attempts)-1].Acknowledged, test.provider)
	}
}

func TestLostAnswersHaveNoSay(t *testing.T) {
	delivery := scripted(t, load(t, "standard", nil), status(200), status(410), status(200))
	delivery.LoseAck = func(attempt int) bool { return attempt < 3 }
	attempts := run(t, delivery)
	require.Len(t, attempts, 3)
	assert.Equal(t, 200, attempts[0].Response.Status)
	assert.False(t, attempts[0].Acknowledged)
	assert.True(t, attempts[2].Acknowledged)
}

func TestRetryHasANewTimeAndNonce(t *testing.T) {
	attempts := run(t, scripted(t, load(t, "advanceai", nil), status(500)))
	assert.Equal(t, []string{"1700000000000", "1700000005000", "1700000015000", "1700000035000"}, sent(attempts, "aai-timestamp"))
	assert.Len(t, slices.Compact(sent(attempts, "aai-nonce")), 4)
}

func TestRetryIsSignedAfreshUnlessTheProviderKeepsTheSignature(t *testing.T) {
	for option, distinct := range map[string]int{"fresh": 6, "first": 1} {
		attempts := run(t, scripted(t, load(t, "trebol", map[string]string{"retry_signature": option}), status(500)))
		assert.Len(t, slices.Compact(sent(attempts, "Trebol-Signature")), distinct, option)
	}
}

func TestRetriesDescribeThemselves(t *testing.T) {
	slack := run(t, scripted(t, load(t, "slack", nil), wire.Result{Err: os.ErrDeadlineExceeded}, status(302), status(500)))
	assert.Equal(t, []string{"", "1", "2", "3"}, sent(slack, "x-slack-retry-num"))
	assert.Equal(t, []string{"", "http_timeout", "too_many_redirects", "http_error"}, sent(slack, "x-slack-retry-reason"))

	persona := run(t, scripted(t, load(t, "persona", nil), status(500), status(200)))
	assert.Equal(t, []string{"1", "2"}, sent(persona, "Persona-Webhook-Attempts-Made"))
	assert.Equal(t, []string{"7", "6"}, sent(persona, "Persona-Webhook-Attempts-Left"))
	assert.Equal(t, []string{"1700000000", "1700000000"}, sent(persona, "Persona-Webhook-First-Attempted-At"))
}

func TestRetryReasonOfNetworkFailures(t *testing.T) {
	assert.Equal(t, "connection_failed", RetryReason(Attempt{Err: &net.OpError{Op: "dial", Err: syscall.ECONNREFUSED}}))
	assert.Equal(t, "ssl_error", RetryReason(Attempt{Err: &net.OpError{Op: "remote error", Err: errors.New("tls: certificate required")}}))
	assert.Equal(t, "unknown_error", RetryReason(Attempt{Err: syscall.ECONNRESET}))
}

func TestCancellingEndsARealWait(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	defer cancel()
	delivery := scripted(t, load(t, "sumsub", nil))
	delivery.Clock = nil
	delivery.Send = func(context.Context, *wire.Request) (*wire.Response, error) {
		cancel()
		return &wire.Response{Status: 500}, nil
	}
	attempts, err := delivery.Run(ctx)
	require.ErrorIs(t, err, context.Canceled)
	assert.Len(t, attempts, 1)
	assert.NoError(t, RealClock.Sleep(t.Context(), time.Millisecond))
}
