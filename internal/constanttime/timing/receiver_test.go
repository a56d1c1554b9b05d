package timing

import (
	"crypto/hmac"
	"crypto/sha256"
	"encoding/hex"
	"io"
	"net/http"
	"net/http/httptest"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/require"

	"github.com/hookconform/hookconform/internal/network/wire"
	"github.com/hookconform/hookconform/internal/provider/profile"
	"github.com/hookconform/hookconform/internal/provider/sender"
)

const testSecret = "whsec_timing_test"

// verifier receives from Truv, which sends one signature, and from Stripe, which may send many.
type verifier struct {
	equal func(expected, given string) bool
	// pick chooses which of the signatures are read. By default all are.
	pick func(signatures []string) []string
}

func (v verifier) genuine(r *http.Request) bool {
	mac := hmac.New(sha256.New, []byte(testSecret))
	var signatures []string
	for field := range strings.SplitSeq(r.Header.Get("X-Webhook-Sign")+r.Header.Get("Stripe-Signature"), ",") {
		switch name, value, _ := strings.Cut(field, "="); name {
		case "t":
			mac.Write([]byte(value + "."))
		case "v1":
			signatures = append(signatures, value)
		}
	}
	body, err := io.ReadAll(r.Body)
	if err != nil {
		return false
	}
	mac.Write(body)
	expected := hex.EncodeToString(mac.Sum(nil))
	if v.pick != nil {
		signatures = v.pick(signatures)
	}
	for _, given := range signatures {
		if v.equal(expected, given) {
			return true
		}
	}
	return false
}

func (v verifier) ServeHTTP(w http.ResponseWriter, r *http.Request) {
	if !v.genuine(r) {
		w.WriteHeader(http.StatusUnauthorized)
	}
}

func constantTime(expected, given string) bool {
	return hmac.Equal([]byte(expected), []byte(given))
}

// earlyExit compares character by character, and calls work for each one that matches.
func earlyExit(work func()) func(expected, given string) bool {
	return func(expected, given string) bool {
		for i := range len(expected) {
			if i == len(given) || expected[i] != given[i] {
				return false
			}
			work()
		}
		return len(expected) == len(given)
	}
}

// spin keeps the processor, because a sleep lasts far longer than it is asked to.
func spin(duration time.Duration) func() {
	return func() {
		for start := time.Now(); time.Since(start) < duration; {
			continue
		}
	}
}

func drafts(t testing.TB, provider string) func() (sender.Draft, error) {
	t.Helper()
	p, err := profile.Load(provider, nil)
	require.NoError(t, err)
	return func() (sender.Draft, error) {
		event, err := sender.NewEvent(p, sender.EventSpec{})
		return sender.NewDraft(p, event, [][]byte{[]byte(testSecret)}, time.Now()), err
	}
}

func subjectAt(t testing.TB, provider, url string) Subject {
	t.Helper()
	client, err := wire.NewClient(wire.Options{URL: url})
	require.NoError(t, err)
	t.Cleanup(client.Close)
	return Subject{Client: client, Draft: drafts(t, provider)}
}

func serve(t testing.TB, provider string, handler http.Handler) Subject {
	t.Helper()
	server := httptest.NewServer(handler)
	t.Cleanup(server.Close)
	return subjectAt(t, provider, server.URL)
}
