package pace

import (
	"io"
	"net/http"
	"testing"
	"testing/synctest"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/hookconform/hookconform/internal/check/outcome"
	"github.com/hookconform/hookconform/internal/endpoint/probe"
	"github.com/hookconform/hookconform/internal/network/wire"
	"github.com/hookconform/hookconform/internal/support/configkey"
)

func TestACrowdWaitsUntilNothingElseIsInFlight(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		gate := NewGate(Options{})
		done, err := gate.Admit(t.Context())
		require.NoError(t, err)
		time.AfterFunc(time.Second, done)
		began := time.Now()
		_, err = gate.AdmitAlone(t.Context(), 20)
		require.NoError(t, err)
		assert.Equal(t, time.Second, time.Since(began))
	})
}

func askToWait(seconds string) *wire.Response {
	return &wire.Response{Status: http.StatusTooManyRequests, Header: http.Header{"Retry-After": {seconds}}}
}

func TestAPauseIsHonouredUnlessItIsTooLong(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		gate, began := NewGate(Options{Wording: configkey.CommandLine}), time.Now()
		gate.Heard(askToWait("30"), began)
		done, err := gate.Admit(t.Context())
		require.NoError(t, err)
		done()
		assert.Equal(t, 30*time.Second, time.Since(began))

		gate.Heard(askToWait("3600"), time.Now())
		_, err = gate.Admit(t.Context())
		assert.ErrorContains(t, err, "Lower --rate")
	})
}

func TestOnlyACallThatCannotActTwiceIsRepeated(t *testing.T) {
	turnedAway := &probe.StatusError{Response: askToWait("1")}
	for name, test := range map[string]struct {
		callee  Callee
		failure error
		calls   int
	}{
		"a hook that fails":          {Callee{SharesHost: true}, io.EOF, 1},
		"a hook that is turned away": {Callee{SharesHost: true}, turnedAway, 2},
		"a probe that fails":         {Callee{OnlyReads: true}, io.EOF, 2},
	} {
		synctest.Test(t, func(t *testing.T) {
			calls := 0
			err := NewGate(Options{Settle: time.Second}).Call(t.Context(), test.callee, func() error {
				if calls++; calls == 1 {
					return test.failure
				}
				return nil
			})
			assert.Equal(t, test.calls, calls, name)
			assert.Equal(t, calls == 1, err != nil, name)
		})
	}
}

func TestAHaltKeepsItsFirstCauseAndStopsOnlyDeliveries(t *testing.T) {
	gate := NewGate(Options{})
	gate.Halt(outcome.Undecided("first"))
	gate.Halt(outcome.Undecided("second"))
	_, err := gate.Admit(t.Context())
	assert.EqualError(t, err, "first")
	assert.NoError(t, gate.Call(t.Context(), Callee{SharesHost: true}, func() error { return nil }))
}
