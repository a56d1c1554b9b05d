package engine_test

import (
	"context"
	"maps"
	"net/http"
	"net/http/httptest"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/hookconform/hookconform/fixtures/receiver"
	"github.com/hookconform/hookconform/harness"
	"github.com/hookconform/hookconform/internal/run/engine"
	"github.com/hookconform/hookconform/internal/run/remit"
	"github.com/hookconform/hookconform/internal/support/configkey"
	"github.com/hookconform/hookconform/report"
)

const (
	secret = "whsec_c2VjcmV0LWZvci1lbmdpbmUtdGVzdHM="
	// patient is a settle time that no load can use up, and brief one for inline work that never comes.
	patient = 2 * time.Minute
	brief   = 30 * time.Millisecond
)

// bench is a reference receiver, perhaps behind a wrapper, and the endpoint that describes it.
type bench struct {
	t        *testing.T
	receiver *receiver.Receiver
	endpoint harness.Endpoint
	options  engine.Options
	// wrap, if set, stands between the harness and the receiver.
	wrap http.HandlerFunc
}

func newBench(t *testing.T, provider string, faults ...string) *bench {
	t.Helper()
	return newBenchWith(t, receiver.Options{Provider: provider, Faults: faults})
}

func newBenchWith(t *testing.T, options receiver.Options) *bench {
	t.Helper()
	options.Secret = secret
	r, err := receiver.New(options)
	require.NoError(t, err)
	b := &bench{t: t, receiver: r}
	server := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, request *http.Request) {
		if b.wrap != nil {
			b.wrap(w, request)
		} else {
			r.ServeHTTP(w, request)
		}
	}))
	t.Cleanup(func() {
		server.CloseClientConnections()
		server.Close()
		assert.NoError(t, r.Close())
	})
	b.endpoint = harness.Endpoint{Provider: options.Provider, URL: server.URL + "/webhook", Secret: secret, Settle: patient, Skip: []string{"timing"}}
	b.endpoint.Effects.Func = b.effect
	b.options.Wording = configkey.CommandLine
	b.options.Suite, err = engine.LoadSuite(nil)
	require.NoError(t, err)
	return b
}

func (b *bench) effect(_ context.Context, id string) (harness.Effect, error) {
	count, state, err := b.receiver.Effect(id)
	return harness.Effect{Count: count, State: state}, err
}

// restatus changes the receiver's statuses and leaves the rest.
func (b *bench) restatus(statuses map[int]int) {
	b.wrap = func(w http.ResponseWriter, r *http.Request) {
		recorded := httptest.NewRecorder()
		b.receiver.ServeHTTP(recorded, r)
		maps.Copy(w.Header(), recorded.Header())
		if status, changed := statuses[recorded.Code]; changed {
			recorded.Code = status
		}
		w.WriteHeader(recorded.Code)
	}
}

func (b *bench) run(only ...string) result { return b.runUntil(b.t.Context(), only...) }

func (b *bench) runUntil(ctx context.Context, only ...string) result {
	b.t.Helper()
	b.endpoint.Only = only
	require.NoError(b.t, b.endpoint.Resolve())
	job, err := engine.NewJob(b.endpoint, b.options)
	require.NoError(b.t, err)
	if job.RunShared(ctx); job.NeedsAlone() {
		job.RunAlone(ctx)
	}
	finished := job.Finish()
	provider, _, err := engine.LoadProfile(b.endpoint)
	require.NoError(b.t, err)
	require.NoError(b.t, remit.Verify(&finished, b.options.Suite, provider), "a sentence does not declare that it can end its check as not applicable")
	return result{finished}
}

type result struct{ report.Endpoint }

func (r result) check(id string) report.Check {
	for _, check := range r.Checks {
		if check.ID == id {
			return check
		}
	}
	panic("no check " + id)
}

func (r result) with(status report.Status) (ids []string) {
	for _, check := range r.Checks {
		if check.Status == status {
			ids = append(ids, check.ID)
		}
	}
	return ids
}

func (r result) notes() string { return strings.Join(r.Notes, "\n") }

// findings are the failures that follow from no other.
func (r result) findings() []string {
	return slices.DeleteFunc(r.with(report.Fail), func(id string) bool { return r.check(id).Cause != "" })
}

// assertFailures demands that exactly these failed, whatever was left undecided.
func (r result) assertFailures(t *testing.T, ids ...string) {
	t.Helper()
	if !assert.ElementsMatch(t, ids, r.with(report.Fail)) {
		for _, id := range r.with(report.Fail) {
			t.Logf("%s: %s", id, r.check(id).Message)
		}
	}
}

// assertOnlyFailures demands that every selected check was decided, and that exactly these failed.
func (r result) assertOnlyFailures(t *testing.T, ids ...string) {
	t.Helper()
	for _, id := range r.with(report.Inconclusive) {
		assert.Fail(t, "inconclusive", "%s: %s", id, r.check(id).Message)
	}
	r.assertFailures(t, ids...)
}

func (r result) assertCheck(t *testing.T, id string, status report.Status, message string) {
	t.Helper()
	assert.Equal(t, status, r.check(id).Status, "%s: %s", id, r.check(id).Message)
	assert.Contains(t, r.check(id).Message, message, id)
}

func writeFile(t *testing.T, name, text string) string {
	t.Helper()
	path := filepath.Join(t.TempDir(), name)
	require.NoError(t, os.WriteFile(path, []byte(text), 0o600))
	return path
}
