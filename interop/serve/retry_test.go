package serve

import (
	"encoding/base64"
	"fmt"
	"net/http"
	"strconv"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/hookconform/hookconform/internal/mockserver"
	"github.com/hookconform/hookconform/internal/mockserver/schedule"
	"github.com/hookconform/hookconform/interop/internal/servertest"
)

// verifier checks a request's signature, and returns its timestamp in seconds, or "" if it has none.
type verifier func(*testing.T, servertest.Request) (timestamp string)

func stampedHeader(name string, keys ...string) verifier {
	return func(t *testing.T, r servertest.Request) string {
		t.Helper()
		timestamp, _, _ := strings.Cut(strings.TrimPrefix(r.Header.Get(name), "t="), ",")
		want := "t=" + timestamp
		for _, key := range keys {
			want += ",v1=" + hexSum(key, timestamp+"."+r.Body)
		}
		assert.Equal(t, want, r.Header.Get(name))
		return timestamp
	}
}

func verifyTrevex(t *testing.T, r servertest.Request) string {
	timestamp := r.Header.Get("X-Trevex-Timestamp")
	assert.Equal(t, hexSum(secret, timestamp+"."+r.Body), r.Header.Get("X-Trevex-Signature"))
	return timestamp
}

func verifyAdvanceAI(t *testing.T, r servertest.Request) string {
	assert.Equal(t, base64.StdEncoding.EncodeToString(sum(secret, r.Body)), r.Header.Get("aai-signature"))
	milliseconds := r.Header.Get("aai-timestamp")
	require.Len(t, milliseconds, 13)
	return milliseconds[:10]
}

func verifyTruv(t *testing.T, r servertest.Request) string {
	assert.Equal(t, "v1="+hexSum(secret, r.Body), r.Header.Get("X-WEBHOOK-SIGN"))
	return ""
}

func TestAFailingEndpointSeesTheDocumentedSchedule(t *testing.T) {
	for provider, documented := range map[string]struct {
		seconds []int
		verify  verifier
	}{
		"trevex":    {[]int{60, 300, 900}, verifyTrevex},
		"advanceai": {[]int{5, 10, 20}, verifyAdvanceAI},
		"trebol":    {[]int{30, 60, 120, 240, 480}, stampedHeader("Trebol-Signature", secret)},
		"truv":      {[]int{30, 30, 30}, verifyTruv},
		// One more doubling would pass 24 hours.
		"kyve": {[]int{30, 60, 120, 240, 480, 960, 1920, 3840, 7680, 15360, 30720}, stampedHeader("KYC-Signature", secret)},
	} {
		t.Run(provider, func(t *testing.T) {
			t.Parallel()
			began := time.Now().Unix()
			mock := start(t, mockserver.Options{})
			receiver := mock.receive(fail, object{"provider": provider})
			mock.Fire(object{"provider": provider})

			var gaps []time.Duration
			for i, seconds := range documented.seconds {
				gap := time.Duration(seconds) * time.Second
				gaps = append(gaps, gap)
				mock.Advance((gap - time.Millisecond).String())
				require.Len(t, receiver.Requests(), i+1, "a retry came early")
				mock.Advance("1ms")
				require.Len(t, receiver.Requests(), i+2, "a retry did not come")
			}
			assert.Zero(t, mock.Advance("720h").Get("pending").Int())

			requests := receiver.Requests()
			require.Len(t, requests, len(gaps)+1)
			for _, request := range requests {
				assert.Equal(t, requests[0].Body, request.Body)
				if timestamp := documented.verify(t, request); provider != "truv" {
					signed, err := strconv.ParseInt(timestamp, 10, 64)
					require.NoError(t, err)
					assert.True(t, began <= signed && signed <= time.Now().Unix(), "signatures carry real time")
				}
			}
			delivery := mock.Get("/api/deliveries/1")
			assert.Equal(t, "failed", delivery.Get("status").Str)
			assert.Equal(t, gaps, servertest.Gaps(delivery))
			assert.Equal(t, delivery.Get("attempts.1.at").Str, delivery.Get("attempts.0.next_retry_at").Str)
			assert.False(t, delivery.Get(fmt.Sprintf("attempts.%d.next_retry_at", len(gaps))).Exists())
		})
	}
}

