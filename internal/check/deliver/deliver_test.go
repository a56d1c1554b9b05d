package deliver_test

import (
	"context"
	"net/http"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"github.com/tidwall/gjson"

	"github.com/hookconform/hookconform/internal/check"
	"github.com/hookconform/hookconform/internal/check/checktest"
	"github.com/hookconform/hookconform/internal/check/deliver"
	"github.com/hookconform/hookconform/internal/provider/sender"
	"github.com/hookconform/hookconform/internal/suite"
)

func open(t *testing.T, endpoint *checktest.Endpoint, adjust ...func(*check.Setup)) (*deliver.Line, *deliver.Courier, *deliver.Event) {
	t.Helper()
	line := endpoint.Assess(t, adjust...).Line
	e, err := line.NewEvent(t.Context(), sender.EventSpec{})
	require.NoError(t, err)
	return line, line.Courier("test.check"), e
}

func send(t *testing.T, courier *deliver.Courier, d deliver.Delivery) *deliver.Answer {
	t.Helper()
	a, err := courier.Send(t.Context(), d)
	require.NoError(t, err)
	return a
}

func TestAFailureThatPassesIsRetriedAndNoted(t *testing.T) {
	statuses := []int{http.StatusBadGateway, http.StatusInternalServerError, http.StatusOK}
	endpoint := &checktest.Endpoint{Answer: func(checktest.Request) (status int) {
		status, statuses = statuses[0], statuses[1:]
		return status
	}}
	line, courier, e := open(t, endpoint)
	a := send(t, courier, deliver.Delivery{Event: e})
	assert.True(t, a.Acknowledged())
	assert.Same(t, a, e.Original, "an exact copy must repeat the request that got through")
	assert.True(t, e.Trail.Everyday, "a retry does not make it a duplicate")
	assert.Equal(t, []string{"1 genuine delivery failed at first, and got through when sent again: answered 502 (1)."}, line.Hitches.Notes())
}

func TestAStandingFailureIsConfirmedByOneControl(t *testing.T) {
	endpoint := &checktest.Endpoint{Answer: func(r checktest.Request) int {
		if r.Genuine {
			return http.StatusOK
		}
		return http.StatusInternalServerError
	}}
	_, courier, e := open(t, endpoint)
	for range 2 {
		assert.Equal(t, http.StatusInternalServerError, send(t, courier, deliver.Forgery("a forgery", e)).Status())
	}
	assert.Len(t, courier.Sent.Where((*deliver.Answer).Acknowledged), 1)
}

func TestControlsThatKeepFailingHaltTheLine(t *testing.T) {
	line, courier, _ := open(t, &checktest.Endpoint{Answer: func(checktest.Request) int { return http.StatusForbidden }})
	for range 3 {
		_, err := courier.Control(t.Context())
		require.ErrorContains(t, err, "stopped accepting genuine deliveries")
	}
	_, err := line.NewEvent(t.Context(), sender.EventSpec{})
	assert.ErrorContains(t, err, "answered 403")
}

func TestARetryIsSignedAfreshOnlyIfTheProviderIsKnownToDoThat(t *testing.T) {
	for _, resigns := range []bool{true, false} {
		endpoint := new(checktest.Endpoint)
		line, courier, e := open(t, endpoint, func(s *check.Setup) { s.Binds = func(suite.Rule) bool { return resigns } })
		first, retry := send(t, courier, line.NextAttempt(e)), send(t, courier, line.NextAttempt(e))
		assert.Equal(t, resigns, first.Draft.Timestamp != retry.Draft.Timestamp)
		assert.True(t, retry.Acknowledged())
		assert.True(t, e.Trail.Repeated)
	}
}

func TestOnlyAnEventThatNeverGotThroughCanBeUnderALease(t *testing.T) {
	for _, firstStatus := range []int{http.StatusOK, http.StatusConflict} {
		status := firstStatus
		_, courier, e := open(t, &checktest.Endpoint{Answer: func(checktest.Request) (now int) {
			now, status = status, http.StatusConflict
			return now
		}})
		send(t, courier, deliver.Delivery{Event: e})
		last, err := courier.UntilAcknowledged(t.Context(), e, time.Time{})
		require.NoError(t, err)
		assert.Equal(t, firstStatus != http.StatusOK, last.Leased)
	}
}

func TestADressIsWornByEveryRequest(t *testing.T) {
	endpoint := new(checktest.Endpoint)
	line, courier, e := open(t, endpoint, func(s *check.Setup) { s.Endpoint.Headers = map[string]string{"X-Token": "t", "X-Kept": "k"} })
	e.Dress.Header.Set("X-Tenant", "other")
	e.Dress.Omit = []string{"x-token"}
	send(t, courier, line.NextAttempt(e))
	send(t, courier, line.NextAttempt(e))
	require.Len(t, endpoint.Requests(), 2)
	for _, r := range endpoint.Requests() {
		assert.Equal(t, "other", r.Header.Get("X-Tenant"))
		assert.Equal(t, "k", r.Header.Get("X-Kept"))
		assert.NotContains(t, r.Header, "X-Token")
	}
}

func TestAnImitationKeepsAllButTheIDs(t *testing.T) {
	line, _, e := open(t, new(checktest.Endpoint))
	require.NoError(t, e.Set("data.note", `"kept"`))
	require.NoError(t, e.Revise(func(spec *sender.EventSpec) { spec.State, spec.Time = "odd", spec.Time.Add(-time.Hour) }))
	imitation, err := line.Imitate(t.Context(), e, nil, "")
	require.NoError(t, err)
	assert.NotEqual(t, e.ID, imitation.ID)
	assert.NotEqual(t, e.Resource, imitation.Resource)
	assert.Equal(t, e.Kind(), imitation.Kind())
	assert.Equal(t, e.Time, imitation.Time)
	assert.Equal(t, `["kept","odd"]`, gjson.GetBytes(imitation.Body, "[data.note,data.status]").Raw)
}

func TestThePrepareHookChoosesTheResource(t *testing.T) {
	_, _, e := open(t, new(checktest.Endpoint), func(s *check.Setup) {
		s.Target.Prepare = func(context.Context, string) (string, error) { return "chosen", nil }
	})
	assert.Equal(t, "chosen", e.About().ID)
	assert.Equal(t, "chosen", gjson.GetBytes(e.Body, "data.id").Str)
}
