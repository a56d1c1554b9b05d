package matrix_test

import (
	"sync"
	"testing"
	"time"

	"github.com/stretchr/testify/require"

	"github.com/hookconform/hookconform/harness"
	"github.com/hookconform/hookconform/internal/provider/sender"
	"github.com/hookconform/hookconform/internal/run/demo"
	"github.com/hookconform/hookconform/internal/run/engine"
	"github.com/hookconform/hookconform/internal/run/remit"
	"github.com/hookconform/hookconform/internal/suite"
	"github.com/hookconform/hookconform/report"
)

// patient is a settle time that no load can use up. It costs nothing while the effects do come.
const patient = 2 * time.Minute

// builtInSuite is shared between runs, as it is in a fleet.
var builtInSuite = sync.OnceValues(func() (*suite.Suite, error) { return engine.LoadSuite(nil) })

func loadSuite(t *testing.T) *suite.Suite {
	t.Helper()
	checks, err := builtInSuite()
	require.NoError(t, err)
	return checks
}

// run deploys a receiver and judges it, after adjust has had its say.
func run(t *testing.T, options demo.Options, clock sender.Clock, adjust func(*harness.Endpoint)) report.Endpoint {
	t.Helper()
	deployment, err := demo.Start(options)
	require.NoError(t, err)
	defer func() { require.NoError(t, deployment.Close()) }()
	endpoint := deployment.Endpoint
	endpoint.Settle = patient
	adjust(&endpoint)
	require.NoError(t, endpoint.Resolve())
	job, err := engine.NewJob(endpoint, engine.Options{Suite: loadSuite(t), Seed: time.Now().UnixNano(), Clock: clock})
	require.NoError(t, err)
	if job.RunShared(t.Context()); job.NeedsAlone() {
		job.RunAlone(t.Context())
	}
	result := job.Finish()
	provider, _, err := engine.LoadProfile(endpoint)
	require.NoError(t, err)
	require.NoError(t, remit.Verify(&result, loadSuite(t), provider), "a sentence does not declare that it can end its check as not applicable")
	return result
}

func checkOf(t *testing.T, result report.Endpoint, id string) report.Check {
	t.Helper()
	for _, check := range result.Checks {
		if check.ID == id {
			return check
		}
	}
	require.FailNow(t, "no such check", id)
	return report.Check{}
}

// pool runs subtests side by side. They mostly sleep, so more fit than t.Parallel would allow.
type pool struct {
	slots   chan struct{}
	running sync.WaitGroup
}

func newPool(size int) *pool { return &pool{slots: make(chan struct{}, size)} }

func (p *pool) run(t *testing.T, name string, test func(*testing.T)) {
	p.slots <- struct{}{}
	p.running.Go(func() {
		defer func() { <-p.slots }()
		t.Run(name, test)
	})
}

func (p *pool) wait() { p.running.Wait() }
