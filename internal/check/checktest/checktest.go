// Package checktest gives the tests of internal/check an endpoint whose behaviour they script.
package checktest

import (
	"context"
	"crypto/hmac"
	"crypto/sha256"
	"encoding/base64"
	"fmt"
	"io"
	"net/http"
	"net/http/httptest"
	"slices"
	"sync"
	"testing"
	"time"

	"github.com/stretchr/testify/require"
	"github.com/tidwall/gjson"

	"github.com/hookconform/hookconform/harness"
	"github.com/hookconform/hookconform/internal/check"
	"github.com/hookconform/hookconform/internal/check/deliver"
	"github.com/hookconform/hookconform/internal/endpoint/target"
	"github.com/hookconform/hookconform/internal/provider/profile"
	"github.com/hookconform/hookconform/internal/provider/sender"
	"github.com/hookconform/hookconform/internal/suite"
	"github.com/hookconform/hookconform/internal/support/redact"
)

// Secret is the endpoint's.
const Secret = "whsec_Y2hlY2t0ZXN0LXNlY3JldA=="

// Request is a delivery as the endpoint received it.
type Request struct {
	Header http.Header
	Body   []byte
	// ID, Resource and Status are read from the body.
	ID, Resource, Status string
	Time                 time.Time
	Genuine              bool
}

// Endpoint receives Standard Webhooks on loopback. Left alone, it refuses forgeries and works once on each event.
type Endpoint struct {
	// Answer, if set, decides each status in place of Handle. It is called for one request at a time.
	Answer func(Request) int

	mu       sync.Mutex
	requests []Request
	seen     map[string]bool
	effects  map[string]harness.Effect
}

// Handle is what a correct endpoint does. Only Answer may call it.
func (e *Endpoint) Handle(r Request) int {
	if !r.Genuine {
		return http.StatusUnauthorized
	}
	if !e.seen[r.ID] {
		e.seen[r.ID] = true
		e.Work(r)
	}
	return http.StatusOK
}

// Work has one effect. Only Answer may call it.
func (e *Endpoint) Work(r Request) {
	e.effects[r.Resource] = harness.Effect{Count: e.effects[r.Resource].Count + 1, State: r.Status}
}

// Requests returns all so far.
func (e *Endpoint) Requests() []Request {
	e.mu.Lock()
	defer e.mu.Unlock()
	return slices.Clone(e.requests)
}

func (e *Endpoint) effect(_ context.Context, resource string) (harness.Effect, error) {
	e.mu.Lock()
	defer e.mu.Unlock()
	return e.effects[resource], nil
}

func (e *Endpoint) serve(key []byte) http.HandlerFunc {
	return func(w http.ResponseWriter, r *http.Request) {
		body, err := io.ReadAll(r.Body)
		if err != nil {
			return
		}
		mac := hmac.New(sha256.New, key)
		fmt.Fprintf(mac, "%s.%s.%s", r.Header.Get("Webhook-Id"), r.Header.Get("Webhook-Timestamp"), body)
		request := Request{
			Header: r.Header, Body: body, ID: r.Header.Get("Webhook-Id"), Time: gjson.GetBytes(body, "timestamp").Time(),
			Resource: gjson.GetBytes(body, "data.id").Str, Status: gjson.GetBytes(body, "data.status").Str,
			Genuine: r.Header.Get("Webhook-Signature") == "v1,"+base64.StdEncoding.EncodeToString(mac.Sum(nil)),
		}
		e.mu.Lock()
		defer e.mu.Unlock()
		answer := e.Handle
		if e.requests = append(e.requests, request); e.Answer != nil {
			answer = e.Answer
		}
		w.WriteHeader(answer(request))
	}
}

// Assess serves the endpoint, and returns an assessment of it that is not calibrated. adjust may change its set-up first.
func (e *Endpoint) Assess(t *testing.T, adjust ...func(*check.Setup)) *check.Assessment {
	t.Helper()
	provider, err := profile.Load("standard", nil)
	require.NoError(t, err)
	key, err := provider.Key(Secret)
	require.NoError(t, err)
	e.seen, e.effects = map[string]bool{}, map[string]harness.Effect{}
	server := httptest.NewServer(e.serve(key))
	t.Cleanup(server.Close)
	setup := check.Setup{
		// The endpoint works before it answers, so no load can make an effect late.
		Endpoint: harness.Endpoint{Secret: Secret, Settle: 30 * time.Millisecond},
		Profile:  provider, Keys: deliver.Keys{Current: key}, Redactor: redact.New(Secret), Clock: sender.RealClock,
		Target: &target.Target{URLs: []string{server.URL}, Probe: e.effect},
		WithOption: func(name, value string) (*profile.Profile, error) {
			return profile.Load(provider.Name, map[string]string{name: value})
		},
		Binds:    func(suite.Rule) bool { return true },
		Progress: func(string) {},
	}
	for _, change := range adjust {
		change(&setup)
	}
	a, err := check.NewAssessment(setup)
	require.NoError(t, err)
	t.Cleanup(a.Line.Close)
	return a
}