func TestEachAttemptHasItsOwnNonce(t *testing.T) {
	mock := start(t, mockserver.Options{})
	receiver := mock.receive(fail, object{"provider": "advanceai", "faults": object{"simultaneous": 1}})
	mock.Fire(object{"provider": "advanceai"})
	mock.Advance("1h")
	nonces := map[string]bool{}
	for _, request := range receiver.Requests() {
		nonces[request.Header.Get("aai-nonce")] = true
	}
	assert.Len(t, nonces, 6, "three copies and three retries")
}

func TestTheProvidersRulesEndADelivery(t *testing.T) {
	for answer, want := range map[int]string{
		http.StatusOK:       `["delivered",1]`,
		http.StatusAccepted: `["failed",3]`, // acme takes only 200
		http.StatusGone:     `["failed",1]`,
	} {
		mock := start(t, mockserver.Options{})
		mock.receive(servertest.Status(answer), nil)
		mock.Fire(acme)
		mock.Advance("24h")
		assert.Equal(t, want, mock.Get("/api/deliveries/1").Get("[status,attempts.#]").Raw, "after %d", answer)
	}
}

func TestTheProvidersTimeOutEndsAnAttempt(t *testing.T) {
	mock := start(t, mockserver.Options{ProviderOptions: map[string]map[string]string{"acme": {"timeout": "20ms"}}})
	mock.receive(servertest.Hang(), nil)
	mock.Fire(acme)
	delivery := mock.Get("/api/deliveries/1")
	assert.Equal(t, `["pending","timed out"]`, delivery.Get("[status,attempts.0.error]").Raw)
	assert.GreaterOrEqual(t, delivery.Get("attempts.0.duration_ms").Num, 20.0)
}

func TestRetriesCarryTheProvidersRetryHeaders(t *testing.T) {
	mock := start(t, mockserver.Options{})
	mock.receive(fail, object{"provider": "slack"})
	mock.Fire(object{"provider": "slack"})
	mock.Advance("1h")
	numbers := mock.Get("/api/deliveries/1").Get(`attempts.#.request.headers.#(name%"?-?lack-?etry-?um").value`)
	assert.Equal(t, `["1","2","3"]`, numbers.Raw)
}

func TestTruvFollowsARedirect(t *testing.T) {
	mock := start(t, mockserver.Options{})
	moved := servertest.NewReceiver(t, accept)
	mock.receive(http.RedirectHandler(moved.URL, http.StatusTemporaryRedirect), object{"provider": "truv"})
	mock.Fire(object{"provider": "truv"})
	require.Len(t, moved.Requests(), 1)
	verifyTruv(t, moved.Requests()[0])
}

func TestTimeScaleDividesEveryWait(t *testing.T) {
	mock := start(t, mockserver.Options{TimeScale: 60})
	mock.receive(fail, nil)
	mock.Fire(acme)
	mock.Advance("")
	assert.Equal(t, int64(2), mock.Get("/api/deliveries/1").Get("attempts.#").Int(), "one step is one attempt")
	mock.Advance("")
	assert.Equal(t, []time.Duration{time.Second, time.Minute}, servertest.Gaps(mock.Get("/api/deliveries/1")))
}

func TestARunningClockRetriesByItself(t *testing.T) {
	mock := startRunning(t, mockserver.Options{TimeScale: 60_000})
	mock.receive(fail, nil)
	mock.Call("POST /api/events", acme, http.StatusAccepted)
	mock.Await("/api/deliveries/1", "status", "failed")
	gaps := servertest.Gaps(mock.Get("/api/deliveries/1"))
	require.Len(t, gaps, 2)
	assert.GreaterOrEqual(t, gaps[1], 60*time.Millisecond)
}

func TestASlowEndpointHoldsUpNoOther(t *testing.T) {
	const events = schedule.LaneWidth + 8
	mock := start(t, mockserver.Options{})
	mock.receive(servertest.Hang(), nil)
	mock.receive(accept, nil)
	for range events {
		mock.Call("POST /api/events", acme, http.StatusAccepted)
	}
	mock.Await("/api/deliveries?endpoint_id=2&status=delivered", "deliveries.#", strconv.Itoa(events))
	assert.Equal(t, int64(events), mock.Get("/api/deliveries?endpoint_id=1&status=pending").Get("deliveries.#").Int())
}
